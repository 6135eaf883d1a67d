"""The Python package, through the program that scripts/build makes."""

import json
import os
import shutil
import time
import tomllib
from pathlib import Path

import h5py
import jsonschema
import numpy as np
import pytest

import eddyhpc

REPOSITORY = Path(__file__).parents[2]
BAR = {
    "parameters": {"width": 0.01},
    "mesh": {"plate": {"from": [0, 0, 0], "to": [0.1, "width", 0.002], "refinement": 0.3}},
    "conductor": [{"region": "plate", "resistivity": 1e-7}],
    "port": [{"name": "feed", "from": "xmin", "to": "xmax", "current": np.float64(2), "waveform": "off"}],
    "waveform": {"off": {"type": "exponential", "tau": 1e-3}},
    "sensor": [{"name": "row", "line": {"from": (0, 0, 0.01), "to": (0.1, 0, 0.01), "count": 3}}],
    "frequency": {"hz": np.array([0, 1000])},
    "transient": {"step": 1e-4, "steps": 5},
    "output": {"report": False, "fields": False},
}


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bar")
    return eddyhpc.run(BAR, set={"solver.method": "modal"}, ranks=2, out=folder, save_model=folder / "model.h5")


def test_arrays_have_axes_units_and_errors(solved):
    impedance = solved["background/frequency/Z"]
    assert impedance.sel(hz=0, voltage_at="feed", current_in="feed").item() == pytest.approx(1e-7 * 0.1 / 2e-5)
    assert impedance.attrs["units"] == "ohm"
    assert 0 < impedance.sel(hz=1000).error.real.item() < 1e-5
    field = solved["/background/transient/B/row"]
    assert field.dims == ("time", "point", "component")
    assert list(field.x.values) == [0, 0.05, 0.1]
    assert field.error.dims == ("point", "component")
    assert all(solved[path].values.shape == solved[path].shape for path in solved)
    with pytest.raises(KeyError, match="background/frequency/loss"):
        solved["background/frequency/los"]


def test_an_array_is_read_only_where_it_is_used(solved):
    with eddyhpc.Results(solved.path.parent) as again:
        field = again["background/transient/B/row"]
        early = field.isel(time=1).load()
    assert early.shape == (3, 3)
    with pytest.raises(ValueError, match="the results are closed"):
        field.load()


def test_other_readers_see_the_scales(solved):
    with h5py.File(solved.path, locking=False) as file:
        axes = file["background/frequency/Z"].dims
        assert [axis.label for axis in axes] == ["hz", "voltage_at", "current_in"]
        assert list(axes[0]["hz"][()]) == [0, 1000]
        assert h5py.h5ds.is_attached(file["background/transient/loss"].id, file["background/transient/time"].id, 0)


def test_a_model_gives_the_runs_values(solved):
    model = eddyhpc.Model(solved.path.parent / "model.h5")
    np.testing.assert_allclose(model.impedance([0, 1000]), solved["background/frequency/Z"], rtol=1e-10)
    field = 2 * model.field([0, 1000], "row").sel(input="feed")
    np.testing.assert_allclose(field, solved["background/frequency/B/row"], atol=1e-16)


def test_a_sweep_has_its_parameter_as_an_axis():
    lines = []
    results = eddyhpc.sweep(BAR, set={"sweep.width": [0.01, 0.02], "transient": None}, progress=lines.append)
    resistance = results["background/frequency/Z"].sel(hz=0).real.squeeze()
    np.testing.assert_allclose(resistance * resistance.width, 1e-7 * 0.1 / 0.002)
    assert any("2 of 2" in line for line in lines)
    results.close()
    assert not results.path.exists()


def test_a_fit_finds_a_width_from_a_resistance(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("z.csv").write_text("real,imaginary\n4e-4,0\n")
    wanted = {"dataset": "/background/frequency/Z", "file": "z.csv", "vary": {"width": [0.005, 0.02]}, "noise": 4e-6}
    width = eddyhpc.fit({**BAR, "fit": wanted, "frequency": {"hz": [0]}, "transient": None})["fit/width"]
    assert width.item() == pytest.approx(0.0125, rel=1e-3)
    assert width.attrs["sigma"] == pytest.approx(0.000125, rel=0.05)


def test_bad_input_raises_the_programs_message():
    assert "unknowns" in eddyhpc.check(BAR)
    with pytest.raises(eddyhpc.InputError, match='unknown key "resistivty".*Did you mean "resistivity"'):
        eddyhpc.run(BAR, set={"conductor.0.resistivty": 1}, ranks=2)


def test_a_quiet_run_still_warns():
    with pytest.warns(eddyhpc.EddyHpcWarning, match="transient is constant"):
        eddyhpc.run(BAR, set={"port.feed.waveform": None}, progress=False)


def test_an_interrupt_ends_every_rank(tmp_path):
    def interrupt(line):
        raise KeyboardInterrupt

    def ranks_left():
        commands = [Path("/proc", name, "cmdline") for name in os.listdir("/proc") if name.isdigit()]
        return any(bytes(tmp_path) in read(command) for command in commands)

    def read(path):
        try:
            return path.read_bytes()
        except OSError:
            return b""

    with pytest.raises(KeyboardInterrupt):
        eddyhpc.run(eddyhpc.example("tube-full", tmp_path), ranks=2, out=tmp_path / "out", progress=interrupt)
    for _ in range(20):
        time.sleep(0.1 if ranks_left() else 0)
    assert not ranks_left()


def test_a_missing_library_is_named(tmp_path, monkeypatch):
    for file in (REPOSITORY / "build").iterdir():
        if file.is_file():
            shutil.copy(file, tmp_path)
    shim = tmp_path / "libeddyhpc_algebra.so"
    shim.write_bytes(shim.read_bytes().replace(b"libcholmod.so", b"libcholmod.sX"))
    monkeypatch.setenv("EDDYHPC_PROGRAM", str(tmp_path / "EddyHpc.dll"))
    with pytest.raises(eddyhpc.EddyHpcError, match=r"missing: libcholmod\.sX.*libsuitesparse-dev"):
        eddyhpc.check(BAR)


def test_every_example_passes_the_schema_and_a_misspelt_key_fails(tmp_path):
    case = eddyhpc.example("wire", tmp_path)
    schema = json.loads((tmp_path / case.read_text().split("\n")[0].removeprefix("#:schema ")).read_text())
    assert schema == eddyhpc.schema()
    jsonschema.Draft7Validator.check_schema(schema)
    cases = [tomllib.loads(path.read_text()) for path in REPOSITORY.glob("examples/*/case.toml")]
    assert len(cases) > 10
    for own in cases:
        jsonschema.validate(own, schema)
    cases[0]["mesh"]["acuracy"] = 0.01
    with pytest.raises(jsonschema.ValidationError, match="acuracy"):
        jsonschema.validate(cases[0], schema)
