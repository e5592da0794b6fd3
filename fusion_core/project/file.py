"""A project as one zip file."""

import os
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import IO

from fusion_core.errors import InputError
from fusion_core.fitting.fitted import Fitted
from fusion_core.output.atomic import Destination, writing
from fusion_core.project.contents import MANIFEST, NewerFormatError, Project, read_manifest, write_manifest
from fusion_core.project.parts import PartReader, PartWriter

Source = str | os.PathLike[str] | IO[bytes]
_MOST_UNPACKED = 8_000_000_000
_LARGEST_MANIFEST = 200_000_000


def save_project(project: Project, destination: Destination) -> None:
    with writing(destination) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:

        def store(name: str, content: bytes) -> None:
            if f"parts/{name}" not in archive.namelist():
                archive.writestr(f"parts/{name}", content)

        archive.writestr(MANIFEST, write_manifest(project, PartWriter(store)))


def open_project(source: Source, name: str | None = None) -> Project:
    """Read a project from a path or a binary file. Whatever is wrong with it raises `InputError`."""
    is_path = isinstance(source, str | os.PathLike)
    name = name or Path(str(source if is_path else getattr(source, "name", "the project file"))).name
    if is_path and not Path(str(source)).is_file():
        raise InputError(f"There is no file at '{source}'. Check the path.")
    try:
        with zipfile.ZipFile(source) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
            if unpacked > _MOST_UNPACKED or archive.getinfo(MANIFEST).file_size > _LARGEST_MANIFEST:
                raise ValueError("it unpacks to more than any project does")
            return read_manifest(archive.read(MANIFEST), PartReader(lambda part: archive.read(f"parts/{part}")), name)
    except NewerFormatError:
        raise
    except PermissionError as error:
        raise InputError(f"'{name}' cannot be read: {error.strerror}. Check its permissions.") from error
    except Exception as error:  # zip, JSON, numpy and Arrow each have errors of their own
        raise InputError(
            f"'{name}' is damaged, or is not a gluefuse project. Save or download it again, or open an earlier copy."
        ) from error


def save_fit(fit: Fitted, destination: Destination) -> None:
    """Save a fit, along with the rest of the project that it was loaded from, if any."""
    origin = fit.origin if isinstance(fit.origin, Project) else Project()
    save_project(replace(origin, fits=origin.fits | {origin.main: fit}), destination)
