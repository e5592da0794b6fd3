"""Bring the manifest of an earlier format up to date, before the schema checks it."""

from collections.abc import Callable
from typing import Any

from fusion_core.project import schema

Manifest = dict[str, Any]

MIGRATIONS: dict[int, Callable[[Manifest], Manifest]] = {}
"""Version N -> a function from a manifest of that version to one of N + 1. It works on JSON, never on the classes."""


def migrated(manifest: Manifest) -> Manifest:
    for version in range(manifest["format_version"], schema.FORMAT_VERSION):
        manifest = MIGRATIONS[version](manifest) | {"format_version": version + 1}
    return manifest
