"""What judgements need of a fit on every edit, worked out once."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from mortcore.arrays import Floats
from mortcore.cache import CACHE
from mortcore.models.base import Fit

T = TypeVar("T")

_KEPT: WeakKeyDictionary[Fit, dict[Hashable, Any]] = WeakKeyDictionary()


def kept_with(fit: Fit, name: Hashable, compute: Callable[[], T]) -> T:
    """A small value that lives as long as the fit does. It must not refer to the fit."""
    kept = _KEPT.setdefault(fit, {})
    if name not in kept:
        kept[name] = compute()
    return kept[name]


def cached_for(fit: Fit, key: Hashable, compute: Callable[[], T]) -> T:
    """A large value, in the bounded cache. A token stands for the fit, which a key would keep in memory."""
    return CACHE.get("judged", (kept_with(fit, "token", object), key), compute)


def log_baseline(fit: Fit, steps: int) -> Floats:
    """`fit.log_central(steps)`, cached and read-only."""

    def compute() -> Floats:
        log_rates = np.array(fit.log_central(steps))
        log_rates.flags.writeable = False
        return log_rates

    return cached_for(fit, ("baseline", steps), compute)
