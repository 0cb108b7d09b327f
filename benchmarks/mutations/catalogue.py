"""The breaks. Each replaces one piece of text in `dispatch`, and names themes that press on it."""

from typing import NamedTuple


class Mutation(NamedTuple):
    name: str
    path: str
    old: str
    new: str
    themes: list[str]


def _in(file: str, *breaks: tuple[str, str, str, str]) -> list[Mutation]:
    path = f"service/routestream/dispatch/{file}.py"
    return [Mutation(name, path, old, new, themes.split()) for name, themes, old, new in breaks]


MUTATIONS = [
    *_in(
        "planning/vehicle_columns",
        ("a shift's end", "shift", "scales.time(hard_end(tour))", "NO_LIMIT"),
        ("finish_after_shift", "overtime", "if spec.finish_after_shift else", "if False else"),
        ("max_distance_m", "max_distance", "if spec.max_distance_m is None", "if True"),
        ("distance already driven", "max_distance", "distance - state.distance", "distance"),
        ("max_trips", "max_trips capacity", "if trips is None else", "if True else"),
        ("max_stops", "duty", "if spec.max_stops is None", "if True"),
        ("max_duration_s", "duty", "if spec.max_duration_s is None", "if True"),
        ("driving_limit", "driving_limit", "millis(limit.drive_s) if limit", "0 if False"),
        ("breaks", "breaks", "for _, rest in state.breaks", "for _, rest in ()"),
        ("capacity", "capacity", "capacity(vehicle.spec.capacity)", "capacity({})"),
        ("load already aboard", "capacity", "amount(_total(leaving))", "amount({})"),
        ("a vehicle's own travel", "own_pace", "0 if network is context.network", "0 if True"),
        ("service_factor", "own_pace", "spec.service_factor * vehicle", "vehicle"),
    ),
    *_in(
        "planning/stop_columns",
        ("service time", "", '"service": stop.service', '"service": 0'),
        ("setup time", "setup", '"setup": stop.setup', '"setup": 0'),
        ("a window's start", "windows", '"earliest": time(spans[0][0])', '"earliest": 0'),
        ("a window's end", "windows", '"latest": time(spans[-1][1])', '"latest": NO_LIMIT'),
        ("the gap between windows", "windows", '"gaps": tuple(gaps)', '"gaps": ()'),
        ("ready_at", "ready_at", "millis(request.spec.ready_at or 0)", "0"),
        ("a request's depot", "", "~depot.slot if depot else NONE", "NONE"),
        ("max_ride_s", "max_ride", "if rides else NO_LIMIT", "if False else NO_LIMIT"),
        ("decline_cost", "decline", "if declinable else", "if False else"),
        ("a group's vehicle", "groups", '"route_group": ties.route_group', '"route_group": NONE'),
        ("a group's order", "groups", "else group.sequence", "else NONE"),
        ("a pin's order", "pins", "request.pin.ranks.get(stop.kind, NONE)", "NONE"),
        ("a promise", "promises", "spans = _narrowed(spans, *promised)", "pass"),
    ),
    *_in(
        "model/request",
        ("skills", "skills", "vehicle.settings.skills.issuperset(self.spec.skills)", "True"),
        ("a lock", "locks", "self.locked_to in (None, vehicle.id)", "True"),
        ("a refusal", "locks", "vehicle.id not in self.refused_by", "True"),
    ),
    *_in(
        "planning/start_state",
        ("a shift's start", "shift", "max(state.time, vehicle.settings.hours[0])", "state.time"),
        ("nothing before now", "", "else max(progress.since, context.now)", "else progress.since"),
        ("planning from the last fix", "fixes", "if track.place is not None and", "if False and"),
        ("a break taken once", "breaks", "rest not in vehicle.progress.shift.breaks", "True"),
    ),
    *_in(
        "planning/locking",
        ("locked_stops", "", "context.policy.locked_stops - 1", "0"),
    ),
    *_in(
        "planning/tours",
        ("a closed route", "pins", "(tour.closed or not", "(not"),
    ),
    *_in(
        "model/vehicle",
        ("no work for a silent vehicle", "silence", "return not self.silent", "return True"),
    ),
    *_in(
        "progress/silence",
        ("turning silent", "silence", "if context.heard_at is None or not v", "if True or not v"),
    ),
    *_in(
        "progress/staleness",
        ("an old report sent again", "stale", "time < max(progress.reported_at, seen_at)", "False"),
    ),
    *_in(
        "requests/status",
        ("saying `inferred`", "", "inferred=(execution.inferred and", "inferred=(False and"),
    ),
    *_in(
        "planning/timed_stops",
        ("an open route's late_s", "shift ends", "last.end - hard_end(row.tour)", "0"),
    ),
    *_in(
        "planning/placing",
        ("force", "force windows", "(request.forced or request.pin) else", "request.pin else"),
    ),
    *_in(
        "planning/displacing",
        ("displace only when asked", "capacity shift", "planner.context.policy.displace and ", ""),
    ),
    *_in(
        "planning/reasons",
        ("a true reason", "skills", 'return Reason("skills",', 'return Reason("capacity",'),
    ),
    *_in(
        "planning/prices",
        (
            "a given change_cost",
            "",
            "self._change if self.change_is_given",
            "0 if self.change_is_given",
        ),
        ("the default change_cost", "one_street", "round(self._change * min(share, 1))", "0"),
    ),
    *_in(
        "planning/adoption",
        ("adoption: it must pay", "bad_searches", "price is None or _pays(", "True or _pays("),
        ("adoption: no work lost", "bad_searches", "stop.request and stop not in has", "False"),
        (
            "adoption: nothing later",
            "bad_searches windows",
            "not appraisals.made_later(group)",
            "True",
        ),
        ("adoption: no overrun grows", "bad_searches shift", "now > was for", "False for"),
        (
            "adoption: no new violation",
            "bad_searches capacity",
            "return excused or",
            "return True or",
        ),
    ),
    *_in(
        "planning/reconciling",
        (
            "adoption: edits meanwhile",
            "edits",
            "revisions.get(request) == request.revision",
            "True",
        ),
        ("adoption: locked stops", "bad_searches", "= fixed[tour] + rest", "= rest + fixed[tour]"),
        (
            "adoption: who may serve",
            "bad_searches skills",
            "request.allows(vehicle_of(tour))",
            "True",
        ),
    ),
]
