"""A file exactly as the user gave it."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes = field(repr=False)

    @cached_property
    def digest(self) -> str:
        """Identifies the bytes."""
        return hashlib.sha256(self.content).hexdigest()
