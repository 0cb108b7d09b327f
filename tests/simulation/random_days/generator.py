"""Makes up a day in a small town, one step at a time, from a seed and the plan so far.

Each day has a few themes, which decide the fields and events that it uses. With few themes at once,
each limit is the one that binds on some days.
"""

import itertools
import random

MORNING = 1_772_438_400
MINUTE = 60

LIMITS = (
    "windows", "capacity", "skills", "shift", "max_distance", "max_trips", "breaks", "setup",
    "ready_at", "traffic", "area", "costs", "ends",
)  # fmt: skip
TIME = (
    "prices", "soft_ends", "max_ride", "decline", "groups", "shifts", "own_pace", "duty",
    "overtime", "driving_limit", "depot_hours", "promises", "learning", "displace",
)  # fmt: skip
UPSETS = (
    "edits", "locks", "breakdowns", "settings", "fixes", "disorder", "bad_searches", "pins",
    "force", "reopen", "updates", "stale", "silence",
)  # fmt: skip
ON_REQUEST = ("one_street",)
"""All doors are so near each other that most savings are below the default `change_cost`."""
DEPOTS = [
    {"depot_id": "west", "location": {"x": 0, "y": 0}, "load_s": 120},
    {"depot_id": "east", "location": {"x": 4000, "y": 0}},
]
REPORTS = ("stop.completed", "stop.failed")
VEHICLES = ("v1", "v2", "v/3")


class Generator:
    """`routes` is the last published route of each vehicle, which the caller keeps up to date."""

    def __init__(self, seed, routes, themes=()):
        self.rng = rng = random.Random(seed)
        self.routes, self.now = routes, MORNING
        counts = (8, 5, 6) if rng.random() < 0.15 else (3, rng.randint(0, 2), rng.randint(0, 2))
        self.themes = set(themes).union(
            *map(rng.sample, (LIMITS, TIME, UPSETS), counts, strict=True)
        )
        self.requests, self.vehicles, self.sent = {}, {}, []
        self.ids = itertools.count()

    def steps(self, count=40):
        """Yield events, as their fields, and the names of the steps in `WatchedFleet`."""
        rng = self.rng
        opening = [self.configure(), *(self.register(v) for v in VEHICLES[: rng.randint(1, 3)])]
        opening += [self.create() for _ in range(rng.randint(2, 6))]
        if self.uses("disorder", 0.5):
            rng.shuffle(opening)
        for action in opening:
            yield from action
        actions = {
            self.create: 6, self.follow_route: 6, self.wait: 3, self.search: 4, self.restart: 0.5,
            self.depart: 1, self.cancel: 0.5,
        }  # fmt: skip
        themed = {
            "traffic": [self.traffic],
            "edits": [self.edit, self.edit, self.cancel],
            "locks": [self.lock, self.lock],
            "breakdowns": [self.withdraw, self.register],
            "settings": [self.configure, self.register],
            "fixes": [self.send_fixes, self.send_fixes],
            "pins": [self.pin, self.pin],
            "force": [self.force, self.force],
            "reopen": [self.fail_next_stop, self.reopen, self.reopen],
            "updates": [self.update_settings, self.update_settings, self.start_over],
            "stale": [self.repeat, self.repeat, self.report_late, self.report_late, self.depart],
            "silence": [self.wait, self.send_fixes],
            "disorder": [self.report_any_stop, self.report_any_stop, self.repeat],
        }
        for theme, more in themed.items():
            for action in more if theme in self.themes else ():
                actions[action] = actions.get(action, 0) + 1.5
        for action in rng.choices(list(actions), list(actions.values()), k=count):
            yield from action()

    # Parts of messages.

    def uses(self, theme, chance=0.7):
        return theme in self.themes and self.rng.random() < chance

    def pick(self, *options):
        return self.rng.choice(options)

    def maybe(self, theme, chance=0.7, **fields):
        return fields if self.uses(theme, chance) else {}

    def place(self):
        if "one_street" in self.themes:
            return {"x": 2000 + self.rng.randint(0, 60), "y": 3000 + self.rng.randint(0, 60)}
        return {"x": 1000 * self.rng.randint(-2, 5), "y": self.pick(0, 0, 700, -1500)}

    def span(self, opens=(0, 0, 5, 10, 20, 45), lasts=(1, 5, 10, 20, 45, 90)):
        start = self.now + MINUTE * self.pick(*opens)
        return {"start": start, "end": start + MINUTE * self.pick(*lasts)}

    def task(self):
        task = {"location": self.place(), "service_s": self.pick(0, 30, 300)}
        task |= self.maybe("windows", windows=[self.span() for _ in range(self.pick(1, 1, 2))])
        if self.uses("soft_ends"):
            span = self.span()
            task["windows"] = [span | {"soft_end": span["end"], "end": span["end"] + 900}]
        return task | self.maybe("setup", setup_s=self.pick(120, 400))

    def request(self):
        kinds = self.pick(["delivery"], ["delivery"], ["pickup"], ["visit"], ["pickup", "delivery"])
        fields = {kind: self.task() for kind in kinds} | {"priority": self.pick(0, 0, 50)}
        fields |= self.maybe("skills", 0.4, skills=[self.pick("cold", "cold", "crane")])
        if kinds != ["visit"]:
            fields["demand"] = {"kg": self.pick(1, 2.5, 4, 7, 7, 12), "m3": self.pick(0.1, 0.3)}
            fields |= self.maybe("ready_at", ready_at=self.span()["start"])
            fields |= self.maybe("max_ride", max_ride_s=self.pick(400, 700, 1500))
        fields |= self.maybe("prices", 0.3, wait_cost_per_hour=self.pick(0, 300))
        fields |= self.maybe("decline", 0.5, decline_cost=self.pick(1, 5, 12))
        group = {"group_id": self.pick("g", "h"), "sequence": self.pick(None, 1, 2, 3)}
        fields |= self.maybe("groups", 0.5, group=group)
        if kinds in (["delivery"], ["pickup"]):
            fields["depot_id"] = self.pick(None, "west", "east")
        return fields

    def vehicle(self):
        rests = [{"window": self.span(), "duration_s": 600} for _ in range(self.pick(1, 1, 2))]
        fields = (
            {"depot_id": self.pick("west", "west", "east")}
            | self.maybe("capacity", 0.9, capacity=self.pick({"kg": 7}, {"kg": 10, "m3": 0.5}))
            | self.maybe("skills", 0.5, skills=["cold"])
            | self.maybe("shift", 0.9, shift=self.span((0, 0, 10), (30, 60, 120)))
            | self.maybe("max_distance", 0.9, max_distance_m=self.pick(9000, 15_000, 30_000))
            | self.maybe("max_trips", 0.9, max_trips=self.pick(1, 2))
            | self.maybe("breaks", 0.9, breaks=rests)
            | self.maybe("costs", fixed_cost=self.pick(0, 5), cost_per_hour=self.pick(0, 20))
            | self.maybe("ends", 0.5, start=self.place())
            | self.maybe("ends", end=self.pick("open", self.place()))
            | self.maybe("prices", 0.5, cost_per_duty_hour=30)
            | self.maybe("own_pace", 0.5, travel={"speed_kmh": self.pick(18, 72)})
            | self.maybe("own_pace", 0.5, service_factor=self.pick(0.5, 2))
            | self.maybe("own_pace", 0.2, progress=self.pick("reported", "assumed"))
            | self.maybe("duty", max_duration_s=self.pick(1200, 2400, 4000))
            | self.maybe("duty", 0.5, max_stops=self.pick(2, 4))
            | self.maybe("driving_limit", 0.9, driving_limit={"drive_s": 900, "break_s": 450})
        )
        if self.uses("overtime", 0.9):
            overtime = {"max_overtime_s": 600, "overtime_cost_per_hour": self.pick(0, 60)}
            fields |= {"shift": self.span((0,), (20, 45))}
            fields |= self.pick(overtime, {"finish_after_shift": True})
        if self.uses("shifts"):
            shifts = [self.span((0, 10), (20, 40)), self.span((60, 90), (30, 90))]
            fields |= {"shift": None, "shifts": shifts}
        return fields

    def policy(self):
        return {
            "eta_tolerance_s": self.pick(0, 0, 120),
            "locked_stops": self.pick(0, 1, 1, 2, 3),
            "change_cost": self.pick(None, None, 0, 1, 3),
            "waiting": self.pick("leave_late", "leave_late", "leave_now"),
            "progress": self.pick("reported", "reported", "assumed"),
            "forecast": self.pick(True, False),
            "learning": self.uses("learning", 1),
            **self.maybe("costs", 0.3, balance_cost=10),
            **self.maybe("prices", wait_cost_per_hour=self.pick(10, 600)),
            **self.maybe("soft_ends", 0.5, late_allowance_s=300),
            **self.maybe("promises", 0.9, promise_s=self.pick(300, 1800)),
            **self.maybe("displace", 0.9, displace=True),
            **self.maybe("silence", silent_after_s=300),
        }

    def event(self, kind, age=0, **fields):
        event = {"type": kind, "time": self.now - age, "event_id": str(next(self.ids)), **fields}
        self.sent.append(event)
        return event | {"received_at": self.now}

    def a_request(self):
        """One that was made, or now and then the one that will be made next."""
        return f"r{self.rng.randint(0, len(self.requests))}"

    def a_vehicle(self):
        return self.pick(*VEHICLES) if self.uses("disorder", 0.2) else self.pick(*self.vehicles)

    def stops(self, vehicle_id):
        return self.routes[vehicle_id].stops if vehicle_id in self.routes else []

    def wait_until(self, time):
        if time > self.now:
            self.now = time
            yield self.event("clock.advanced")

    # What can happen.

    def configure(self):
        area = self.maybe("area", area={"center": {"x": 2000, "y": 0}, "radius_m": 3500})
        travel = {"speed_kmh": self.pick(36, 36, 60)}
        hours = [self.span((0, 5), (10, 30)), self.span((45,), (20, 90))]
        depots = [depot | self.maybe("depot_hours", windows=hours) for depot in DEPOTS]
        fields = {"depots": depots, "period_s": 3600, "travel": travel, "policy": self.policy()}
        yield self.event("fleet.configured", **fields, **area)

    def update_settings(self):
        policy = dict(self.rng.sample(list(self.policy().items()), 2))
        change = self.pick({"policy": policy}, {"travel": {"speed_kmh": self.pick(36, 60)}})
        yield self.event("fleet.updated", **change)

    def start_over(self):
        if self.rng.random() < 0.3:
            yield "end_search"
            yield self.event("fleet.removed")
            yield from self.wait_until(self.now + 1)
            self.sent.clear()
            yield from self.configure()
            yield from self.register()

    def register(self, vehicle_id=None):
        vehicle_id = vehicle_id or self.pick(*VEHICLES)
        if vehicle_id not in self.vehicles or self.rng.random() < 0.6:
            self.vehicles[vehicle_id] = self.vehicle()
        yield self.event("vehicle.registered", vehicle_id=vehicle_id, **self.vehicles[vehicle_id])

    def withdraw(self):
        if cargo := self.pick("stranded", "transfer", None):
            yield self.event("vehicle.unavailable", vehicle_id=self.a_vehicle(), cargo=cargo)
        else:
            yield self.event("vehicle.removed", vehicle_id=self.a_vehicle())

    def create(self):
        request_id = f"r{len(self.requests)}"
        self.requests[request_id] = self.request()
        yield self.event("request.created", request_id=request_id, **self.requests[request_id])

    def edit(self):
        request_id = self.a_request()
        fields, new = self.requests.get(request_id), self.request()
        if fields and self.rng.random() < 0.6:
            new = fields | {key: new[key] for key in new.keys() & fields.keys() & {self.pick(*new)}}
        if fields and "demand" in fields and self.rng.random() < 0.3:
            new = fields | {"demand": {"kg": 0.5}}
        if fields:
            self.requests[request_id] = new
        yield self.event("request.updated", self.pick(0, 0, 900), request_id=request_id, **new)

    def cancel(self):
        yield self.event("request.cancelled", request_id=self.a_request())

    def lock(self):
        kind = self.pick("locked", "locked", "refused", "unlocked")
        vehicle = {} if kind == "unlocked" else {"vehicle_id": self.a_vehicle()}
        yield self.event(f"request.{kind}", request_id=self.a_request(), **vehicle)

    def force(self):
        names = {"request_id": self.a_request(), "vehicle_id": self.a_vehicle()}
        yield self.event("request.locked", **names, force=True)

    def pin(self):
        """Some of a vehicle's stops and now and then another's, in a new order."""
        vehicle_id = self.a_vehicle()
        stops = [*self.stops(vehicle_id), *self.pick([], self.stops(self.a_vehicle()))]
        stop_ids = sorted({stop.stop_id for stop in stops if stop.request_id})
        stop_ids = self.rng.sample(stop_ids, min(len(stop_ids), self.pick(1, 2, 3, 9)))
        if self.rng.random() < 0.2:
            yield self.event("route.unpinned", vehicle_id=vehicle_id)
        else:
            closed = self.pick(False, False, True)
            yield self.event(
                "route.pinned", vehicle_id=vehicle_id, stop_ids=stop_ids, closed=closed
            )

    def reopen(self):
        reported = [each["stop_id"] for each in self.sent if each["type"] in REPORTS]
        request_id = self.pick(self.a_request(), *reported[-3:]).split("/")[0]
        windows = self.pick(None, [], [self.span()])
        yield self.event("request.reopened", request_id=request_id, windows=windows)

    def traffic(self):
        periods = [self.span() | {"factor": self.pick(0.5, 3)} for _ in range(self.pick(0, 1, 2))]
        yield self.event("traffic.updated", periods=periods)

    def wait(self):
        yield from self.wait_until(self.now + self.pick(0.5, 60, 300, 600, 1200, 2700))

    def send_fixes(self):
        """A wild fix, a drive towards the next stop or some other place, or a stay at a stop."""
        vehicle_id, style = self.a_vehicle(), self.pick("wild", "drive", "drive", "stay")
        stops, origin, target = self.stops(vehicle_id), self.place(), self.place()
        if style == "wild":
            age = self.pick(0, 200, -900)
            yield self.event("vehicle.position", age, vehicle_id=vehicle_id, location=origin)
            return
        if stops and style == "stay":
            stop = self.pick(stops[0], *stops)
            origin = {"x": stop.location.x, "y": stop.location.y}
        for share in (0, 0, 0, 0, 0.2, 0.4) if style == "stay" else (0, 0.1, 0.2, 0.3, 0.4):
            yield from self.wait_until(self.now + MINUTE)
            at = {axis: origin[axis] + share * (target[axis] - origin[axis]) for axis in "xy"}
            yield self.event("vehicle.position", vehicle_id=vehicle_id, location=at)

    def depart(self):
        vehicle_id = self.a_vehicle()
        stops, loaded = self.stops(vehicle_id), None
        if self.uses("disorder", 0.5):
            loaded = (stops[0].loading or [])[1:] if stops else []
            loaded += self.pick([], [self.a_request()])
        yield self.event("vehicle.departed", vehicle_id=vehicle_id, loaded=loaded)

    def follow_route(self):
        vehicle_id, delay = self.a_vehicle(), self.pick(0, 0, 0, 600)
        for _ in range(self.rng.randint(1, 3)):
            for kind, moment in (("arrived", "arrival"), ("completed", "end")):
                if stops := self.stops(vehicle_id):
                    yield from self.wait_until(getattr(stops[0], moment) + delay)
                    yield self.event(
                        f"stop.{kind}", vehicle_id=vehicle_id, stop_id=stops[0].stop_id
                    )

    def report_any_stop(self):
        vehicle_id, kind = self.a_vehicle(), self.pick("arrived", "completed", "failed")
        stop_id = self.pick("r0/delivery", *(stop.stop_id for stop in self.stops(vehicle_id)))
        yield self.event(f"stop.{kind}", vehicle_id=vehicle_id, stop_id=stop_id)

    def fail_next_stop(self):
        vehicle_id = self.a_vehicle()
        for stop in [stop for stop in self.stops(vehicle_id) if stop.request_id][:1]:
            yield from self.wait_until(stop.end)
            yield self.event("stop.failed", vehicle_id=vehicle_id, stop_id=stop.stop_id, note="out")

    def report_late(self):
        """A report that was held up on the phone, or that corrects an earlier one."""
        vehicle_id, kind = self.a_vehicle(), self.pick(*REPORTS)
        stops = [(vehicle_id, stop.stop_id) for stop in self.stops(vehicle_id)[:2]]
        stops += [(e["vehicle_id"], e["stop_id"]) for e in self.sent if e["type"] in REPORTS][-2:]
        for vehicle_id, stop_id in self.rng.sample(stops, min(len(stops), 1)):
            yield self.event(kind, self.pick(0, 60, 900), vehicle_id=vehicle_id, stop_id=stop_id)

    def repeat(self):
        """An old message again. A sender that gives no ids is told apart by `time` alone."""
        reports = [e for e in self.sent if e["type"].startswith(("stop.", "vehicle.departed"))]
        sent = reports if reports and self.uses("stale") else self.sent
        yield self.pick(*sent) | {"received_at": self.now} | self.maybe("stale", event_id=None)

    def search(self):
        """Other events may land between the beginning of a search and its end."""
        yield "end_search"
        yield self.event("plan.requested")
        yield "begin_search"
        if self.uses("bad_searches"):
            yield f"end_search {self.rng.randrange(1000)}"
        elif self.rng.random() < 0.6:
            yield "end_search"

    def restart(self):
        yield "restart"
