"""The pages and their files. They hold no data, so only the map's settings need a token."""

from pathlib import Path

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import FileResponse, JSONResponse
from xstatic.pkg import leaflet

from routestream.web.context import Caller, TheService

_STATIC = Path(__file__).parent.parent / "static"
_FILES = {
    "map": {path.relative_to(_STATIC).as_posix(): path for path in _STATIC.rglob("*.*")},
    "leaflet": {name: Path(leaflet.BASE_DIR, name) for name in ("leaflet.js", "leaflet.css")},
}
# Stated here because Windows takes them from its registry, where `.js` is often plain text.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}

router = APIRouter(include_in_schema=False)


@router.api_route("/", methods=["GET", "HEAD"])
async def map_page(service: TheService) -> Response:
    """The dispatcher's map."""
    return _page("index.html", service.map.tile_origin, "strict-origin-when-cross-origin")


@router.api_route("/driver", methods=["GET", "HEAD"])
async def driver_page() -> Response:
    """The page behind a driver's link."""
    return _page("driver.html")


@router.api_route("/track", methods=["GET", "HEAD"])
async def customer_page(service: TheService) -> Response:
    """The page behind a customer's link."""
    return _page("track.html", service.map.tile_origin if service.map.tiles_for_customers else "")


@router.get("/driver-worker.js")
async def driver_worker() -> Response:
    """The driver's service worker. A browser lets it serve only pages beside or below itself."""
    return _file("map", "driver/worker.js")


@router.get("/map/settings.json")
async def map_settings(service: TheService, caller: Caller) -> Response:
    """What the map needs to know of the service and of its caller."""
    osrm = sorted(service.runtime.settings.osrm)
    return JSONResponse(service.map.model_dump() | {"can_write": caller.can_write, "osrm": osrm})


@router.get("/map/{name:path}")
async def own_file(name: str) -> Response:
    """A script, style sheet or picture of the pages."""
    return _file("map", name)


@router.get("/leaflet/{name}")
async def leaflet_file(name: str) -> Response:
    """A file of the Leaflet library."""
    return _file("leaflet", name)


def _page(name: str, tile_origin: str = "", referrers: str = "no-referrer") -> Response:
    policy = (
        f"default-src 'self'; img-src 'self' data: {tile_origin}; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )
    headers = {"Content-Security-Policy": policy, "Referrer-Policy": referrers}
    return FileResponse(_STATIC / name, headers=headers)


def _file(folder: str, name: str) -> Response:
    path = _FILES[folder].get(name)
    if path is None or path.suffix not in _TYPES:
        raise HTTPException(404)
    return FileResponse(path, media_type=_TYPES[path.suffix])
