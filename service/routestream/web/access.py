"""Bearer tokens: what the caller of a route may read and change."""

import hashlib
from dataclasses import dataclass

from fastapi import HTTPException

from routestream.web.links import tokens
from routestream.web.settings import AccessSettings


@dataclass(frozen=True)
class Grant:
    """What one caller may do. `fleets` is None for every fleet."""

    can_write: bool
    fleets: frozenset[str] | None

    def reaches(self, fleet_id: str) -> bool:
        """Whether the caller may see this fleet."""
        return self.fleets is None or fleet_id in self.fleets

    def require_fleet(self, fleet_id: str) -> None:
        """Refuse with 403 unless the caller may see this fleet."""
        if not self.reaches(fleet_id):
            raise HTTPException(403, f"this token is not for fleet {fleet_id!r}")

    def require_every_fleet(self) -> None:
        """Refuse with 403 a caller who is bound to some fleets."""
        if self.fleets is not None:
            raise HTTPException(403, "this covers every fleet, and the token is bound to some")

    def require_write(self) -> None:
        """Refuse with 403 a caller who may only read."""
        if not self.can_write:
            raise HTTPException(403, "this token is read-only")


class Keyring:
    """The configured tokens, looked up by digest so that timing tells nothing of a secret."""

    def __init__(self, settings: AccessSettings) -> None:
        self._grants = {
            _digest(token.secret.get_secret_value()): Grant(token.scope == "write", token.fleets)
            for token in settings.tokens
        }

    def admits(self, authorization: str | None) -> bool:
        """Whether an Authorization header has any grant."""
        try:
            self.grant(authorization)
        except HTTPException:
            return False
        return True

    def grant(self, authorization: str | None) -> Grant:
        """The grant behind an Authorization header. Without tokens, everyone may do everything."""
        secret = bearer_secret(authorization)
        if secret is not None and (grant := self._grants.get(_digest(secret))):
            return grant
        if secret is not None and secret.startswith(tokens.PREFIX):
            raise unauthorized("a link opens only its own page")
        if not self._grants:
            return Grant(can_write=True, fleets=None)
        if secret is None:
            raise unauthorized("send a token in the header `Authorization: Bearer TOKEN`")
        raise unauthorized("this token is not known")


def bearer_secret(authorization: str | None) -> str | None:
    """Return the token in an Authorization header, if it holds a bearer token."""
    scheme, _, secret = (authorization or "").partition(" ")
    return secret.strip() if scheme.lower() == "bearer" else None


def _digest(secret: str) -> bytes:
    return hashlib.sha256(secret.encode()).digest()


def unauthorized(detail: str) -> HTTPException:
    """Return a 401 that asks for a bearer token."""
    return HTTPException(401, detail, headers={"WWW-Authenticate": "Bearer"})
