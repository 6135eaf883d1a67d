"""Writes Python values as TOML."""

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._errors import InputError


def inline(value: Any) -> str:
    """A value in TOML's inline form. A key whose value is None is left out."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, (bool, str)):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, (int, float)):
        return repr(value)
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_pairs(value)) + " }"
    if isinstance(value, (list, tuple, range)):
        return "[" + ", ".join(inline(item) for item in value) + "]"
    raise InputError(f"a case cannot hold {value!r}. Give real numbers, text, lists and dicts.")


def document(case: Mapping[str, Any]) -> str:
    """A case whose files are relative to the working folder, for any other folder."""
    return "".join(f"{pair}\n" for pair in _pairs(_with_whole_paths(case)))


def _pairs(table: Mapping[str, Any]) -> list[str]:
    return [f"{inline(str(key))} = {inline(value)}" for key, value in table.items() if value is not None]


def _with_whole_paths(value: Any) -> Any:
    if isinstance(value, (list, tuple)):
        return [_with_whole_paths(item) for item in value]
    if not isinstance(value, Mapping):
        return value
    return {
        key: os.path.abspath(item) if key == "file" and isinstance(item, (str, os.PathLike)) else _with_whole_paths(item)
        for key, item in value.items()
    }
