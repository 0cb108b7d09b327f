import pytest

from routestream_schemas import Policy, PolicyUpdate, decode, decode_stored, encode, to_dict
from tests.schemas.samples import HERE, SAMPLES

CONFIG = decode(
    SAMPLES["fleet.configured"]
    | {"policy": {"locked_stops": 2, "promise_s": 900, "learning": False}}
)


def update(**fields):
    """A `fleet.updated` that has been through the journal."""
    return decode_stored(encode(decode({"type": "fleet.updated", **fields}, now=2e9)))


def test_an_update_changes_only_what_it_names():
    config = update(period_s=30, policy={"displace": True}).applied_to(CONFIG)
    assert config.policy == Policy(locked_stops=2, promise_s=900, learning=False, displace=True)
    assert (config.period_s, config.time) == (30, 2e9)
    for kept in ("depots", "travel", "area", "solve_s"):
        assert getattr(config, kept) == getattr(CONFIG, kept)


def test_a_null_in_an_update_restores_the_default():
    config = update(area=None, policy={"promise_s": None, "learning": None}).applied_to(CONFIG)
    assert (config.area, config.policy) == (None, Policy(locked_stops=2))
    assert update(policy=None).applied_to(CONFIG).policy == Policy()


def test_every_field_of_a_policy_can_be_updated():
    assert list(PolicyUpdate.model_fields) == list(Policy.model_fields)


def test_newer_fields_are_encoded_only_when_they_are_used():
    assert "force" not in to_dict(decode(SAMPLES["request.locked"]))
    assert to_dict(decode(SAMPLES["request.locked"] | {"force": True}))["force"] is True
    assert "displace" not in to_dict(CONFIG)["policy"]
    assert decode_stored(encode(CONFIG)) == CONFIG


def test_shifts_are_put_in_order():
    shifts = [{"start": 30}, {"end": 10}, {"start": 10, "end": 20}]
    van = decode({"type": "vehicle.registered", "vehicle_id": "v", "shifts": shifts})
    assert [shift.end for shift in van.all_shifts] == [10, 20, None]


def delivery(**window):
    return {"delivery": {"location": HERE, "windows": [window]}}


@pytest.mark.parametrize(
    ("kind", "change", "words"),
    [
        ("request.created", delivery(end=10, soft_end=20), "is after its end"),
        ("request.created", delivery(start=30, soft_end=20), "is before its start"),
        ("request.created", {"group": {"sequence": 1}}, "group.group_id: is required"),
        ("request.created", {"contact": {"adress": "x"}}, "did you mean 'address'"),
        ("vehicle.registered", {"shifts": [{"end": 5}]}, "both shift and shifts"),
        ("vehicle.registered", {"shifts": [{"end": 5}, {"start": 4}]}, "overlap"),
        ("vehicle.registered", {"shift": {"soft_end": 5}}, "max_overtime_s"),
        ("vehicle.registered", {"travel": {"speed_kmh": 0}}, "travel.speed_kmh: must be"),
        ("route.pinned", {"stop_ids": ["a/visit", "a/visit"]}, "named 2 times"),
        ("fleet.updated", {"depots": None}, "no default"),
        ("fleet.updated", {"policy": {"promise": 5}}, "did you mean 'promise_s'"),
        ("fleet.updated", {"policy": {"learning": "perhaps"}}, "must be true or false"),
    ],
)
def test_a_contradiction_is_refused_with_its_cause(kind, change, words):
    assert words in decode(SAMPLES[kind] | change).detail
