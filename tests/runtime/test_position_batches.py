"""The batch path of positions gives what applying them one by one gives."""

import random
from collections import Counter

import pytest

from routestream.dispatch import Fleet
from routestream_schemas import Source
from routestream_schemas.quick_positions import position_of
from tests.runtime.events import models, signal, van

START = 1_772_438_400.0
HUB = (52.5, 13.4)


def place(north):
    return {"lat": HUB[0] + north, "lon": HUB[1]}


def opened(location):
    """Learning is off: it samples only a vehicle's last fix of a batch."""
    fleet = Fleet("default")
    events = [
        signal(
            "fleet.configured",
            time=START,
            policy={"learning": False},
            depots=[{"depot_id": "hub", "location": location}],
        )
    ]
    events += [van("a", device_ids=["tracker"]), van("b"), van("gone")]
    events.append(signal("vehicle.removed", vehicle_id="gone"))
    if "lat" in location:
        stops = ({"location": place(north), "service_s": 60} for north in (0.01, 0.02, 0.03))
        events += [
            signal("request.created", request_id=str(n), pickup=s) for n, s in enumerate(stops)
        ]
    for event in models(*events):
        fleet.apply(event)
    fleet.flush()
    return fleet


def day(rng):
    """Batches from a van that halts at each stop, among repeats, wild fixes and strangers."""
    north = 0.0
    for step in range(1, 160):
        now, rows = START + 10 * step, []
        north += 0.001 if 0 < step % 30 <= 10 else 0
        for lag in (6, 3, rng.choice([0, 3, 9])):
            name, device = rng.choice([("a", None), (None, "tracker"), (None, "a")])
            rows.append((name, device, now - lag, north + rng.choice([0] * 20 + [3])))
        rows.insert(rng.randrange(4), (rng.choice(["b", "gone", "stranger"]), None, now, 0))
        yield [
            ("default", name, device, None, time, now, *place(north).values(), None, None, 5)
            for name, device, time, north in rows
        ]


@pytest.mark.parametrize("seed", range(3))
def test_a_day_in_batches_is_the_same_day(seed):
    batched, alone, seen = opened(place(0)), opened(place(0)), Counter()
    for rows in day(random.Random(seed)):
        outcomes = batched.apply_positions(rows, lambda _: None)
        assert outcomes == Counter(alone.apply(position_of(row)) for row in rows)
        assert batched.flush() == alone.flush()
        assert batched.changed_records() == alone.changed_records()
        assert batched.take_fix_counts() == alone.take_fix_counts()
        seen += outcomes
    assert set(seen) == {"applied", "stale", "ignored", "kept"}
    assert batched.status("0").state == "aboard"


def test_a_refusal_in_a_batch_names_its_own_source():
    fleet = opened({"x": 0, "y": 0})
    rows = [("default", name, None, None, START, START, *HUB, 0, 0, 0) for name in ("gone", "a")]
    assert fleet.apply_positions(rows, lambda n: Source(offset=n)) == {"stale": 1, "rejected": 1}
    (letter,) = fleet.flush()
    assert (letter.field, letter.source.offset) == ("location", 1)
