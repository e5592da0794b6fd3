"""Run a native reader in a child process, which a damaged file can crash or hang without harm to this one."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fusion_core.errors import InputError
from fusion_core.surveys.formats.sniff import DESCRIPTIONS, Format

_LEAST_SECONDS = 60
_SECONDS_PER_MEGABYTE = 10

# An empty stand-in for the package spares the child `fusion_core/__init__.py`, which imports numba.
_START = """
import sys, types
package = sys.modules["fusion_core"] = types.ModuleType("fusion_core")
package.__path__ = [sys.argv[1]]
from fusion_core.surveys.formats.native.child import main
main()
"""
# Thread pools and Arrow's own allocator reserve memory that would count against the child's bound.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "ARROW_DEFAULT_MEMORY_POOL": "system"}


def read_isolated(kind: Format, data: bytes, name: str, **keywords: object) -> tuple[dict[str, Any], list[np.ndarray]]:
    """Read a file with the reader for its kind in `formats.native`.

    Returns
    -------
    facts
        What the reader found. ``facts["columns"]`` has a dict per column, with its distinct ``values``.
    codes
        For each column, each row's place in those values.
    """
    seconds = _LEAST_SECONDS + _SECONDS_PER_MEGABYTE * len(data) / 2**20
    request = json.dumps({"kind": kind, "name": name, "keywords": keywords}).encode()
    command = [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[2])]
    try:
        child = subprocess.run(
            command, input=request + b"\n" + data, capture_output=True, timeout=seconds, env=os.environ | _ENVIRONMENT
        )
    except subprocess.TimeoutExpired as error:
        raise InputError(
            f"'{name}' was still not read after {seconds:.0f} seconds, so it may be damaged. "
            "Export it again, or save it as CSV."
        ) from error
    if child.returncode:
        raise _failure(kind, name, child.stderr.decode(errors="replace"))
    end = child.stdout.index(b"\n")
    facts = json.loads(child.stdout[:end])
    if "refusal" in facts:
        raise InputError(facts["refusal"])
    codes = np.frombuffer(memoryview(child.stdout)[end + 1 :], dtype=np.intc)
    return facts, np.split(codes, len(facts["columns"])) if facts["columns"] else []


def _failure(kind: Format, name: str, log: str) -> Exception:
    if "ModuleNotFoundError" in log:
        return ImportError(f"The reader for {DESCRIPTIONS[kind]} is not installed:\n{log}")
    if "MemoryError" in log or "memory allocation" in log:
        stray = " or has a stray cell far from its table, which you can delete" if kind == "excel" else ""
        error = InputError(
            f"'{name}' needs far more memory than a file of its size should. It is damaged{stray}. "
            "Export it again, or save it as CSV."
        )
    else:
        error = InputError(
            f"'{name}' cannot be read as {DESCRIPTIONS[kind]}: it is damaged or cut short. Download or export it again."
        )
    error.__cause__ = RuntimeError(log[-2000:])
    return error


def spelt_out(texts: list[str | None], codes: np.ndarray) -> pd.api.extensions.ExtensionArray:
    """A column of text, from its distinct texts and each row's place among them."""
    return pd.array(texts, dtype="str").take(codes)
