"""Compiled code on disk, keyed by a hash of every source file that goes into it.

Numba's own key covers only the entry point's file, and goes stale when a kernel changes.
"""

import fcntl
import gc
import hashlib
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching
from numba.core.compiler_lock import global_compiler_lock

_PACKAGE = Path(__file__).parent.parent
_COMPILED = (
    "constraints/*.py",
    "live/kernels.py",
    "entry.py",
    "problem.py",
    "jit/*.py",
    "plan/*.py",
    "insertion/*.py",
    "search/**/*.py",
)


def cache_folder() -> Path:
    """Where this version of the kernels is kept."""
    root = os.environ.get("ROUTESTREAM_CACHE_DIR")
    if not root:
        home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
        root = os.path.join(home, "routestream")
    digest = hashlib.sha256(f"{numba.__version__} {sys.version_info[:2]}".encode())
    digest.update(b"checked" if numba.config.BOUNDSCHECK else b"")
    for pattern in _COMPILED:
        for source in sorted(_PACKAGE.glob(pattern)):
            digest.update(source.read_bytes())
    return Path(root, f"kernels-{digest.hexdigest()[:16]}")


class _Locator(caching._CacheLocator):  # type: ignore[misc]
    def get_cache_path(self) -> str:
        return str(cache_folder())

    def get_source_stamp(self) -> int:
        return 0

    def get_disambiguator(self) -> str:
        return "0"

    @classmethod
    def from_function(cls, _function: Any, _path: str) -> _Locator:
        return cls()


class _Storage(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Storage


@contextmanager
def _alone(folder: Path) -> Iterator[None]:
    """Processes that start together wait for one of them to compile."""
    with ExitStack() as stack:
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            fcntl.flock(stack.enter_context((folder / "lock").open("w")), fcntl.LOCK_EX)
        yield


@contextmanager
def _no_collection() -> Iterator[None]:
    """Compiling makes millions of objects, and collecting them takes a tenth of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _load(cache: _Cache, dispatcher: Any, signature: Any) -> bool:
    with global_compiler_lock, suppress(OSError, EOFError, pickle.UnpicklingError):
        compiled = cache.load_overload(signature, dispatcher.targetctx)
        if compiled is not None:
            dispatcher.add_overload(compiled)
    return bool(dispatcher.overloads)


def load_or_compile(dispatcher: Any, signature: Any, announce: Callable[[str], object]) -> None:
    """Readies the dispatcher. A cache that is damaged or cannot be written costs only time."""
    cache = _Cache(dispatcher.py_func)
    if _load(cache, dispatcher, signature):
        return
    announce("Compiling the solver for this machine. It takes under a minute, and only once.")
    with _alone(Path(cache.cache_path)):
        if _load(cache, dispatcher, signature):
            return
        with _no_collection():
            dispatcher.compile(signature)
        try:
            with suppress(EOFError, pickle.UnpicklingError):
                cache.save_overload(signature, dispatcher.overloads[signature])
                return
            cache.flush()
            cache.save_overload(signature, dispatcher.overloads[signature])
        except OSError as error:
            announce(
                f"The compiled solver cannot be kept in {cache.cache_path} ({error.strerror}), so"
                " the next start compiles again. Set ROUTESTREAM_CACHE_DIR to a writable folder."
            )
