"""The path of positions in batches, which builds no message for a fix of a known vehicle."""

from collections import Counter
from collections.abc import Callable, Sequence

from routestream.dispatch.model.changes import ChangeLog, Changes
from routestream.dispatch.model.outcomes import Outcome
from routestream.dispatch.parts import Parts
from routestream_schemas.quick_positions import Row, location_of


def take_positions(
    parts: Parts,
    rows: Sequence[Row],
    log: ChangeLog,
    advance: Callable[[float], None],
    apply_alone: Callable[[int], Outcome],
) -> Counter[Outcome]:
    """Take rows as `Fleet.apply` would take their positions, and count the outcomes.

    Only a vehicle's last fix of a batch moves its ETA and is learned from.

    `advance` moves the fleet's clock. `apply_alone` takes the row at an index by the general path,
    which every row goes that may be refused or kept, or needs the plan settled first.
    """
    active, devices, fixes = parts.vehicles.active, parts.vehicles.devices, parts.fixes
    changes, take = Changes(log, "vehicle.position"), fixes.take
    outcomes: list[Outcome] = []
    clock = None
    changes.record_changed("fleet")  # it holds the clock
    for _, name, device, _, time, received_at, lat, lon, speed, heading, accuracy in rows:
        if received_at != clock:
            fixes.end_batch(changes)
            advance(clock := received_at)
        vehicle = active.get(name) if name else devices.get(device) or active.get(device)
        if vehicle and vehicle.progress.location.kind == "geo" and not log.disrupted:
            outcome = take(vehicle, location_of(lat, lon), time, speed, heading, accuracy, changes)
        else:
            fixes.end_batch(changes)
            outcome = apply_alone(len(outcomes))
        outcomes.append(outcome)
    fixes.end_batch(changes)
    return Counter(outcomes)
