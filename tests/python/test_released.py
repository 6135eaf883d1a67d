"""The release's names and files, in tests/released, serve as they did. New names may join them."""

import inspect
import re
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

import eddyhpc
from eddyhpc import _program

RELEASED = Path(__file__).parents[1] / "released"
MODELS = sorted(path.name.removesuffix("-model.h5") for path in RELEASED.glob("*-model.h5"))
RESULTS = sorted(path.name for path in RELEASED.glob("*.h5") if not path.name.endswith("-model.h5"))


def listed(name):
    return (RELEASED / name).read_text().splitlines()


def printed(*arguments):
    command = [_program._find_dotnet(), _program._find_program(), *arguments]
    return subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=True).stdout


def keys_of(node, path=""):
    """A line for each key of a JSON Schema with each type or choice that it takes, and one if it is required."""
    kinds = node.get("type", [])
    yield from (f"{path}: {kind}" for kind in ([kinds] if isinstance(kinds, str) else kinds) if path)
    yield from (f"{path} = {choice}" for choice in node.get("enum", []))
    yield from (f"{path}.{key} is required".lstrip(".") for key in node.get("required", []))
    for choice in [*node.get("anyOf", []), *node.get("oneOf", [])]:
        yield from keys_of(choice, path)
    if isinstance(node.get("items"), dict):
        yield from keys_of(node["items"], f"{path}[]")
    for key, child in {**node.get("properties", {}), "NAME": node.get("additionalProperties")}.items():
        if isinstance(child, dict):
            yield from keys_of(child, f"{path}.{key}".lstrip("."))


def test_every_case_key_takes_what_it_took():
    released, today = set(listed("keys.txt")), set(keys_of(eddyhpc.schema()))
    assert {line for line in released - today if not line.endswith(" is required")} == set()
    tables = {"", *(line.removesuffix(": object") for line in released if line.endswith(": object"))}
    required = [line.removesuffix(" is required") for line in today - released if line.endswith(" is required")]
    assert [key for key in required if key.rpartition(".")[0] in tables] == []


@pytest.mark.parametrize("line", listed("commands.txt"))
def test_a_command_keeps_its_flags_and_arguments(line):
    command, *words = line.split()
    offered = re.findall(r"^  (--[\w-]+(?:=\S+)?|[A-Z]+(?= \(pos))", printed(command, "--help"), re.MULTILINE)
    assert set(words) <= set(offered)
    assert re.search(rf"^  {command} ", printed("--help"), re.MULTILINE)


def test_every_example_keeps_its_name():
    assert set(listed("examples.txt")) <= {line.split()[0] for line in printed("example").splitlines()}


@pytest.mark.parametrize("line", listed("python.txt"))
def test_a_python_name_takes_the_calls_that_it_took(line):
    name, parameters, base = re.fullmatch(r"([\w.]+)(?:\((.*)\))?(?: extends (\w+))?", line).groups()
    owner, _, member = name.partition(".")
    assert owner in eddyhpc.__all__
    found = getattr(getattr(eddyhpc, owner), member) if member else getattr(eddyhpc, owner)
    if base:
        assert base in [kind.__name__ for kind in found.__mro__]
    elif parameters is None:
        assert isinstance(found, property)
    else:
        released = inspect.signature(eval(f"lambda {parameters}: None")).parameters
        today = inspect.signature(found).parameters
        for place, (key, old) in enumerate(released.items()):
            assert old.default is old.empty or today[key].default == old.default
            assert today[key].kind in (old.kind, old.POSITIONAL_OR_KEYWORD)
            assert old.kind == old.KEYWORD_ONLY or list(today).index(key) == place
        assert all(new.default is not new.empty for key, new in today.items() if key not in released)


@pytest.mark.parametrize("name", RESULTS)
def test_released_results_open_whole(name):
    with eddyhpc.Results(RELEASED / name) as results, h5py.File(RELEASED / name, locking=False) as file:
        assert results.is_complete
        assert "background/frequency/hz" in list(results)
        for path, array in results.items():
            np.testing.assert_array_equal(array.values, file[path][()])
            assert ("error" in array.coords) == (f"error/{path}" in file)


def test_a_released_sweep_and_fit_keep_their_parameters():
    with eddyhpc.Results(RELEASED / "study-sweep.h5") as sweep, eddyhpc.Results(RELEASED / "study-fit.h5") as fit:
        change = sweep["background/frequency/dZ"]
        assert change.dims == ("lift", "sigma", "hz", "voltage_at", "current_in")
        assert list(change.lift.values) == [0.002, 0.004]
        assert fit["fit/lift"].item() == pytest.approx(0.0025, rel=0.01)
        assert fit["fit/lift"].attrs["sigma"] > 0


@pytest.mark.parametrize("name", MODELS)
def test_a_released_model_gives_its_runs_field(name):
    model = eddyhpc.Model(RELEASED / f"{name}-model.h5")
    assert (model.valid_hz is None) == name.endswith("modal")
    assert model.terminals == model.inputs[:len(model.terminals)]
    with eddyhpc.Results(RELEASED / f"{name}.h5") as results:
        path = next(path for path in results if path.startswith("background/frequency/B/"))
        hz, expected = results["background/frequency/hz"].values, results[path].values
        field = model.field(hz, path.split("/")[-1]).values
        # Release 1.0.0 wrote no drive. Its cases' amplitudes are these.
        amplitudes = {"plate": [[20, 1, np.hypot(1e-4, 2e-4)]] * 2, "graded": [[0.01]]}.get(name.split("-")[0])
        drive = amplitudes or results["background/frequency/drive"].values
    np.testing.assert_allclose(np.einsum("fi...,fi->f...", field, drive), expected, atol=1e-9 * np.abs(expected).max())


@pytest.mark.parametrize("name", ["steel-modal", "steel-krylov", "disc-krylov"])
def test_a_released_model_gives_its_runs_impedance(name):
    with eddyhpc.Results(RELEASED / f"{name}.h5") as results:
        expected = results["background/frequency/Z"]
        found = eddyhpc.Model(RELEASED / f"{name}-model.h5").impedance(expected.hz)
        np.testing.assert_allclose(found, expected, rtol=1e-9)
