"""What the fleet expects to be asked next, from what it has been asked.

Depot deliveries are remembered by the quarter of an hour, as a count and a small sample, and are
expected again at the same time of day. Of other work, only its present spell is remembered.
"""

import random
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Final, NamedTuple

from routestream.dispatch.model.stop import merged
from routestream.dispatch.model.units import DAY, HOUR, MINUTE, NEVER, millis
from routestream_schemas import Location, Request

PAGE: Final = 15 * MINUTE
_PAGES_A_DAY: Final = DAY // PAGE
_PAGES_KEPT: Final = 14 * _PAGES_A_DAY
_SAMPLE_SIZE: Final = 24
"""Of the fleet's own pages, which are stored again with every order."""
_SUPPLIED_SAMPLE_SIZE: Final = 100
_MOST_A_PAGE: Final = 300
_SPELL: Final = "spell"


class Delivery(NamedTuple):
    """A depot delivery of an earlier day. Its times count from when it was ordered."""

    ordered: int
    location: Location
    ready: int
    opens: int
    closes: int | None
    service: int
    demand: dict[str, float]
    depot_id: str | None


@dataclass
class Page:
    """The depot deliveries ordered in one quarter of an hour."""

    count: int = 0
    sample: list[Delivery] = field(default_factory=list)

    def add(self, delivery: Delivery, size: int = _SAMPLE_SIZE) -> None:
        """Reservoir sampling, so that each is kept with the same chance."""
        self.count += 1
        if len(self.sample) < size:
            self.sample.append(delivery)
        elif (at := zlib.crc32(b"%d" % (delivery.ordered + self.count)) % self.count) < size:
            self.sample[at] = delivery


class Forecast:
    """Holds two weeks of its own, and the last two weeks of a supplied history."""

    def __init__(self) -> None:
        self._seen: dict[int, Page] = defaultdict(Page)
        self._supplied: dict[int, Page] = defaultdict(Page)
        self._spell: tuple[int, int] | None = None

    def learn(self, history: Iterable[Request]) -> None:
        """Take in requests of earlier days."""
        for spec in history:
            if delivery := _delivery(spec, millis(spec.time)):
                self._supplied[delivery.ordered // PAGE].add(delivery, _SUPPLIED_SAMPLE_SIZE)
        last = max(self._supplied, default=0)
        for number in [number for number in self._supplied if number <= last - _PAGES_KEPT]:
            del self._supplied[number]

    def observe(self, spec: Request, now: int) -> str:
        """Returns the name of the page that has changed."""
        if delivery := _delivery(spec, now):
            self._seen[now // PAGE].add(delivery)
            return str(now // PAGE)
        lasts = self._spell is not None and now <= self._spell[1] + DAY // 3
        self._spell = self._spell[0] if self._spell and lasts else now, now
        return _SPELL

    def field_work_until(self) -> int:
        """Pickups and visits are expected for as long again as they have been coming."""
        if self._spell is None or self._spell[0] == self._spell[1]:
            return 0
        first, last = self._spell
        return last + max(last - first, HOUR)

    def deliveries(self, now: int, until: int, draw: int = 0) -> Iterator[Delivery]:
        """A likely run of orders after `now`. Asked again for a `draw`, it gives the same ones."""
        first, last = now // PAGE, until // PAGE
        pages: dict[int, list[tuple[int, Page]]] = defaultdict(list)
        days = set()
        for number, page in (self._supplied | self._seen).items():
            days_ago = (first + _PAGES_A_DAY // 2 - number) // _PAGES_A_DAY
            if days_ago > 0:
                days.add(days_ago)
                pages[number + days_ago * _PAGES_A_DAY].append((days_ago * DAY, page))
        for number in range(first, last + 1):
            if number in pages:
                drawn = _draw(pages[number], len(days), random.Random(number + (draw << 32)))
                yield from (each for each in drawn if now < each.ordered <= until)

    def forget(self, now: int) -> list[str]:
        """Drop the pages that are too old, and return their names."""
        old = [number for number in self._seen if number <= now // PAGE - _PAGES_KEPT]
        for number in old:
            del self._seen[number]
        return list(map(str, old))

    def record_names(self) -> list[str]:
        """The names of all its stored records."""
        return [*map(str, self._seen), _SPELL]

    def record(self, name: str) -> object:
        """What to store under this name, or None."""
        return self._spell if name == _SPELL else self._seen.get(int(name))

    def restore(self, name: str, record: Any) -> None:
        """Take back a stored record."""
        if name == _SPELL:
            self._spell = record[0], record[1]
        else:
            sample = [
                Delivery(ordered, Location.model_validate(location), *rest)
                for ordered, location, *rest in record["sample"]
            ]
            self._seen[int(name)] = Page(record["count"], sample)


def _delivery(spec: Request, ordered: int) -> Delivery | None:
    task = spec.delivery
    if task is None or spec.pickup is not None:
        return None
    opens, closes = merged(task.windows)[-1]
    return Delivery(
        ordered,
        task.location,
        max(millis(spec.ready_at or 0) - ordered, 0),
        max(opens - ordered, 0),
        None if closes == NEVER else closes - ordered,
        millis(task.service_s + task.setup_s),
        spec.demand,
        spec.depot_id,
    )


def _draw(pages: list[tuple[int, Page]], days: int, rng: random.Random) -> list[Delivery]:
    """As many as an average day had, moved to today."""
    pool = [(shift, delivery) for shift, page in pages for delivery in page.sample]
    count = min(int(sum(page.count for _, page in pages) / days + rng.random()), _MOST_A_PAGE)
    drawn = rng.sample(pool, count) if count <= len(pool) else rng.choices(pool, k=count)
    return [delivery._replace(ordered=delivery.ordered + shift) for shift, delivery in drawn]
