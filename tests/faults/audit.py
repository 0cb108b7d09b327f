"""Checks the guarantee from the outside: from what was sent, and what a subscriber got."""

from collections import Counter, defaultdict
from itertools import pairwise


def audit(outputs, requests, bad_requests, cancelled=()):
    """Return every breach.

    `outputs` are parsed messages, in order for each key. `requests` and `bad_requests` are the
    pairs of fleet and request id that were accepted for delivery, well formed and not.
    `cancelled` are those whose cancellation was accepted too.
    """
    streams = defaultdict(lambda: defaultdict(list))
    for output in outputs:
        name = output.get("vehicle_id" if output["type"] == "route.updated" else "request_id")
        streams[output["type"]][output["fleet_id"], name].append(output)
    statuses, routes = streams["request.status"], streams["route.updated"]
    refusals = {key: len(letters) for key, letters in streams["event.rejected"].items()}

    breaches = [f"{key} has no status" for key in requests if key not in statuses]
    breaches += [f"{key} was never refused" for key in bad_requests if key not in refusals]
    breaches += [f"{key} was refused {n} times" for key, n in refusals.items() if n > 1]
    breaches += [f"{key} was refused wrongly" for key in refusals if key in requests]
    ends = {key: messages[-1]["state"] for key, messages in statuses.items()}
    breaches += [
        f"{key} lost its cancellation" for key in cancelled if ends.get(key) != "cancelled"
    ]
    for key, messages in statuses.items():
        if any(_untimed(first) == _untimed(second) for first, second in pairwise(messages)):
            breaches.append(f"{key} got the same status twice")
    for key, messages in streams["plan.metrics"].items():
        if any(first["period"] >= second["period"] for first, second in pairwise(messages)):
            breaches.append(f"{key} repeated a period")
    for key, messages in routes.items():
        breaches += _route_breaches(key, messages)

    planned = Counter(
        (fleet_id, request_id, vehicle_id)
        for (fleet_id, vehicle_id), messages in routes.items()
        for request_id in _requests_on(messages[-1])
    )
    assigned = Counter(
        (*key, messages[-1]["vehicle_id"])
        for key, messages in statuses.items()
        if messages[-1]["state"] == "assigned"
    )
    breaches += [f"{key} is on that route but not assigned to it" for key in planned - assigned]
    breaches += [f"{key} is assigned but not on that route" for key in assigned - planned]
    return breaches


def _route_breaches(key, messages):
    versions = [message["version"] for message in messages]
    if versions != list(range(1, len(versions) + 1)):
        yield f"{key} has the versions {versions}"
    before = set()
    for message in messages:
        now = _requests_on(message)
        if (set(message["added"]), set(message["removed"])) != (now - before, before - now):
            yield f"{key} version {message['version']} does not follow from the one before"
        before = now


def _requests_on(route):
    return {stop["request_id"] for stop in route["stops"] if "request_id" in stop}


def _untimed(message):
    return {name: value for name, value in message.items() if name != "time"}
