"""Events about the links that open a driver's page or a customer's."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from routestream_schemas.event import BaseEvent
from routestream_schemas.scalars import Id, Time


class LinkEvent(BaseEvent):
    """An event about the links to one vehicle or one request."""

    vehicle_id: Id | None = None
    request_id: Id | None = None

    @model_validator(mode="after")
    def _names_one_subject(self) -> Self:
        if (self.vehicle_id is None) == (self.request_id is None):
            raise ValueError("a link is to one thing; give either vehicle_id or request_id")
        return self


class LinkIssued(LinkEvent):
    """The service has given out a link. The link's token is never part of the event."""

    type: Literal["link.issued"] = "link.issued"
    link_id: str
    """The SHA-256 of the token, as 64 hexadecimal digits in lower case."""
    expires_at: Time
    salt: Annotated[str, Field(max_length=64)]
    """The service's own random key for this link."""

    @field_validator("link_id")
    @classmethod
    def _is_a_digest(cls, link_id: str) -> str:
        if len(link_id) != 64 or link_id.strip("0123456789abcdef"):
            raise ValueError("must be a SHA-256: 64 hexadecimal digits in lower case")
        return link_id


class LinkRevoked(LinkEvent):
    """Ends every link given out so far to this vehicle or request."""

    type: Literal["link.revoked"] = "link.revoked"
