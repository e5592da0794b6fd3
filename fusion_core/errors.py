"""The one error that users are meant to see."""

from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used. The message names the file, column or row, and the remedy."""


def listed(items: Iterable[object], most: int = 6) -> str:
    """Quote the first few items for a message: ``'a', 'b' and 3 more``."""
    quoted = [f"'{item}'" if isinstance(item, str) else str(item) for item in items]
    shown = ", ".join(quoted[:most])
    return shown if len(quoted) <= most else f"{shown} and {len(quoted) - most:,} more"
