"""The ways in which a sender can show a feed's secret."""

import base64
import hmac
from contextlib import suppress

from routestream.feeds.delivery import Delivery


def shows_secret(delivery: Delivery, secret: str) -> bool:
    """Return whether the secret is in the path, in `?token=`, or in `Authorization`."""
    path = delivery.path_secret
    # A tracker may add a slash to its address, and a secret in base64 may end in one.
    in_url = (delivery.query.get("token", ""), path, path.removesuffix("/"))
    shown = [text.encode(errors="replace") for text in in_url]
    scheme, _, value = delivery.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        shown.append(value.strip().encode(errors="replace"))
    elif scheme.lower() == "basic":
        with suppress(ValueError):
            shown.append(base64.b64decode(value).partition(b":")[2])
    return any(hmac.compare_digest(candidate, secret.encode()) for candidate in shown)
