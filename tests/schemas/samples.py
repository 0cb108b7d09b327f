"""One message of each input type, and strategies that damage them."""

import copy

from hypothesis import strategies as st

HERE = {"lat": 48.2, "lon": 16.37}
WINDOW = {"start": "2026-05-04T08:00:00+02:00", "end": "2026-05-04T10:00:00+02:00"}
TASK = {"location": HERE, "windows": [WINDOW], "service_s": 300, "setup_s": 60}
ORDER = {
    "request_id": "r1",
    "pickup": TASK,
    "delivery": TASK,
    "demand": {"kg": 12.5},
    "skills": ["chilled"],
    "priority": 3,
    "metadata": {"door": [1, None]},
}
AT_STOP = {"vehicle_id": "v1", "stop_id": "r1/pickup"}
FIELDS = {
    "request.created": ORDER,
    "request.updated": ORDER,
    "request.cancelled": {"request_id": "r1"},
    "vehicle.position": {"vehicle_id": "v1", "location": HERE, "speed_mps": 4, "heading_deg": 9.5},
    "fleet.configured": {
        "depots": [{"depot_id": "d", "location": HERE, "load_s": 60}],
        "travel": {"kind": "straight", "speed_kmh": 30},
        "policy": {"locked_stops": 2, "waiting": "leave_now"},
        "area": {"center": HERE, "radius_m": 50_000},
    },
    "vehicle.registered": {
        "vehicle_id": "v1",
        "start": HERE,
        "end": "open",
        "capacity": {"kg": 800},
        "shift": WINDOW,
        "breaks": [{"window": WINDOW, "duration_s": 900}],
        "device_ids": ["imei-1"],
    },
    "vehicle.departed": {"vehicle_id": "v1", "loaded": ["r1"]},
    "stop.arrived": AT_STOP,
    "stop.completed": AT_STOP,
    "stop.failed": AT_STOP,
    "vehicle.unavailable": {"vehicle_id": "v1", "cargo": "transfer"},
    "vehicle.removed": {"vehicle_id": "v1"},
    "request.locked": {"request_id": "r1", "vehicle_id": "v1"},
    "request.refused": {"request_id": "r1", "vehicle_id": "v1"},
    "request.unlocked": {"request_id": "r1"},
    "traffic.updated": {"periods": [{**WINDOW, "factor": 1.5}]},
    "plan.requested": {},
    "clock.advanced": {},
    "request.reopened": {"request_id": "r1", "windows": [WINDOW]},
    "route.pinned": {"vehicle_id": "v1", "stop_ids": ["r1/pickup", "r1/delivery"], "closed": True},
    "route.unpinned": {"vehicle_id": "v1"},
    "fleet.updated": {
        "period_s": 30,
        "area": None,
        "policy": {"promise_s": None, "displace": True},
    },
    "fleet.removed": {},
    "link.issued": {"vehicle_id": "v1", "link_id": "0f" * 32, "expires_at": 2e9, "salt": "s"},
    "link.revoked": {"request_id": "r1"},
}
SAMPLES = {kind: {"type": kind, "time": 1_777_874_400, **rest} for kind, rest in FIELDS.items()}

json_values = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text(max_size=12)
    | st.sampled_from([0, -1, 10**400, 1e308, "", "nan", "\ud800", "0001-01-01T00:00:00+01:00"]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=6), inner, max_size=3)
    ),
    max_leaves=4,
)


@st.composite
def damaged(draw, messages):
    """One of the messages, with one value at any depth replaced."""
    message = node = copy.deepcopy(draw(st.sampled_from(messages)))
    while True:
        key = draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not (isinstance(node[key], dict | list) and node[key] and draw(st.integers(0, 3))):
            node[key] = draw(json_values)
            return message
        node = node[key]
