"""Work that is done once for an object, and forgotten with it."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

Owner = TypeVar("Owner")
T = TypeVar("T")


def once_each(compute: Callable[[Owner], T]) -> Callable[[Owner], T]:
    """Keep a function's value for as long as its argument lives. The value must not refer to the argument."""
    kept: WeakKeyDictionary[Owner, T] = WeakKeyDictionary()

    @wraps(compute)
    def remembered(owner: Owner) -> T:
        if owner not in kept:
            kept[owner] = compute(owner)
        return kept[owner]

    return remembered
