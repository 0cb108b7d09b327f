"""Fetches the jars of Apache Kafka with Maven, once, into the user's cache folder."""

import hashlib
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

POM = Path(__file__).with_name("pom.xml")


def missing_tool():
    """Name what a broker on loopback needs and this machine lacks, if anything."""
    if shutil.which("java") is None:
        return "Java 25"
    if not _folder().is_dir() and shutil.which("mvn") is None:
        return "Maven"
    return None


def class_path():
    folder = _folder()
    if not folder.is_dir():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            libs = Path(scratch, "libs")
            command = ["mvn", "-B", "-q", "-f", POM, "dependency:copy-dependencies"]
            command += ["-DincludeScope=runtime", f"-DoutputDirectory={libs}"]
            run = subprocess.run(command, capture_output=True, text=True)
            if run.returncode:
                raise RuntimeError(f"Maven could not fetch Kafka:\n{run.stdout}{run.stderr}")
            if not folder.is_dir():  # another test run may have been quicker
                libs.rename(folder)
    return str(folder / "*")


def _folder():
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    digest = hashlib.sha256(POM.read_bytes()).hexdigest()[:12]
    return cache / "routestream-tests" / f"kafka-{digest}"
