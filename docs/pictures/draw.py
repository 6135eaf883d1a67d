"""Draws each example beside its reference, and prints their differences. Usage: draw.py FOLDER_OF_RESULTS EXAMPLE..."""
import sys
from pathlib import Path

import h5py
import matplotlib.pyplot as plt
import numpy as np

HERE = Path(__file__).parent
MU0 = 4e-7 * np.pi
plt.rcParams.update({"axes.grid": True, "grid.color": "#e8ebf0", "axes.spines.top": False, "axes.spines.right": False, "legend.frameon": False,
                     "axes.prop_cycle": plt.cycler(color=["#35507a", "#d55e00", "#009e73", "#cc79a7"])})


def reference(name):
    return np.genfromtxt(HERE.parents[1] / "tests" / "reference" / f"{name}.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")


def compare(axes, x, computed, label, colour, at=None, known=None):
    """A line of computed values, and circles for the reference."""
    axes.plot(x, computed, color=colour, label=label)
    if known is not None:
        axes.plot(at, known, "o", color=colour, fillstyle="none")


def percent(errors):
    return ", ".join(f"{100 * error:+.2f}%" for error in np.atleast_1d(errors))


def tube(results, left, right):
    table, angles, errors = reference("tube"), np.linspace(-90, 90, 301), []
    for colour, flaw in (("C1", "outer"), ("C2", "inner")):
        signature, hz = 1e9 * results[f"{flaw}/transient/signature/ring"][:], results[f"{flaw}/transient/hz"][:]
        for tone in (1, 5000, 10000):
            rows = table[(table["flaw"] == flaw) & (table["hz"] == tone)]
            known, own = rows["real_nT"] + 1j * rows["imaginary_nT"], signature[np.argmin(abs(hz - tone))]
            errors.append(abs(own[150 + np.round(rows["degrees"] / 0.6).astype(int)] - known).max() / abs(known).max())
        compare(left, own.real, own.imag, f"{flaw} crack", colour, known.real, known.imag)
        compare(right, angles, own.real, f"{flaw} crack", colour, rows["degrees"], known.real)
    left.set(xlabel="Re ΔB (nT)", ylabel="Im ΔB (nT)", title="Signatures at 10 kHz; circles: a separate solver", aspect="equal", adjustable="datalim")
    right.set(xlabel="φ (°)", ylabel="Re ΔB (nT)", xlim=(-45, 45))
    resistance = 1 / np.linalg.inv(results["background/frequency/Z"][0].real).sum()
    return f"signatures within {percent(max(errors))} of the peak; DC resistance {1e3 * resistance:.3f} mohm"


def sphere(results, left, right):
    tau, time, field = MU0 * 1e7 * 0.05**2 / np.pi**2, results["background/transient/time"][:], results["background/transient/B/axis"][:, 0]
    n = np.arange(1, 2000)[:, None]
    exact = (0.5**3 * 6 / (np.pi * n)**2 * np.exp(-n**2 * time / tau)).sum(axis=0)
    compare(left, 1e3 * time, 1e3 * field, "EddyHpc", "C0", 1e3 * time[::5], 1e3 * exact[::5])
    left.set(xlabel="time (ms)", ylabel="B at twice the radius (mT)", title="After 1 T is switched off; circles: closed form")
    right.plot(1e3 * time[1:], 100 * (field / exact - 1)[1:], label="EddyHpc")
    right.set(xlabel="time (ms)", ylabel="error (%)")
    response = results["background/frequency/B/axis"][:, 0] / [-0.002975 - 0.015862j, -0.065094 - 0.040909j]
    return f"tau {percent(results['background/modes/tau'][0] / tau - 1)}; 10 and 100 Hz {percent(abs(response - 1))}; 1, 3, 10 ms {percent((field / exact - 1)[[10, 30, 100]])}"


def coil_plate(results, left, right):
    hz, z = results["background/frequency/hz"][:], results["background/frequency/Z"][:, 0, 0]
    change, known = (z - 1j * z[0].imag * hz / hz[0])[1:], np.array([0.053625 - 0.033982j, 0.38328 - 1.38553j])
    for axes, own, exact, tone in zip((left, right), change, known, hz[1:]):
        axes.bar([-0.2, 0.8], [own.real, own.imag], 0.4, label="EddyHpc")
        axes.bar([0.2, 1.2], [exact.real, exact.imag], 0.4, label="Dodd and Deeds")
        axes.set(xticks=[0, 1], xticklabels=["resistance", "reactance"], ylabel="change in Z (Ω)", title=f"{tone:g} Hz", axisbelow=True)
    return f"{np.round(change, 6)}, off by {percent(abs(change / known - 1))}"


def busbar(results, left, right):
    hz, z = results["background/frequency/hz"][:], results["background/frequency/Z"][:, 0, 0]
    compare(left, hz, 1e6 * z.real, "EddyHpc", "C0", [1, 1e3, 1e4], [34.0, 42.028, 110.76])
    left.set(xscale="log", xlabel="frequency (Hz)", ylabel="resistance (µΩ)", title="Circles: the limit of a separate solver")
    right.plot(1e3 * results["background/transient/time"][:], 1e3 * results["background/transient/voltage"][:, 0], label="EddyHpc")
    right.set(xlabel="time (ms)", ylabel="voltage (mV)", title="A pulse of 100 A")
    return f"Z at 1 Hz, 1 kHz and 10 kHz: {z[[0, 3, 5]]} ± {results['error/background/frequency/Z'][:][[0, 3, 5], 0, 0]}"


def true_values(name, dataset):
    """The indices of a dataset's known entries, and those entries."""
    table = np.genfromtxt(HERE.parents[1] / "tests" / "accuracy" / name / "truth.csv", delimiter=",", skip_header=1, dtype=str)
    rows = [row for row in table if row[0] == dataset and row[2]]
    return tuple(np.array([row[1].split() for row in rows], dtype=int).T), np.array([complex(float(row[2]), float(row[3] or 0)) for row in rows])


def error_band(axes, x, values, errors, at, known):
    """The stated error as a band, and the true error as circles."""
    axes.fill_between(x, -100 * abs(errors / values), 100 * abs(errors / values), alpha=0.2)
    axes.plot(x[at], 100 * (values[at] / known - 1), "o", fillstyle="none")
    axes.set(xscale="log", ylabel="error (%)", title="Band: stated error; circles: true error")
    return f"{values[at]} ± {errors[at]}"


def bobbin(results, left, right):
    dataset = "/groove/frequency/scan_signature/probe"
    signature, errors, (at, known) = results[dataset][:], results["error" + dataset][:], true_values("bobbin", dataset)
    z, sound = 1e3 * results["scans/probe"][:, 2], results["background/frequency/scan/probe"][:]
    drift = 100 * abs(sound - sound[:, :1]) / abs(results["background/frequency/dZ"][:, 0])
    for index, label in enumerate(("100 kHz", "400 kHz")):
        own, true = signature[index], known[at[0] == index]
        compare(left, own.real, own.imag, label, f"C{index}", true.real, true.imag)
        right.plot(z, drift[index])
    left.set(xlabel="change in resistance (Ω)", ylabel="change in reactance (Ω)", title="The groove; circles: true values")
    right.set(xlabel="coil position (mm)", ylabel="drift (% of dZ)", title="The sound tube")
    change, error = (results[f"{group}background/frequency/dZ"][:, 0, 0] for group in ("", "error/"))
    return f"dZ {change} ± {error}; groove {signature[at]} ± {errors[at]}; drift {drift.max():.2f}%"


def wire(results, left, right):
    dataset = "/background/frequency/Z"
    hz, (at, known) = results["background/frequency/hz"][1:], true_values("wire", dataset)
    resistance, errors = results[dataset][1:, 0, 0].real, results["error" + dataset][1:, 0, 0].real
    compare(left, hz, 1e3 * resistance, "EddyHpc", "C0", hz, 1e3 * known[1:].real)
    left.set(xscale="log", yscale="log", xlabel="frequency (Hz)", ylabel="resistance (mΩ)", title="Circles: true values")
    right.set(xlabel="frequency (Hz)")
    return error_band(right, hz, resistance, errors, at[0][1:] - 1, known[1:].real)


def pulsed(results, left, right):
    dataset = "/background/transient/voltage"
    time, (at, known) = results["background/transient/time"][:], true_values("pulsed", dataset)
    voltage, errors = results[dataset][:, 1], results["error" + dataset][:, 1]
    compare(left, time, -voltage, "EddyHpc", "C0", time[at[0]], -known.real)
    left.set(xscale="log", yscale="log", xlabel="time (s)", ylabel="−voltage (V)", title="The pick-up coil; circles: true values")
    right.set(xlabel="time (s)")
    return error_band(right, time, voltage, errors, at[0], known.real)


def team4(results, left, right):
    time, current, loss = (results[f"background/transient/{name}"][:] for name in ("time", "current/circulating", "loss"))
    compare(left, 1e3 * time, current / 1e3, "EddyHpc", "C0", 10.8, 3.47)
    compare(right, 1e3 * time, loss, "EddyHpc", "C0", 9.8, 116)
    left.set(xlabel="time (ms)", ylabel="circulating current (kA)", title="Circles: the reference peaks")
    right.set(xlabel="time (ms)", ylabel="loss (W)")
    return f"tau {1e3 * results['background/modes/tau'][0]:.3f} ms; {current.max():.0f} A at {1e3 * time[current.argmax()]:.1f} ms; {loss.max():.1f} W at {1e3 * time[loss.argmax()]:.1f} ms"


def team7(results, left, right):
    table, errors = reference("team7"), []
    for index, (axes, hz) in enumerate(((left, 50), (right, 200))):
        known = table[f"Bz_{hz}Hz_wt0_gauss"] / 10 - 0.1j * table[f"Bz_{hz}Hz_wt90_gauss"]
        own = 1e3 * np.concatenate([results[f"background/frequency/B/{line}"][index, :, 2] for line in ("A1B1", "A2B2")])
        errors.append(np.linalg.norm(own - known) / np.linalg.norm(known))
        for number, line in enumerate(("A1B1", "A2B2")):
            on = table["line"] == line
            compare(axes, table["x_mm"][on], own[on].real, f"{line}, real", f"C{2 * number}", table["x_mm"][on], known[on].real)
            compare(axes, table["x_mm"][on], own[on].imag, f"{line}, imaginary", f"C{2 * number + 1}", table["x_mm"][on], known[on].imag)
        axes.set(xlabel="x (mm)", ylabel="$B_z$ (mT)", title=f"{hz} Hz; circles: measured")
    return f"B off by {percent(errors)}; losses {np.round(results['background/frequency/loss'][:], 3)} W"


def team15(results, left, right):
    table, omega = reference("team15"), 2 * np.pi * 900
    known, own, x = table["dR_ohm"] + 1e-6j * omega * table["dL_uH"], results["slot/frequency/scan_signature/probe"][0], 1e3 * results["scans/probe"][:, 0]
    compare(left, x, 1e3 * own.imag / omega, "EddyHpc", "C0", table["x_mm"], table["dL_uH"] / 1e3)
    compare(right, x, own.real, "EddyHpc", "C0", table["x_mm"], known.real)
    left.set(xlabel="coil position (mm)", ylabel="change in inductance (mH)", title="900 Hz; circles: measured")
    right.set(xlabel="coil position (mm)", ylabel="change in resistance (Ω)")
    return f"within {percent(abs(own - known[table['x_mm'] % 1 == 0]).max() / abs(known).max())} of the peak; dL at 9 mm {1e6 * own[9].imag / omega:.0f} uH"


def sizing(results, left, right):
    own, known, x = results[results["fit"].attrs["dataset"]][0], results["fit/measured.data"][0], 1e3 * results["scans/probe"][:, 0]
    found = ", ".join(f"{name} {1e3 * results['fit'][name][()]:.2f} mm" for name in ("depth", "length"))
    compare(left, x, own.imag, "reactance", "C0", x, known.imag)
    compare(left, x, own.real, "resistance", "C1", x, known.real)
    compare(right, own.real, own.imag, "fit", "C0", known.real, known.imag)
    left.set(xlabel="coil position (mm)", ylabel="change in Z (Ω)", title=f"Fit: {found}")
    right.set(xlabel="change in resistance (Ω)", ylabel="change in reactance (Ω)", title="Circles: measured, on a slot of 5 × 12.6 mm")
    return found


def heat_exchanger(results, left, right):
    depth = 100 * results["parameters/depth"][:]
    traces = results["calibration/bobbin"][:] * results["hole/frequency/scan_signature/bobbin"][:, 0]
    for share, trace in zip(depth, traces):
        left.plot(trace.real, trace.imag, label=f"{share:.0f}%", color=plt.cm.viridis(1 - share / 100))
    first_lobes = traces[:, :traces.shape[1] // 2]
    phase = np.degrees(np.unwrap(np.angle(first_lobes[range(len(depth)), abs(first_lobes).argmax(axis=1)])[::-1])[::-1])
    right.plot(depth, phase, "o-")
    left.set(xlabel="real (V)", ylabel="imaginary (V)", title="Calibrated traces", aspect="equal", adjustable="datalim")
    right.set(xlabel="depth (% of the wall)", ylabel="phase (°)")
    return f"phases {np.round(phase)}"


DRAWINGS = {"tube-full": tube, "sphere": sphere, "coil-plate": coil_plate, "busbar": busbar, "team4": team4, "team7": team7, "team15": team15,
            "bobbin": bobbin, "wire": wire, "pulsed": pulsed, "sizing": sizing, "heat-exchanger": heat_exchanger}
for name in sys.argv[2:]:
    draw = DRAWINGS[name]
    figure, panels = plt.subplots(1, 2, figsize=(10, 3.6), layout="constrained")
    with h5py.File(Path(sys.argv[1]) / name / ("sweep.h5" if name == "heat-exchanger" else "results.h5")) as file:
        print(f"{name}, {file.attrs['unknowns']} unknowns: {draw(file, *panels)}")
    panels[0].legend(fontsize="small")
    figure.savefig(HERE / f"{name}.png", dpi=90)
