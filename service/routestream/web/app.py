"""Puts the routes together, and turns the runtime's refusals into answers."""

import math
from functools import cache, partial
from importlib.metadata import version

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from routestream.runtime import Overloaded, OwnedElsewhere, Unavailable, UnknownFleet
from routestream.web.context import Service
from routestream.web.forwarding import unavailable
from routestream.web.openapi import describe
from routestream.web.path_ids import RouteOnRawPath
from routestream.web.routes import (
    events,
    feeds,
    fleets,
    health,
    link_holders,
    links,
    pages,
    previews,
    quotes,
    sheets,
)


def create_app(service: Service) -> FastAPI:
    """Return the ASGI application with every route."""
    app = FastAPI(
        title="routestream",
        summary="A live dispatch engine: orders and vehicle positions in, revised routes out.",
        version=version("routestream"),
        docs_url=None,  # both pages load their scripts from a CDN
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service
    app.openapi = cache(partial(describe, app))  # type: ignore[method-assign]
    app.add_middleware(RouteOnRawPath)
    for group in (
        events,
        feeds,
        fleets,
        quotes,
        previews,
        sheets,
        links,
        link_holders,
        health,
        pages,
    ):
        app.include_router(group.router)

    @app.exception_handler(OwnedElsewhere)
    async def forward(request: Request, error: OwnedElsewhere) -> Response:
        return await service.forwarder.forward(request, error.url)

    @app.exception_handler(Overloaded)
    async def slow_down(_: Request, error: Overloaded) -> Response:
        wait_s = max(1, math.ceil(error.retry_after_s))
        return JSONResponse({"detail": str(error)}, 429, {"Retry-After": str(wait_s)})

    @app.exception_handler(Unavailable)
    async def try_later(_: Request, error: Unavailable) -> Response:
        return unavailable(str(error))

    @app.exception_handler(UnknownFleet)
    async def not_found(request: Request, _: UnknownFleet) -> Response:
        cause = f"there is no fleet {request.path_params['fleet_id']!r}; /v1/fleets lists them"
        return JSONResponse({"detail": cause}, 404)

    @app.exception_handler(RequestValidationError)
    async def malformed(_: Request, error: RequestValidationError) -> Response:
        causes = [f"{fault['loc'][-1]}: {fault['msg']}" for fault in error.errors()]
        return JSONResponse({"detail": "; ".join(causes)}, 422)

    return app
