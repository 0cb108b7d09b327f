"""The event ids seen lately. They are kept, stored and forgotten a page at a time."""

from dataclasses import dataclass
from hashlib import blake2b
from typing import Final

_PAGE_SIZE: Final = 100


@dataclass(slots=True)
class Page:
    """The digests of some ids, and when the last of them was seen."""

    latest: int
    digests: list[int]


class EventIds:
    """A set of event ids, held as digests."""

    def __init__(self) -> None:
        self.pages: dict[int, Page] = {}
        self._digests: set[int] = set()

    def __contains__(self, event_id: str) -> bool:
        return _digest(event_id) in self._digests

    def add(self, event_id: str, now: int) -> int:
        """Note an id, and return the number of the page that changed."""
        number = next(reversed(self.pages), 0)
        if number in self.pages and len(self.pages[number].digests) >= _PAGE_SIZE:
            number += 1
        page = self.pages.setdefault(number, Page(now, []))
        page.latest = now
        page.digests.append(_digest(event_id))
        self._digests.add(page.digests[-1])
        return number

    def restore(self, number: int, page: Page) -> None:
        """Take up a stored page."""
        self.pages[number] = page
        self._digests.update(page.digests)

    def forget(self, most: int, seen_before: int) -> list[int]:
        """Drop the pages that are too old or too many, and return their numbers."""
        gone = []
        while self.pages:
            number, page = next(iter(self.pages.items()))
            if len(self._digests) - len(page.digests) < most and page.latest >= seen_before:
                break
            self._digests.difference_update(self.pages.pop(number).digests)
            gone.append(number)
        return gone


def _digest(event_id: str) -> int:
    """Of 64 bits: among 100,000 ids, a new one is mistaken for a repeat once in 10**14."""
    return int.from_bytes(blake2b(event_id.encode(errors="replace"), digest_size=8).digest())
