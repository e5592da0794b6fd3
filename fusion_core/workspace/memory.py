"""Give memory back to the system while the server is quiet."""

import ctypes
import gc
import platform
import threading
import time
from functools import cache

import pyarrow as pa

from fusion_core.workspace.registry import REGISTRY

_SECONDS_BETWEEN_ROUNDS = 10
_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # from malloc.h
_MOST_BYTES_HELD = 4 << 20


@cache
def start_tidying() -> None:
    """Begin in the background, once per process: after the last visitor has left, no request would do it."""
    if _GLIBC:  # by default each thread's heap holds up to 64 MB of freed memory, out of malloc_trim's reach
        for option in (_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD):
            _GLIBC.mallopt(option, _MOST_BYTES_HELD)
    threading.Thread(target=_keep_tidy, name="gluefuse-tidying", daemon=True).start()


def _keep_tidy() -> None:
    owed = False
    while True:
        before = REGISTRY.changes
        time.sleep(_SECONDS_BETWEEN_ROUNDS)
        REGISTRY.watch_tabs(_SECONDS_BETWEEN_ROUNDS)
        if REGISTRY.changes != before or REGISTRY.busy:
            owed = True
        elif owed:  # not sooner, because a full collection stalls every page and fit
            give_back()
            owed = False


def give_back() -> None:
    """Python, Arrow and the C library each hold on to freed memory until they are told to let go."""
    gc.collect()
    pa.default_memory_pool().release_unused()
    if _GLIBC:
        _GLIBC.malloc_trim(0)
