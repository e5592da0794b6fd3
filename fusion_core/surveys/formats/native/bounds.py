"""Keep the child's memory in proportion to the file."""

import sys
from contextlib import suppress

from fusion_core.surveys.limits import check_shape, check_unpacked

_LEAST_MEMORY = 512 * 2**20
_BYTES_PER_CODE = 4


def allow_memory(size: int) -> None:
    """Make allocations fail beyond a fixed allowance plus ``size`` bytes. Only Linux enforces this."""
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # a stricter limit is already in force
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            _, hard = resource.getrlimit(resource.RLIMIT_DATA)
            resource.setrlimit(resource.RLIMIT_DATA, (_LEAST_MEMORY + size, hard))


def check_table(rows: int, columns: int, name: str) -> None:
    """Refuse a table past the limits. However well it compresses, each cell unpacks to a code at least."""
    check_shape(rows, columns, name)
    check_unpacked(rows * columns * _BYTES_PER_CODE, name)
