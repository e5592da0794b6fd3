"""Parquet files, through pyarrow."""

from array import array
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from fusion_core.surveys.formats.native.bounds import allow_memory, check_table
from fusion_core.surveys.formats.native.values import Reading, as_text, factorize
from fusion_core.surveys.limits import check_unpacked


def read(data: bytes, name: str) -> Reading:
    """Each column's distinct values. Those of a dictionary column are in the dictionary's order."""
    file = pq.ParquetFile(pa.BufferReader(data), page_checksum_verification=True, pre_buffer=False)
    meta, names = file.metadata, file.schema_arrow.names
    check_table(meta.num_rows, len(names), name)
    unpacked = sum(meta.row_group(group).total_byte_size for group in range(meta.num_row_groups))
    check_unpacked(unpacked, name)
    allow_memory(20 * len(data) + 8 * unpacked + meta.num_rows * (4 * len(names) + 400))

    columns, codes = [], []
    for place, column in enumerate(names):
        cells = file.reader.read_column(place).combine_chunks()
        cells.validate(full=True)
        values, places = _coded(cells)
        texts = [as_text(value, 7 if cells.type == pa.float32() else 15) for value in values]
        # pandas sorts the categories alphabetically when nobody has given them an order.
        is_ordered = pa.types.is_dictionary(cells.type) and (cells.type.ordered or texts != sorted(texts))
        columns.append({"name": column, "values": [*texts, ""], "is_ordered": is_ordered})
        codes.append(places)
    return {"columns": columns}, codes


def _coded(cells: Any) -> tuple[list[Any], "array[int]"]:
    """The distinct values, and each row's place among them: -1 for a null."""
    if pa.types.is_nested(cells.type) or pa.types.is_null(cells.type) or isinstance(cells.type, pa.BaseExtensionType):
        return factorize([as_text(cell) for cell in cells.to_pylist()])
    coded = cells if pa.types.is_dictionary(cells.type) else cells.dictionary_encode(null_encoding="encode")
    indices, places = coded.indices.cast(pa.int32()), array("i")
    if indices.null_count:
        places.extend(-1 if place is None else place for place in indices.to_pylist())
    elif len(indices):
        places.frombytes(indices.buffers()[1].slice(indices.offset * 4, len(indices) * 4).to_pybytes())
    return coded.dictionary.to_pylist(), places
