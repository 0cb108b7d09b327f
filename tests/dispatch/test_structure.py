"""Each thing in dispatch has one owner, and each table is complete."""

import ast
from pathlib import Path
from typing import get_args

import pytest

import routestream.dispatch
from routestream.dispatch.events.table import EVENT_TYPES
from routestream.dispatch.model.vehicle import Phase
from routestream.dispatch.progress import transitions as progress
from routestream.dispatch.requests import transitions as requests
from routestream_schemas import Event, RequestState

DISPATCH = Path(routestream.dispatch.__file__).parent

# A field, by the name that it is assigned through, and the files or parts that may assign it.
# Storage also may, as it rebuilds the objects.
OWNERS = {
    "vehicle.route": "planning/",
    "vehicle.timeline": "planning/",
    "vehicle.published": "publishing/",
    "vehicle.available": "progress/",
    "vehicle.settings": "progress/",
    "progress.phase": "progress/machine.py",
    "progress.current_stop": "progress/machine.py",
    "progress.location": "progress/",
    "progress.since": "progress/",
    "cargo.loading": "progress/",
    "request.state": "requests/book.py",
    "request.vehicle": "requests/book.py",
    "request.aboard": "requests/book.py",
    "request.accepted": "requests/book.py",
    "request.spec": "requests/book.py",
    "request.pin": "requests/book.py",
    "request.stops": "requests/",
    "context.now": "fleet.py",
}


def assignments():
    for path in DISPATCH.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                holder = ast.unparse(node.value).rpartition(".")[2].lstrip("_")
                yield f"{holder}.{node.attr}", path.relative_to(DISPATCH).as_posix()


def test_each_field_is_written_only_by_its_owner():
    written = [(field, file) for field, file in assignments() if field in OWNERS]
    assert {field for field, _ in written} == OWNERS.keys()
    strangers = [
        (field, file) for field, file in written if not file.startswith((OWNERS[field], "storage/"))
    ]
    assert strangers == []


def test_every_event_type_has_a_handler():
    types = {model.model_fields["type"].default for model in get_args(Event)}
    assert EVENT_TYPES.keys() == types


def test_every_phase_of_a_vehicle_can_be_reached_and_left():
    for first in Phase:
        reached = [first]
        for phase in reached:
            reached += set(progress.TRANSITIONS[phase].values()) - set(reached)
        assert set(reached) == set(Phase)


def test_a_move_that_the_table_lacks_fails_loudly():
    with pytest.raises(RuntimeError, match="DRIVING cannot SET_OFF"):
        progress.phase_after(Phase.DRIVING, progress.Move.SET_OFF)


def test_every_state_of_a_request_is_in_its_table():
    assert requests.TRANSITIONS.keys() == set(get_args(RequestState))
