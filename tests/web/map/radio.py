"""A phone's signal: a tunnel to the service that can be cut.

Chromium's offline mode alone is no proof that nothing is sent, since it is only emulated, page by
page, and a reload makes a new page.
"""

import select
import socket
from contextlib import suppress
from socketserver import BaseRequestHandler, ThreadingTCPServer
from urllib.parse import urlsplit

from tests.in_a_thread import ServesInAThread


class Radio(ServesInAThread, ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, service_url):
        super().__init__(("127.0.0.1", 0), _Tunnel)
        self.service = urlsplit(service_url)
        self.has_signal = True

    def carry(self, url):
        """The same address, reached through the tunnel."""
        return urlsplit(url)._replace(netloc=f"127.0.0.1:{self.server_address[1]}").geturl()

    def set_signal(self, phone, has_signal):
        self.has_signal = has_signal
        phone.context.set_offline(not has_signal)


class _Tunnel(BaseRequestHandler):
    def handle(self):
        radio, near = self.server, self.request
        address = radio.service.hostname, radio.service.port
        with suppress(OSError), socket.create_connection(address) as far:
            while True:
                ready = select.select([near, far], [], [])[0][0]
                data = ready.recv(65536)
                if not (data and radio.has_signal):
                    return
                (far if ready is near else near).sendall(data)
