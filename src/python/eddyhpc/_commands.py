"""The program's commands."""

import contextlib
import json
import os
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, Optional, Union

from . import _program, _toml
from ._errors import EddyHpcWarning
from ._results import Results

PathLike = Union[str, "os.PathLike[str]"]
Case = Union[PathLike, Mapping[str, Any]]
Overrides = Optional[Mapping[str, Any]]
Progress = Union[bool, Callable[[str], object]]


def run(
    case: Case, *, set: Overrides = None, ranks: int = 1, out: Optional[PathLike] = None, progress: Progress = True,
    model: Optional[PathLike] = None, save_model: Optional[PathLike] = None, resume: bool = False,
) -> Results:
    """Solves a case, given as a path or a dict.

    `set` changes keys, as {"frequency.hz": [50]}; None removes one. Without `out` the files last as long as the results.
    `progress` prints the program's lines, or hands each to a function.
    """
    options = [*_option("--model", model), *_option("--save-model", save_model), *(["--resume"] if resume else [])]
    return _solve("run", case, set, ranks, out, progress, options)


def sweep(
    case: Case, *, set: Overrides = None, ranks: int = 1, out: Optional[PathLike] = None, progress: Progress = True,
    resume: bool = False,
) -> Results:
    """Solves every combination in the case's [sweep]. Each array has a leading axis for each parameter."""
    return _solve("sweep", case, set, ranks, out, progress, ["--resume"] if resume else [])


def fit(
    case: Case, *, set: Overrides = None, ranks: int = 1, out: Optional[PathLike] = None, progress: Progress = True,
) -> Results:
    """Finds the parameters of the case's [fit]. Each is results["fit/NAME"], with the attribute sigma."""
    return _solve("fit", case, set, ranks, out, progress, [])


def check(case: Case, *, set: Overrides = None, ranks: int = 1) -> str:
    """Checks a case without solving it, and returns its size and its memory on so many ranks."""
    with _case_file(case) as path:
        return _printed(["check", path, "--ranks", str(ranks), *_overrides(set)])


def example(name: str, folder: Optional[PathLike] = None) -> Path:
    """Writes a built-in example into a folder, by default one of its name, and returns its case file."""
    place = Path(folder or name)
    _printed(["example", name, os.fspath(place)])
    return place / "case.toml"


def schema() -> dict[str, Any]:
    """The JSON Schema of a case."""
    return dict(json.loads(_printed(["schema"])))


def _option(flag: str, path: Optional[PathLike]) -> list[str]:
    return [] if path is None else [flag, os.path.abspath(path)]


def _overrides(changes: Overrides) -> list[str]:
    pairs = [f"{key}={'' if value is None else _toml.inline(value)}" for key, value in (changes or {}).items()]
    return ["--set", *pairs] if pairs else []


def _printed(arguments: list[str]) -> str:
    lines: list[str] = []
    _program.execute(arguments, 1, lines.append)
    return "\n".join(lines)


@contextlib.contextmanager
def _case_file(case: Case) -> Iterator[str]:
    if not isinstance(case, Mapping):
        yield os.fspath(case)
        return
    with tempfile.TemporaryDirectory(prefix="eddyhpc-case-") as folder:
        path = Path(folder) / "case.toml"
        path.write_text(_toml.document(case), encoding="utf-8")
        yield str(path)


def _solve(
    command: str, case: Case, changes: Overrides, ranks: int, out: Optional[PathLike], progress: Progress,
    options: list[str],
) -> Results:
    def on_line(line: str) -> None:
        if callable(progress):
            progress(line)
        elif progress:
            print(line, flush=True)

    with contextlib.ExitStack() as unless_solved, _case_file(case) as path:
        folder = Path(out or unless_solved.enter_context(tempfile.TemporaryDirectory(prefix="eddyhpc-")))
        _program.execute([command, path, *_option("--out", folder), *options, *_overrides(changes)], ranks, on_line)
        results = Results(folder / ("sweep.h5" if command == "sweep" else "results.h5"))
        results._cleanup.push(unless_solved.pop_all())
    for text in results.warnings if progress is not True else []:
        warnings.warn(text, EddyHpcWarning, stacklevel=3)
    return results
