"""results.h5 and sweep.h5 as xarray's arrays."""

import contextlib
import difflib
import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, Optional, Union

import h5py
import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from ._files import lines, open_file

_NAMED_BY_INPUTS = ("voltage_at", "current_in", "terminal", "input")

# Only some releases of xarray give these constructors types.
_variable: Callable[..., xr.Variable] = xr.Variable
_lazy: Callable[[BackendArray], object] = indexing.LazilyIndexedArray


class _Stored(BackendArray):
    """A dataset that is read only where it is indexed."""

    def __init__(self, dataset: Any) -> None:
        self.dataset, self.shape, self.dtype = dataset, dataset.shape, dataset.dtype

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self._read)

    def __deepcopy__(self, memo: Any) -> "_Stored":
        return self

    def _read(self, key: Any) -> Any:
        if not self.dataset:
            raise ValueError("the results are closed. Load an array before closing them.")
        return np.asarray(self.dataset[key])


class Results(Mapping[str, xr.DataArray]):
    """The datasets of a run or a sweep, by their paths. Each has named axes, its units, and its error as a coordinate."""

    def __init__(self, path: Union[str, "os.PathLike[str]"]) -> None:
        """Opens a file, or the one in a folder."""
        self.path = Path(path)
        if self.path.is_dir():
            self.path /= "sweep.h5" if not (self.path / "results.h5").exists() else "results.h5"
        self._file = open_file(self.path, "complete", "a results file")
        self._cleanup = contextlib.ExitStack()
        self._swept = lines(self._file, "swept")

    @property
    def is_complete(self) -> bool:
        """False if the run was interrupted, so that datasets may be missing or end in zeros."""
        return bool(self._file.attrs["complete"])

    @property
    def configurations(self) -> list[str]:
        """The background, and then each flaw."""
        return lines(self._file, "configurations")

    @property
    def warnings(self) -> list[str]:
        return lines(self._file, "warnings")

    @property
    def mesh_error(self) -> Optional[float]:
        """The largest estimated relative error, if it is known."""
        error = self._file.attrs.get("mesh_error")
        return None if error is None else float(error)

    def __getitem__(self, path: str) -> xr.DataArray:
        path = path.strip("/")
        if not isinstance(self._file.get(path or "/"), h5py.Dataset):
            nearest = difflib.get_close_matches(path, list(self), cutoff=0)
            raise KeyError(f"{self.path} has no dataset {path}. The nearest are {', '.join(nearest)}.")
        variable = self._variable(path)
        coordinates = self._coordinates(path, variable)
        if f"error/{path}" in self._file:
            error = self._variable(f"error/{path}")
            has_one_row = "any_time" in error.dims and "any_time" not in variable.dims
            coordinates["error"] = error.isel(any_time=0) if has_one_row else error
        array = xr.Dataset({"values": variable}, coords=coordinates)["values"]
        array.name = path
        return array

    def __iter__(self) -> Iterator[str]:
        names: list[str] = []
        self._file.visit(names.append)
        shown = (name for name in names if name.split("/")[0] not in ("error", "view"))
        return (name for name in shown if isinstance(self._file[name], h5py.Dataset))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __repr__(self) -> str:
        return "\n  ".join([f"<eddyhpc.Results {self.path}>", *self])

    def __enter__(self) -> "Results":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Arrays that have not been loaded are then unreadable, and the files of a run without `out` are gone."""
        self._file.close()
        self._cleanup.close()

    def _variable(self, path: str) -> xr.Variable:
        dataset = self._file[path]
        names = [axis.label or self._unlabelled(path, index) for index, axis in enumerate(dataset.dims)]
        attributes = {key: value for key, value in dataset.attrs.items() if not key.isupper()}
        return _variable(names, _lazy(_Stored(dataset)), attributes)

    def _unlabelled(self, path: str, axis: int) -> str:
        """The first release names no axes."""
        analysis, quantity = [*path.removeprefix("error/").split("/"), "", ""][1:3]
        if axis < len(self._swept):
            return path.split("/")[1] if path.startswith("parameters/") else self._swept[axis]
        if axis > 0 or analysis not in ("frequency", "transient"):
            return f"axis_{axis}"
        return "hz" if analysis == "frequency" or quantity in ("hz", "spectrum", "signature") else "time"

    def _shared(self, path: str) -> tuple[list[str], Any]:
        """A dataset without the leading axes of a sweep if it is the same at every point, and the axes that are left."""
        values = self._file[path][()]
        first = values[(0,) * len(self._swept)]
        return ([], first) if np.all(values == first) else (self._swept, values)

    def _coordinates(self, path: str, variable: xr.Variable) -> dict[str, Any]:
        parts, sizes = path.split("/"), variable.sizes
        found: dict[str, Any] = {name: self._file[f"parameters/{name}"][()] for name in self._swept if name in sizes}
        for name, units in (("hz", "Hz"), ("time", "s")):
            if name in sizes and (rows := f"{'/'.join(parts[:2])}/{name}") in self._file:
                leading, values = self._shared(rows)
                found[f"{name}_at_point" if leading else name] = ([*leading, name], values, {"units": units})
        found.update({name: lines(self._file, "inputs")[:sizes[name]] for name in _NAMED_BY_INPUTS if name in sizes})
        found.update({name: ["x", "y", "z"] for name in ("component", "coordinate") if name in sizes})
        if "mode" in sizes:
            found["mode"] = np.arange(1, sizes["mode"] + 1)
        along = [name for name in ("row", "position", "point") if name in sizes]
        points = f"{'sensors' if 'point' in sizes else 'scans'}/{parts[-1]}"
        if along and points != path and points in self._file:
            leading, values = self._shared(points)
            for index, axis in enumerate("xyz"):
                found.setdefault(axis, ([*leading, *along], values[..., index], {"units": "m"}))
        return found
