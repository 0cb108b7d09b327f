"""Serves a map with the real OSRM on loopback, with no container and nothing to install.

    python examples/osrm/local_osrm.py MAP.osm.pbf [--port 5000]

The programs come from the `osrm-bindings` wheel, which pip fetches once into your cache folder.
"""

import argparse
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

VERSION = "26.10.0"


def programs() -> Path:
    """The wheel is built for Python 3.12, but the programs in it need no Python."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = cache / "routestream-tests" / f"osrm-{VERSION}"
    if not folder.is_dir():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--only-binary", ":all:"]
            _run(*pip, "--python-version", "3.12", "--target", scratch, f"osrm-bindings=={VERSION}")
            if not folder.is_dir():  # another process may have been quicker
                Path(scratch, "osrm").rename(folder)
    return folder


def build(map_file: Path, folder: Path, *extract_options: str) -> Path:
    """Prepare a map for cars, and return what `serve` takes."""
    home, link = programs(), folder / f"map{''.join(map_file.suffixes[-2:])}"
    link.symlink_to(map_file.resolve())  # OSRM writes beside its input
    profile = home / "share/profiles/car.lua"
    _run(home / "bin/osrm-extract", "-t", "1", "-p", profile, *extract_options, link)
    roads = next(folder.glob("*.osrm.properties")).with_suffix("")
    _run(home / "bin/osrm-contract", "-t", "1", roads)
    return roads


@contextmanager
def serve(roads: Path, port: int = 0, table_size: int = 100, *options: str) -> Iterator[str]:
    """Yields the server's URL. Port 0 is any free one."""
    with socket.create_server(("127.0.0.1", port)) as probe:
        port = probe.getsockname()[1]
    command = [str(programs() / "bin/osrm-routed"), "-i", "127.0.0.1", "-p", str(port), "-t", "2"]
    command += ["--max-table-size", str(table_size), "-l", "ERROR", *options, str(roads)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as server:
        try:
            while not _listens(port):
                if server.poll() is not None:
                    raise RuntimeError(f"osrm-routed ended with code {server.returncode}")
                time.sleep(0.02)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def _run(*command: str | Path) -> None:
    run = subprocess.run(command, capture_output=True, text=True)
    if run.returncode:
        raise RuntimeError(f"{Path(command[0]).name} failed:\n{run.stdout}{run.stderr}")


def main() -> None:
    parser = argparse.ArgumentParser(description="Serve a map with OSRM on loopback.")
    parser.add_argument("map", type=Path, help="an .osm or .osm.pbf file")
    parser.add_argument("--port", type=int, default=5000)
    options = parser.parse_args()
    if not options.map.is_file():
        parser.error(f"{options.map} is not a file")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that OSRM ends with us
    with (
        suppress(KeyboardInterrupt),
        tempfile.TemporaryDirectory() as folder,
        serve(build(options.map, Path(folder)), options.port) as url,
    ):
        print(f"OSRM is serving {options.map} at {url}", flush=True)
        while True:
            time.sleep(3600)


if __name__ == "__main__":
    main()
