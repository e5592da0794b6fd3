"""Carry values between memory and JSON, checking each against its kind."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from types import UnionType
from typing import Any


class SchemaError(ValueError):
    """A value is not as the schema has it."""


@dataclass(frozen=True, eq=False)
class Record:
    """A JSON object with fixed keys. Any other key is refused, on writing as on reading.

    Attributes
    ----------
    required, optional
        A stored key -> its kind: a `Record`, a type or a union of types. ``[kind]`` is a list, ``(kind,)`` is a list
        that is held as a tuple, and ``{str: kind}`` is an object with any keys.
    makes
        What reading calls, with the values as keywords.
    held_as
        A stored key -> its name in memory, where the two differ.
    """

    required: Mapping[str, Any] = field(default_factory=dict)
    optional: Mapping[str, Any] = field(default_factory=dict)
    makes: Callable[..., Any] = dict
    held_as: Mapping[str, str] = field(default_factory=dict)

    def write(self, held: Any) -> dict[str, Any]:
        """The stored form of a dataclass, or of its keywords."""
        keys = {name: key for key, name in self.held_as.items()}
        return self._carry({keys.get(name, name): value for name, value in keywords_of(held).items()}, writing=True)

    def read(self, stored: Any) -> Any:
        """What a stored form stands for."""
        _expect(stored, dict)
        values = self._carry(stored, writing=False)
        return self.makes(**{self.held_as.get(key, key): value for key, value in values.items()})

    def _carry(self, values: dict[str, Any], writing: bool) -> dict[str, Any]:
        kinds = {**self.required, **self.optional}
        unknown, lacking = sorted(values.keys() - kinds.keys()), sorted(self.required.keys() - values.keys())
        if unknown or lacking:
            raise SchemaError(f"keys that project/schema.py does not have: {unknown}; keys that it needs: {lacking}")
        return {key: _carry(value, kinds[key], writing) for key, value in values.items()}


def keywords_of(held: Any) -> dict[str, Any]:
    """Every field of a dataclass, so that one which the schema lacks is refused and never quietly dropped."""
    return held if isinstance(held, dict) else {each.name: getattr(held, each.name) for each in fields(held)}


def _carry(value: Any, kind: Any, writing: bool) -> Any:
    if isinstance(kind, Record):
        return kind.write(value) if writing else kind.read(value)
    if isinstance(kind, dict):
        _expect(value, dict)
        return {key: _carry(item, kind[str], writing) for key, item in value.items()}
    if isinstance(kind, list | tuple):
        _expect(value, list | tuple)
        items = [_carry(item, kind[0], writing) for item in value]
        return items if writing else type(kind)(items)
    _expect(value, kind)
    return value


def _expect(value: object, kind: type | UnionType) -> None:
    # To Python a bool is an int.
    if not isinstance(value, kind) or (isinstance(value, bool) and kind is not bool):
        raise SchemaError(f"expected {kind}, not {type(value).__name__}")
