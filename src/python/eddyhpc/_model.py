"""A saved model, evaluated with numpy."""

import os
from pathlib import Path
from typing import Any, Optional, Union

import numpy as np
import numpy.typing as npt
import xarray as xr

from ._errors import InputError
from ._files import lines, open_file

_NEWEST_FORMAT = 2
_MATRICES = ("rate", "linkage", "readings", "resistance", "inductance", "direct_readings")


class Model:
    """One configuration's modes, a' + rate a = -linkage u'. It holds no circuit, and no coil's own resistance."""

    def __init__(self, path: Union[str, "os.PathLike[str]"], configuration: str = "background") -> None:
        with open_file(Path(path), "format", "a saved model", _NEWEST_FORMAT) as file:
            if f"{configuration}/rate" not in file:
                known = [name for name in file if f"{name}/rate" in file]
                raise InputError(f"{path}: the model has no configuration {configuration}. It has {', '.join(known)}.")
            self._matrices = {name: file[configuration][name][()] for name in _MATRICES}
            self._sensors = {
                name: (int(points.attrs["first_probe"]), int(points.attrs["probes"]), len(points))
                for name, points in file.get("sensors", {}).items()
            }
            self.inputs: list[str] = lines(file, "inputs")
            self.terminals: list[str] = self.inputs[:int(file["identity/counts"][1])]
            self.valid_hz: Optional[float] = float(file.attrs["valid_hz"]) if "valid_hz" in file.attrs else None

    def impedance(self, hz: npt.ArrayLike) -> xr.DataArray:
        """Z between the ports and coils, in ohms."""
        frequencies = self._within_range(hz)
        omega = 2j * np.pi * frequencies[:, None, None]
        whole = self._matrices["resistance"] + omega * (self._matrices["inductance"] + self._returned(frequencies, "linkage"))
        own = whole[:, :len(self.terminals), :len(self.terminals)]
        axes = [("hz", frequencies), ("voltage_at", self.terminals), ("current_in", self.terminals)]
        return xr.DataArray(own, coords=axes, name="Z", attrs={"units": "ohm"})

    def field(self, hz: npt.ArrayLike, sensor: str) -> xr.DataArray:
        """B at one of the sensors that the model was saved with, in tesla for a unit of each input."""
        if sensor not in self._sensors:
            raise InputError(f"the model has no sensor {sensor}. It has: {', '.join(self._sensors) or 'none'}.")
        frequencies, (first, count, points) = self._within_range(hz), self._sensors[sensor]
        values = (self._matrices["direct_readings"] + self._returned(frequencies, "readings"))[..., first:first + count]
        axes: list[Any] = [("hz", frequencies), ("input", self.inputs), ("point", np.arange(points))]
        axes += [("component", ["x", "y", "z"])] if count > points else []
        return xr.DataArray(values.reshape([len(own) for _, own in axes]), coords=axes, name="B", attrs={"units": "T"})

    def _within_range(self, hz: npt.ArrayLike) -> npt.NDArray[np.float64]:
        frequencies = np.asarray(hz, dtype=np.float64).ravel()
        if self.valid_hz is not None and np.any(np.abs(frequencies) > self.valid_hz):
            raise InputError(
                f"this Krylov model holds up to {self.valid_hz:.3g} Hz, and {np.abs(frequencies).max():.3g} Hz is beyond "
                "that. Save a new model from a case with that frequency.")
        return frequencies

    def _returned(self, frequencies: npt.NDArray[np.float64], outputs: str) -> Any:
        """Frequencies x inputs x outputs. An ideal mode keeps its flux at zero, at DC too."""
        rates, omega = self._matrices["rate"].ravel(), 2j * np.pi * frequencies[:, None]
        gains = np.where(rates == 0, -1, -omega / np.where(rates == 0, 1, rates + omega))
        return np.einsum("fn,ni,no->fio", gains, self._matrices["linkage"], self._matrices[outputs], optimize=True)
