"""Stands before the real OSRM to count its requests, hold them up, or answer in its place."""

import threading
from contextlib import suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

from tests.in_a_thread import ServesInAThread


class Relay(ServesInAThread, ThreadingHTTPServer):
    def __init__(self, target):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.target = urlsplit(target).netloc
        self.paths = []
        self.authorization = None
        self.open = threading.Event()
        self.open.set()
        self.reply = None
        """A status and a body to give instead of OSRM's."""
        self.hang_ups = 0
        self.rewrite = lambda body: body

    def __exit__(self, *error):
        self.open.set()
        super().__exit__(*error)

    def take_shapes(self):
        """The sources and destinations of each request since the last call."""
        queries = [parse_qs(urlsplit(path).query) for path in self.paths]
        self.paths.clear()
        sides = "sources", "destinations"
        return [tuple(len(query[side][0].split(";")) for side in sides) for query in queries]


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        relay = self.server
        relay.paths.append(self.path)
        relay.authorization = self.headers["Authorization"]
        relay.open.wait()
        if relay.hang_ups:
            relay.hang_ups -= 1
            return
        status, body = relay.reply or self._forward()
        with suppress(ConnectionError):
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body)

    def _forward(self):
        connection = HTTPConnection(self.server.target)
        try:
            connection.request("GET", self.path)
            response = connection.getresponse()
            return response.status, self.server.rewrite(response.read())
        finally:
            connection.close()

    def log_message(self, *arguments):
        pass
