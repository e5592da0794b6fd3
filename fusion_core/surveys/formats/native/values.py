"""Typed cells as codes and text."""

import datetime as dt
import math
from array import array
from collections.abc import Hashable, Sequence
from typing import Any

Reading = tuple[dict[str, Any], list[Any]]


def factorize(cells: Sequence[Hashable]) -> tuple[list[Any], "array[int]"]:
    """The distinct cells, and each cell's place among them."""
    places = {cell: place for place, cell in enumerate(dict.fromkeys(cells))}
    return list(places), array("i", map(places.__getitem__, cells))


def as_text(value: object, digits: int = 15) -> str:
    """A cell as a person would type it, with "" for an empty one. Fractions keep ``digits`` significant digits."""
    if value is None:
        return ""
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        return str(int(value)) if value.is_integer() and abs(value) < 1e21 else f"{value:.{digits}g}"
    if isinstance(value, dt.datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, list):
        return ";".join(map(as_text, value))
    return str(value)
