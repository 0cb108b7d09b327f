"""Orders with windows and loads in a city 20 km across, all known before the vans set off."""

import json
import random

STOPS_A_VEHICLE = 20
_SIX_IN_THE_MORNING = 1_800_000_000 - 2 * 3600
_HOUR = 3600


def fleet_lines(stops):
    """A fleet with room for a quarter more than `stops`, whose first period is a day long."""
    depots = [{"depot_id": "hub", "location": {"lat": 52.37, "lon": 4.90}}]
    yield _line("fleet.configured", 0, depots=depots, period_s=86_400)
    shift = {"start": _at(2), "end": _at(12)}
    for number in range(stops // STOPS_A_VEHICLE):
        van = {"vehicle_id": f"v{number}", "capacity": {"kg": 125}, "max_trips": 1, "shift": shift}
        yield _line("vehicle.registered", 0, **van)


def order_lines(stops):
    """Deliveries of 1 to 9 kg, each with a window of two hours, ordered within one hour."""
    rng = random.Random(0)
    for number in range(stops):
        location = {
            "lat": round(52.37 + rng.uniform(-0.09, 0.09), 6),
            "lon": round(4.90 + rng.uniform(-0.147, 0.147), 6),
        }
        opens = 2 + rng.randrange(8)
        windows = [{"start": _at(opens), "end": _at(opens + 2)}]
        yield _line(
            "request.created",
            number / stops,
            request_id=f"r{number}",
            demand={"kg": rng.randint(1, 9)},
            delivery={"location": location, "windows": windows, "service_s": 180},
        )


def _at(hours):
    return round(_SIX_IN_THE_MORNING + hours * _HOUR, 3)


def _line(kind, hours, **fields):
    return json.dumps({"type": kind, "time": _at(hours), **fields})
