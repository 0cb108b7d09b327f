"""What the vendors' APIs have in common: a page to fetch, and the ways in which that fails."""

import asyncio
import math
import time
from abc import ABC, abstractmethod
from contextlib import suppress
from email.utils import mktime_tz, parsedate_tz
from typing import Any, ClassVar, NamedTuple

import httpx
import orjson

from routestream.feeds.delivery import MAX_BODY_BYTES
from routestream.feeds.settings import FeedSettings
from routestream.feeds.vendor_errors import error_text

TIMEOUT_S = 60
"""For one request, with its whole answer."""
_MOST_REDIRECTS = 5


class PollError(Exception):
    """A poll failed. The message names the cause, and holds no secret once it leaves the poller."""

    def __init__(self, cause: str, wait_s: float = 0.0) -> None:
        super().__init__(cause)
        self.wait_s = wait_s
        """The least time to leave before the next request."""


class Reply(NamedTuple):
    """A vendor's HTTP response, read whole."""

    status: int
    headers: httpx.Headers
    body: bytes

    def json(self) -> Any:
        """Return the parsed body, or None if it is not JSON."""
        with suppress(orjson.JSONDecodeError):
            return orjson.loads(self.body)
        return None

    @property
    def retry_after_s(self) -> float:
        """The wait that `Retry-After` asks for, as seconds or as a date; 0 without one."""
        text = self.headers.get("retry-after", "")
        with suppress(ValueError):
            return seconds if 0 <= (seconds := float(text)) < math.inf else 0.0
        with suppress(ValueError, OverflowError):
            if until := parsedate_tz(text):
                # The vendor's own clock is the one to measure its date by.
                sent = parsedate_tz(self.headers.get("date", ""))
                return max(0.0, mktime_tz(until) - (mktime_tz(sent) if sent else time.time()))
        return 0.0

    def failure(self, cure: str = "", wait_s: float = 0.0) -> PollError:
        """Return the error for a reply that holds no page, in the vendor's own words."""
        said = error_text(self.json())
        if not said and self.headers.get("content-type", "").startswith("text/plain"):
            said = error_text(self.body[:4096].decode(errors="replace"))
        said = said or httpx.codes.get_reason_phrase(self.status if self.status != 200 else 0)
        cause = f"HTTP {self.status}: {said or 'the answer is not a page of positions'}"
        return PollError(f"{cause}; {cure}" if cure else cause, max(wait_s, self.retry_after_s))


class Fetched(NamedTuple):
    """One page as the vendor sent it."""

    body: bytes
    cursor: str | None
    """Where the next page starts."""
    more: bool = False
    """Whether the next page is already waiting."""


class Vendor(ABC):
    """One vendor's API. It keeps a session if it needs one, but never the cursor."""

    interval_s: ClassVar[float]
    """The vendor's advice for the pause between polls."""
    least_gap_s: ClassVar[float]
    """The shortest pause that stays within the vendor's rate limit."""

    def __init__(self, settings: FeedSettings, http: httpx.AsyncClient) -> None:
        self.settings, self._http = settings, http
        address = httpx.URL(settings.url or "")
        self.url = address.copy_with(username=None, password=None)
        self._auth: tuple[str, str] | None = None
        if settings.password and not settings.database:
            self._auth = settings.username or "", settings.password.get_secret_value()
        elif address.userinfo:
            self._auth = address.username, address.password
        self._headers = {
            name: value.get_secret_value().strip() for name, value in settings.headers.items()
        }
        if settings.api_token:
            token = settings.api_token.get_secret_value().strip()
            self._headers["Authorization"] = f"Bearer {token}"

    @abstractmethod
    async def fetch(self, cursor: str | None) -> Fetched:
        """Return the page after `cursor`, or the first. Raises `PollError`."""

    def secrets(self) -> list[str]:
        """Return the texts that no message may show, should the vendor repeat them."""
        settings = self.settings
        given = filter(None, (settings.api_token, settings.password, *settings.headers.values()))
        in_query = [value for _, value in self.url.params.multi_items() if len(value) >= 8]
        password = httpx.URL(settings.url or "").password
        return [*(secret.get_secret_value().strip() for secret in given), *in_query, password]

    async def request(
        self, url: httpx.URL, json: object = None, headers: dict[str, str] | None = None
    ) -> Reply:
        """GET a URL, or POST JSON to it. Credentials follow no redirect to another server."""
        try:
            async with asyncio.timeout(TIMEOUT_S):
                trusted = True
                for _ in range(_MOST_REDIRECTS):
                    reply = await self._send(url, json, headers or {}, trusted)
                    redirected = reply.status in (301, 302, 303, 307, 308)
                    if json is not None or not redirected or "location" not in reply.headers:
                        return reply
                    previous, url = url, url.join(reply.headers["location"])
                    trusted = trusted and _same_server(previous, url)
        except TimeoutError:
            raise PollError(f"no answer within {TIMEOUT_S} s") from None
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise PollError(f"{type(error).__name__}: {error}".removesuffix(": ")) from None
        raise PollError(f"more than {_MOST_REDIRECTS} redirects")

    async def _send(
        self, url: httpx.URL, json: object, headers: dict[str, str], trusted: bool
    ) -> Reply:
        async with self._http.stream(
            "GET" if json is None else "POST",
            url,
            json=json,
            headers=headers | self._headers if trusted else headers,
            auth=self._auth if trusted else None,
        ) as response:
            body = bytearray()
            async for chunk in response.aiter_bytes():
                body += chunk
                if len(body) > MAX_BODY_BYTES:
                    raise PollError(f"the answer is over the limit of {MAX_BODY_BYTES:,} bytes")
        return Reply(response.status_code, response.headers, bytes(body))


def _same_server(before: httpx.URL, after: httpx.URL) -> bool:
    """An upgrade from HTTP to HTTPS on the usual ports counts as the same server."""
    return (before.host, before.port) == (after.host, after.port) and (
        after.scheme in (before.scheme, "https")
    )
