"""A link's token, and the tickets that prove which stops a link was shown.

A token is `link.FLEET.SECRET`. The fleet's id lets any instance find the fleet's owner. The fleet
stores only the token's digest, so nothing stored or published opens a link.
"""

import hashlib
import hmac
import secrets
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Sequence

import orjson

from routestream_schemas.limits import MAX_ID_CHARS

PREFIX = "link."
_SECRET_BYTES = 24


def new_token(fleet_id: str) -> str:
    """Return a token that cannot be guessed, for a link into this fleet."""
    fleet = urlsafe_b64encode(fleet_id.encode()).decode().rstrip("=")
    return f"{PREFIX}{fleet}.{secrets.token_hex(_SECRET_BYTES)}"


def fleet_of(token: str) -> str | None:
    """Return the fleet that a token names, or None if the text is no link's token."""
    if not token.startswith(PREFIX):
        return None
    try:
        fleet_id = urlsafe_b64decode(token.split(".")[1] + "==").decode()
    except ValueError:
        return None
    return fleet_id if 0 < len(fleet_id) <= MAX_ID_CHARS else None


def link_id_of(token: str) -> str:
    """Return the digest under which the fleet stores the link."""
    return hashlib.sha256(token.encode()).hexdigest()


def ticket_for(salt: str, stop_id: str, loading: Sequence[str]) -> str:
    """Return the proof that a link was shown this stop, with these requests to load.

    A driver without signal may serve a stop that has since gone to another vehicle. The ticket
    lets that report in, and keeps out reports about stops that were never the vehicle's.
    """
    return hmac.new(salt.encode(), orjson.dumps([stop_id, loading]), "sha256").hexdigest()[:32]
