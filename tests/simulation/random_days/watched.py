"""A fleet that is stored and checked after every step, and the days that it is given."""

import json
import random

from routestream.dispatch import Fleet
from routestream.simulation.checker import PlanChecker
from routestream.simulation.searching import Searcher
from routestream_schemas import decode_stored, to_dict
from tests.simulation.random_days.generator import Generator


class WatchedFleet:
    def __init__(self):
        self.fleet = Fleet("default")
        self.checker = PlanChecker()
        self.records = {}
        self.search = None

    def do(self, step):
        """A step is an event's fields, or a method's name and any argument."""
        event = None
        if isinstance(step, dict):
            event = decode_stored(step)
            self.apply(step)
        else:
            name, *arguments = step.split()
            getattr(self, name)(*arguments)
        outputs = self.flush()
        self.records |= self.fleet.changed_records()
        self.checker.observe(event, outputs, now=self.fleet.now)
        return outputs

    def apply(self, fields):
        self.fleet.apply(decode_stored(fields))

    def flush(self):
        return self.fleet.flush()

    def begin_search(self):
        if self.search is None and self.fleet.configured:
            self.search = self.fleet.begin_period()

    def end_search(self, seed=None):
        """With a seed, the search's routes are spoilt, and adoption must see that they are."""
        if self.search is not None:
            result, _ = Searcher(iterations=30)(self.search)
            if result is not None and seed is not None:
                result = result._replace(routes=_spoilt(result.routes, random.Random(seed)))
            self.fleet.finish_period(self.search, result)
            self.search = None

    def restart(self):
        before, now = self._published(), self.fleet.now
        records = {key: value for key, value in self.records.items() if value is not None}
        self.fleet, self.search = Fleet.restore("default", records), None
        self.fleet.advance(now)
        assert self._published() == before, "the records hold another plan"

    def _published(self):
        routes = [self.fleet.route(vehicle_id) for vehicle_id in self.checker.routes]
        routes += [self.fleet.live_route(vehicle_id) for vehicle_id in self.checker.routes]
        statuses = [self.fleet.status(request_id) for request_id in self.checker.statuses]
        return [message and to_dict(message) for message in [self.fleet.plan(), *routes, *statuses]]


def _spoilt(routes, rng):
    """Swap two vehicles' routes, or move or drop one stop."""
    routes = [list(route) for route in routes]
    first, second = rng.choice(routes), rng.choice(routes)
    if rng.random() < 0.3:
        first[:], second[:] = second[:], first[:]
    elif first:
        stop = first.pop(rng.randrange(len(first)))
        if rng.random() < 0.8:
            second.insert(rng.randint(0, len(second)), stop)
    return routes


def play(seed, themes=(), make=WatchedFleet):
    """Play one random day. Return its steps, and the error that ended it or None."""
    watched, steps = make(), []
    try:
        for step in Generator(seed, watched.checker.routes, themes).steps():
            steps.append(step)
            watched.do(step)
    except Exception as error:
        return steps, error
    return steps, None


def error_of(steps, make=WatchedFleet):
    """Play these steps. Return the error that they end in, or None."""
    watched = make()
    try:
        for step in steps:
            watched.do(step)
    except Exception as error:
        return error
    return None


def shrunk(steps, error):
    """Drop every step, and then every field, without which the same kind of error still comes."""

    def kind(error):
        return type(error), getattr(error, "rule", None)

    def fails(steps):
        found = error_of(steps)
        return found is not None and kind(found) == kind(error)

    size = None
    while size != (size := len(json.dumps(steps))):
        for index in reversed(range(len(steps))):
            if fails(fewer := steps[:index] + steps[index + 1 :]):
                steps = fewer
    for index in range(len(steps)):
        for path in list(_paths(steps[index])):
            if fails(fewer := [*steps[:index], _without(steps[index], path), *steps[index + 1 :]]):
                steps = fewer
    return steps


def _paths(value):
    for key, inner in value.items() if isinstance(value, dict) else ():
        if key not in ("type", "time", "received_at", "location", "learning"):
            yield (key,)
            yield from ((key, *path) for path in _paths(inner))


def _without(value, path):
    key, *rest = path
    if not rest:
        return {name: inner for name, inner in value.items() if name != key}
    return value | {key: _without(value[key], rest)} if key in value else value
