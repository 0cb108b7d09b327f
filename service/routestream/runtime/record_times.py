"""Gives an event that has no `time` the timestamp of its Kafka record."""

from routestream.transport.interface import Record
from routestream_schemas import Event

# Clocks differ by a little. A timestamp further ahead than this is from a wrong one.
_MOST_AHEAD_S = 5.0
_MICROSECOND = 1e-6
# Between versions of a request that have the same time, dispatch lets the higher of these win.
_RANKS = {"request.created": 0, "request.updated": 1, "request.cancelled": 2}

_Versions = dict[tuple[str, str], tuple[float, int]]
"""The time and the rank of the last version of each request, by fleet and request id."""


def sent_at(record: Record, now: float) -> float:
    """Return when a record was sent, or `now` if it has no believable timestamp."""
    timestamp = record.timestamp
    return timestamp if timestamp and 0 < timestamp <= now + _MOST_AHEAD_S else now


class RecordTimes:
    """Times events so that the versions of a request rank in the order in which they were sent.

    A timestamp has only milliseconds. Within one, a cancellation outranks its order wherever each
    was sent. If a partition's own order says otherwise, as when an order is placed again straight
    after its cancellation, the later version gets a microsecond more.
    """

    def __init__(self) -> None:
        self._latest: dict[tuple[str, int], tuple[float, _Versions]] = {}
        """For each input partition: its latest timestamp, and the requests seen at it."""

    def time_of(self, event: Event, record: Record, now: float) -> float:
        """Return the time for an event that brought none. Call it in each partition's order."""
        time = round(sent_at(record, now), 6)
        if (rank := _RANKS.get(event.type)) is None:
            return time
        place = (record.topic, record.partition)
        if place not in self._latest or self._latest[place][0] != time:
            self._latest[place] = (time, {})
        versions = self._latest[place][1]
        request = (event.fleet_id, getattr(event, "request_id", ""))
        time, earlier_rank = versions.get(request, (time, rank))
        if rank < earlier_rank:
            time = round(time + _MICROSECOND, 6)
        versions[request] = (time, rank)
        return time
