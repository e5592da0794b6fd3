"""The child's side of `formats.isolation`: a line of JSON and a file in, a line of JSON and integer codes out."""

import importlib
import json
import sys

from fusion_core.errors import InputError
from fusion_core.surveys.formats.native.bounds import allow_memory

_READERS = {"excel": "workbook", "spss": "statistical", "stata": "statistical", "parquet": "columnar"}


def main() -> None:
    """Answer one request. Any failure but a refusal ends the process, which the parent reports as damage."""
    request = json.loads(sys.stdin.buffer.readline())
    data = sys.stdin.buffer.read()
    reader = importlib.import_module(f"{__package__}.{_READERS[request['kind']]}")
    allow_memory(20 * len(data))
    try:
        facts, codes = reader.read(data, request["name"], **request["keywords"])
    except InputError as error:
        facts, codes = {"refusal": str(error)}, []
    if len(set(map(len, codes))) > 1:
        raise ValueError("The columns differ in length.")
    sys.stdout.buffer.write(json.dumps(facts).encode() + b"\n")
    sys.stdout.buffer.writelines(codes)
