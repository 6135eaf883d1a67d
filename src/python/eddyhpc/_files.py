"""Opens the program's HDF5 files."""

from pathlib import Path
from typing import Any

import h5py

from ._errors import InputError


def open_file(path: Path, marker: str, kind: str, newest: int = 1) -> Any:
    """Opens a file whose root has an attribute. It takes no lock, so a later run may replace it."""
    try:
        file = h5py.File(path, "r", locking=False)
    except OSError as error:
        raise InputError(f"{path}: this cannot be opened as {kind}: {error}") from None
    if marker not in file.attrs or file.attrs.get("format_version", 0) > newest:
        file.close()
        raise InputError(f"{path}: this is not {kind}, or is from a newer EddyHpc.")
    return file


def lines(file: Any, attribute: str) -> list[str]:
    """An attribute of the root that holds one item on each line."""
    return [line for line in str(file.attrs.get(attribute, "")).split("\n") if line]
