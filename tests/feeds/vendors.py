"""Servers on loopback that answer as Geotab, Samsara and a GTFS-Realtime producer document."""

import json
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

from google.transit.gtfs_realtime_pb2 import FeedMessage

from routestream.feeds import FeedSettings
from routestream_schemas import format_time, parse_time
from tests.in_a_thread import ServesInAThread

PASSWORD, TOKEN = "a-geotab-password", "a-vendors-api-token"


class Seen(NamedTuple):
    path: str
    query: dict
    headers: dict
    body: dict | None


class Fix(NamedTuple):
    device: str
    lat: float
    lon: float
    time: float


class VendorServer(ServesInAThread, ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.host = f"127.0.0.1:{self.server_port}"
        self.url = f"http://{self.host}"
        self.fixes, self.requests = [], []
        self.next_replies = []
        """Each is a status, a body and headers, given once in place of the vendor's answer."""

    def add(self, device, lat, lon, time):
        self.fixes.append(Fix(device, lat, lon, time))

    def settings(self, **more):
        return FeedSettings(**{**self.own_settings(), **more})


def geotab_error(kind, message):
    return {"error": {"message": message, "code": -32000, "data": {"type": kind}}}


class GeotabServer(VendorServer):
    def __init__(self):
        super().__init__()
        self.sessions = set()
        self.home = self
        """The server that has the database."""

    def own_settings(self):
        account = {"database": "acme", "username": "dispatch", "password": PASSWORD}
        return {"format": "geotab", "url": self.url, **account}

    def methods(self):
        return [request.body["method"] for request in self.requests]

    def answer(self, request):
        if request.path != "/apiv1" or request.body is None:
            return 404, b"", {}
        given = request.body["params"]
        if request.body["method"] == "Authenticate":
            if given != {"database": "acme", "userName": "dispatch", "password": PASSWORD}:
                return 200, geotab_error("InvalidUserException", "Incorrect login credentials"), {}
            self.home.sessions.add(session := f"session-{len(self.requests)}")
            credentials = {"database": "acme", "userName": "dispatch", "sessionId": session}
            path = "ThisServer" if self.home is self else self.home.host
            return 200, {"result": {"credentials": credentials, "path": path}}, {}
        if given["credentials"].get("sessionId") not in self.sessions:
            return 200, geotab_error("InvalidUserException", "Invalid session"), {}
        first = len(self.fixes)
        if "fromVersion" in given:
            first = int(given["fromVersion"], 16)
        elif "search" in given:
            since = parse_time(given["search"]["fromDate"])
            first = next((n for n, fix in enumerate(self.fixes) if fix.time >= since), first)
        records = [
            {"device": {"id": device}, "latitude": lat, "longitude": lon, "speed": 36}
            | {"dateTime": format_time(time)}
            for device, lat, lon, time in self.fixes[first:][: given["resultsLimit"]]
        ]
        return 200, {"result": {"data": records, "toVersion": f"{first + len(records):016x}"}}, {}


class SamsaraServer(VendorServer):
    page_size = 2
    cursor_prefix = "c"
    """Changing it expires every cursor."""

    def own_settings(self):
        return {"format": "samsara", "url": self.url, "api_token": TOKEN}

    def answer(self, request):
        if request.headers.get("authorization") != f"Bearer {TOKEN}":
            return 401, {"message": "Invalid token.", "requestId": "r1"}, {}
        query, stream = request.query, request.path == "/assets/location-and-speed/stream"
        if not ("startTime" in query if stream else query.get("types") == "gps"):
            return 400, {"message": "A required parameter is missing.", "requestId": "r2"}, {}
        prefix = f"{self.cursor_prefix}{query.get('startTime', '')}="
        if not query.get("after", prefix).startswith(prefix):
            return 400, {"message": "Invalid pagination cursor.", "requestId": "r3"}, {}
        first = int(query.get("after", "0").removeprefix(prefix))
        fixes = self.fixes[first : first + self.page_size]
        end = first + len(fixes)
        more = end < len(self.fixes)
        feed = stream or request.path.endswith("/feed")
        paging = {"endCursor": f"{prefix}{end}" if feed or more else "", "hasNextPage": more}
        entry = self._of_stream if stream else self._of_stats
        return 200, {"data": [entry(fix, query) for fix in fixes], "pagination": paging}, {}

    @staticmethod
    def _of_stats(fix, query):
        gps = {"latitude": fix.lat, "longitude": fix.lon, "time": format_time(fix.time)}
        return {"id": fix.device, "gps": [gps | {"speedMilesPerHour": 22.3694}]}

    @staticmethod
    def _of_stream(fix, query):
        speed = {"speed": {"gpsSpeedMetersPerSecond": 10}}
        return {
            "asset": {"id": fix.device},
            "happenedAtTime": format_time(fix.time),
            "location": {"latitude": fix.lat, "longitude": fix.lon},
            **(speed if query.get("includeSpeed") == "true" else {}),
        }


class GtfsServer(VendorServer):
    def own_settings(self):
        return {"format": "gtfs-realtime", "url": f"{self.url}/vehicles.pb"}

    def answer(self, request):
        tag = f'"{len(self.fixes)}"'
        if request.headers.get("if-none-match") == tag:
            return 304, b"", {}
        message = FeedMessage(header={"gtfs_realtime_version": "2.0"})
        for device, lat, lon, time in {fix.device: fix for fix in self.fixes}.values():
            place = {"latitude": lat, "longitude": lon, "speed": 10}
            vehicle = {"vehicle": {"id": device}, "position": place, "timestamp": int(time)}
            message.entity.add(id=device, vehicle=vehicle)
        return 200, message.SerializeToString(), {"ETag": tag}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, url = self.server, urlsplit(self.path)
        sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        headers = {name.lower(): value for name, value in self.headers.items()}
        seen = Seen(url.path, dict(parse_qsl(url.query)), headers, json.loads(sent or "null"))
        server.requests.append(seen)
        replies = server.next_replies
        status, body, headers = replies.pop(0) if replies else server.answer(seen)
        with suppress(ConnectionError):
            self.send_response_only(status)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

    do_POST = do_GET

    def log_message(self, *arguments):
        pass
