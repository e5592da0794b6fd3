"""A project's bulky contents, each stored once under the SHA-256 of its bytes."""

import hashlib
import io
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from fusion_core.surveys.limits import check_shape

T = TypeVar("T")
PART_NAME = re.compile("[0-9a-f]{64}")


class PartWriter:
    """Hands new parts to `store`. It remembers what each object came to, so saving one again costs nothing."""

    def __init__(self, store: Callable[[str, bytes], None]) -> None:
        self._store = store
        self._records: WeakKeyDictionary[object, Any] = WeakKeyDictionary()

    def once(self, owner: object, record: Callable[[], T]) -> T:
        if owner not in self._records:
            self._records[owner] = record()
        return self._records[owner]

    def forget(self, stale: Callable[[Any], bool]) -> None:
        """Drop the remembered records that `stale` picks, because their parts are gone."""
        for owner in [owner for owner, record in self._records.items() if stale(record)]:
            del self._records[owner]

    def content(self, content: bytes) -> str:
        name = hashlib.sha256(content).hexdigest()
        self._store(name, content)
        return name

    def arrays(self, owner: object, names: Iterable[str]) -> dict[str, str]:
        """The part for each of these attributes."""
        return self.once(owner, lambda: {name: self.array(getattr(owner, name)) for name in names})

    def array(self, values: np.ndarray) -> str:
        file = io.BytesIO()
        np.save(file, values, allow_pickle=False)
        return self.content(file.getvalue())

    def frame(self, data: pd.DataFrame) -> dict[str, Any]:
        """Columns go by position, since their names may repeat."""
        columns = [_storable(column) for _, column in data.items()]
        file = io.BytesIO()
        pq.write_table(pa.table(columns, [str(place) for place in range(len(columns))]), file, compression="zstd")
        return {"columns": list(data.columns), "part": self.content(file.getvalue())}


def _storable(column: pd.Series) -> Any:
    try:
        return pa.array(column)
    except (pa.ArrowException, OverflowError):  # mixed types
        return pa.array(column.map(str, na_action="ignore").astype("str"))


class PartReader:
    """Reads parts through `fetch`, and raises ValueError for one that is not as it was written."""

    def __init__(self, fetch: Callable[[str], bytes]) -> None:
        self._fetch = fetch
        self._made: dict[str, Any] = {}

    def once(self, key: str, make: Callable[[], T]) -> T:
        """Share what several fits have in common."""
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]

    def content(self, name: str) -> bytes:
        if not PART_NAME.fullmatch(name) or hashlib.sha256(content := self._fetch(name)).hexdigest() != name:
            raise ValueError("a part does not match its checksum")
        return content

    def arrays(self, record: Mapping[str, str], kinds: Mapping[str, tuple[type, int]]) -> dict[str, np.ndarray]:
        """The arrays that a record names, each of the type and dimensions given for its key."""
        return {key: self._array(record[key], *kind) for key, kind in kinds.items()}

    def _array(self, name: str, dtype: type, dimensions: int) -> np.ndarray:
        values = self.once(name, lambda: np.lib.format.read_array(io.BytesIO(self.content(name)), allow_pickle=False))
        if values.dtype != dtype or values.ndim != dimensions or not np.isfinite(values).all():
            raise ValueError("an array is not of the kind expected")
        return values

    def frame(self, record: dict[str, Any]) -> pd.DataFrame:
        file = pq.ParquetFile(io.BytesIO(self.content(record["part"])))
        check_shape(file.metadata.num_rows, 1, "a table in the project")
        return file.read().to_pandas().set_axis(record["columns"], axis="columns")
