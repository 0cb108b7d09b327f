"""Reads request bodies within a limit for each and a budget for all that are in flight."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import HTTPException, Request
from pydantic import BaseModel, ValidationError
from starlette.requests import ClientDisconnect

MAX_BODY_BYTES = 16 * 2**20
MAX_BYTES_IN_FLIGHT = 4 * MAX_BODY_BYTES
BODY_TIMEOUT_S = 60


def parsed[M: BaseModel](model: type[M], body: bytes) -> M:
    """Return a JSON body as a model, or refuse it with 422 and the first fault."""
    try:
        return model.model_validate_json(body)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"])) or "body"
        raise HTTPException(422, f"{place}: {fault['msg']}") from None


def overloaded(cause: str) -> HTTPException:
    """Return a 429 that asks the caller to try again in a second."""
    return HTTPException(429, f"{cause}; send it again shortly", headers={"Retry-After": "1"})


class BodyReader:
    """Reads bodies, and keeps count of the bytes that all of them hold."""

    def __init__(self) -> None:
        self._in_flight = 0

    @asynccontextmanager
    async def read(self, request: Request, limit: int = MAX_BODY_BYTES) -> AsyncIterator[bytes]:
        """The whole body. It counts against the budget until the block ends."""
        if request.headers.get("content-encoding", "identity").lower() != "identity":
            raise HTTPException(415, "send the body uncompressed, without Content-Encoding")
        too_large = HTTPException(413, f"the body is over {limit:,} bytes; send it in parts")
        if int(request.headers.get("content-length", 0)) > limit:
            raise too_large
        chunks, size = [], 0
        try:
            try:
                async with asyncio.timeout(BODY_TIMEOUT_S):
                    async for chunk in request.stream():
                        chunks.append(chunk)
                        size += len(chunk)
                        self._in_flight += len(chunk)
                        if size > limit:
                            raise too_large
                        if self._in_flight > MAX_BYTES_IN_FLIGHT:
                            raise overloaded("too many large bodies are being read at once")
            except TimeoutError, ClientDisconnect:
                raise HTTPException(
                    408, f"the body was not complete in {BODY_TIMEOUT_S} s"
                ) from None
            body = b"".join(chunks)
            chunks.clear()
            yield body
        finally:
            self._in_flight -= size
