"""One file for each sender's format. A file that defines `FORMAT` is found by its name."""

import pkgutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from routestream.feeds.delivery import Delivery, parse_body
from routestream.feeds.layout import Layout

Message = dict[str, Any]


@dataclass(frozen=True)
class Format:
    """How one kind of sender's messages are read. Every step may raise MalformedError."""

    layouts: Sequence[Layout]
    choose: Callable[[Message], int] = lambda message: 0
    """Which of the layouts a message has."""
    parse: Callable[[bytes], Any] = parse_body
    prepare: Callable[[Message, Delivery], Message | None] = lambda message, delivery: message
    """Adds what paths cannot express. None skips a message that holds no fix."""
    is_signed: Callable[[Delivery, str], bool] = lambda delivery, secret: False
    resends: bool = False
    """The sender repeats whatever got no 2xx, so a bad message would hold up all later ones."""
    answer: bytes | None = None
    """The body that the sender needs, if it reads one."""


def format_names() -> list[str]:
    """Return the names that a feed's `format` may have."""
    return sorted(module.name.replace("_", "-") for module in pkgutil.iter_modules(__path__))


def load_format(name: str) -> Format:
    """Import the format of this name."""
    found: Format = import_module(f"{__name__}.{name.replace('-', '_')}").FORMAT
    return found
