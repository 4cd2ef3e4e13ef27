"""Holding NumPy's linear algebra to one thread while mortcore computes.

Its matrices are small, so extra threads only spin and starve the simulation's own. One thread also gives the
same rounding whatever the number of cores.
"""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from threading import Lock
from typing import Any

from threadpoolctl import ThreadpoolController

WORKERS = min(4, os.cpu_count() or 1)  # of mortcore's own

_lock = Lock()
_limit = ExitStack()
_users = 0


@cache
def _controller() -> Any:
    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit is the whole process's, so it is lifted only when the last thread that needs it is done."""
    global _users
    with _lock:
        if not _users:
            _limit.enter_context(_controller().limit(limits=1, user_api="blas"))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limit.close()
