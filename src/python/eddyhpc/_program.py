"""Starts the program on some ranks, and ends them all if Python is interrupted."""

import contextlib
import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from ._errors import CapacityError, EddyHpcError, InputError

_ERRORS = {2: InputError, 3: CapacityError}
_SECONDS_TO_END = 10

# Debian's package for each thing that the program needs, by the start of its name.
_PACKAGES = {
    "libmpi": "openmpi-bin",
    "libscalapack": "libscalapack-openmpi-dev",
    "libblas": "libopenblas-dev",
    "liblapack": "libopenblas-dev",
    "libopenblas": "libopenblas-dev",
    "libcholmod": "libsuitesparse-dev",
    "libdmumps": "libmumps-dev",
    "libmumps": "libmumps-dev",
}

# The user has asked for these ranks, so the launcher is not to refuse them. Their own settings come first.
_LAUNCHER_DEFAULTS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}


def execute(arguments: Sequence[str], ranks: int, on_line: Callable[[str], object]) -> None:
    """Hands each line that the program prints to a function, and raises its failure."""
    program = _find_program()
    command = [*_launcher(ranks), _find_dotnet(), str(program), *arguments]
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as errors:
        with subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors, encoding="utf-8",
            errors="replace", env={**_LAUNCHER_DEFAULTS, **os.environ}, start_new_session=True,
        ) as process:
            try:
                for line in process.stdout or []:
                    on_line(line.rstrip("\n"))
                process.wait()
            except BaseException:
                _end(process)
                raise
        if process.returncode != 0:
            errors.seek(0)
            raise _failure(process.returncode, errors.read(), program.parent)


def _find_program() -> Path:
    """EDDYHPC_PROGRAM, or the wheel's own, or that of the checkout that this file is in."""
    here = Path(__file__).resolve().parent
    named = os.environ.get("EDDYHPC_PROGRAM")
    checkout = here.parent.parent.parent
    places = [Path(named)] if named else [here / "program" / "EddyHpc.dll", checkout / "build" / "EddyHpc.dll"]
    for place in places:
        if place.is_file():
            return place
    raise EddyHpcError(f"the program is not at {places[0]}. Install the wheel, or run scripts/build in a checkout.")


def _find_dotnet() -> str:
    folders = [os.environ.get("PATH", ""), os.environ.get("DOTNET_ROOT", ""), os.path.expanduser("~/.dotnet")]
    found = shutil.which("dotnet", path=os.pathsep.join(folder for folder in folders if folder))
    if found is None:
        raise EddyHpcError("dotnet is not on the PATH. Install the .NET 10 runtime from https://dot.net.")
    return found


def _launcher(ranks: int) -> list[str]:
    if ranks < 1:
        raise InputError(f"ranks must be 1 or more; found {ranks}.")
    if ranks > 1 and shutil.which("mpiexec") is None:
        raise EddyHpcError("mpiexec is not on the PATH. Install Open MPI (apt-get install openmpi-bin), or use one rank.")
    return ["mpiexec", "-n", str(ranks)] if ranks > 1 else []


def _end(process: "subprocess.Popen[str]") -> None:
    """The first signal lets the program leave results that can be resumed."""
    with contextlib.suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGTERM)
        try:
            process.wait(_SECONDS_TO_END)
        except (subprocess.TimeoutExpired, KeyboardInterrupt):
            os.killpg(process.pid, signal.SIGKILL)


def _failure(code: int, text: str, folder: Path) -> EddyHpcError:
    missing = _missing_libraries(folder) if code not in _ERRORS else []
    if missing:
        packages = {package for start, package in _PACKAGES.items() if any(name.startswith(start) for name in missing)}
        return EddyHpcError(
            f"these system libraries are missing: {', '.join(missing)}. "
            f"On Debian or Ubuntu: apt-get install {' '.join(sorted(packages))}")
    messages = [line[len("error: "):] for line in text.splitlines() if line.startswith("error: ")]
    return _ERRORS.get(code, EddyHpcError)(messages[0] if messages else f"it ended with code {code}: {text.strip()}")


def _missing_libraries(folder: Path) -> list[str]:
    if shutil.which("ldd") is None:
        return []
    listed = subprocess.run(["ldd", *map(str, folder.glob("*.so"))], capture_output=True, text=True).stdout
    return sorted({line.split()[0] for line in listed.splitlines() if "not found" in line})
