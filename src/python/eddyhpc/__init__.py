"""Runs the eddy-current solver EddyHpc, and opens its results. docs/python.md is the manual."""

from ._commands import check, example, fit, run, schema, sweep
from ._errors import CapacityError, EddyHpcError, EddyHpcWarning, InputError
from ._model import Model
from ._results import Results

__all__ = [
    "CapacityError", "EddyHpcError", "EddyHpcWarning", "InputError", "Model", "Results",
    "check", "example", "fit", "run", "schema", "sweep",
]
