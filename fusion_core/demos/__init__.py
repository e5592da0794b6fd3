"""Example studies whose true joint distribution is known."""

from fusion_core.demos.books import BOOKS
from fusion_core.demos.demo import Demo
from fusion_core.demos.health import HEALTH

DEMOS: dict[str, Demo] = {"books": BOOKS, "health": HEALTH}

__all__ = ["DEMOS", "Demo"]
