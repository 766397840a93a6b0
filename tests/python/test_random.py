"""Random vibration, against closed forms, published values and SciPy."""

import json
import shutil
import struct
from pathlib import Path

import kickbeam
import numpy as np
import pytest
import scipy.integrate
import scipy.interpolate
import scipy.signal
from pytest import approx

pytestmark = pytest.mark.filterwarnings("ignore::kickbeam.KickbeamWarning")

NAVMAT = {"frequencies_hz": [20, 80, 350, 2000], "density": [0.01, 0.04, 0.04, 0.007]}
WALLS = {"name": "walls", "at": 1, "side": "both", "gap": 0.003, "stiffness": 6e4}
# Chance exceeds so many standard errors of 16 samples once in a thousand runs. The seeds are fixed.
ERRORS = 4


def noise(frequencies, density, **keys):
    return {"name": "n", "shape": "random", "frequencies_hz": frequencies, "density": density,
            **keys}


def mass(signal=None, damping=6.0, **tables):
    return {"matrices": {"mass": [[1.0]], "damping": [[damping]], "stiffness": [[4000.0]]},
            "signal": [signal or noise([0.01, 400], [1, 1])], "force": [{"at": 1, "signal": "n"}],
            "probe": [{"name": "x", "at": 1}], **tables}


def holds(statistics, key, exact):
    assert statistics[key] == approx(exact, abs=ERRORS * statistics[key + "_error"]), key


def history_of(signal, duration, rate):
    """An accelerometer on a clamp reads the base alone."""
    case = {"beam": {"ends": ["clamped", "free"]},
            "damping": {"ratio": 0.5}, "signal": [signal], "base": [{"signal": "n"}],
            "probe": [{"name": "a", "at": 0.0, "quantity": "acceleration"}]}
    return kickbeam.simulate(case, duration=duration, rate=rate, modes=1,
                             accuracy=False).tables.probes.a


def exact_rattling(damping=6.0):
    """The RMS, the kurtosis and the rate of contacts, from the density exp(-4c energy / S)."""
    def weight(x):
        return np.exp(-2 * damping * (4000 * x**2 + 6e4 * max(x - 0.003, 0)**2))

    total, second, fourth = (scipy.integrate.quad(lambda x: x**n * weight(x), 0, 0.02, epsabs=0,
                                                  points=[0.003])[0] for n in (0, 2, 4))
    return (np.sqrt(second / total), fourth * total / second**2,
            weight(0.003) / total / np.sqrt(8 * np.pi * damping))


def test_a_signal_has_its_density_and_is_gaussian():
    values = history_of({"name": "n", "shape": "random", "scale": 3.0, **NAVMAT}, 40, 5000) / 3
    frequencies, density = scipy.signal.welch(values, 5000, nperseg=10000)
    asked = np.exp(np.interp(np.log(frequencies[1:]), *np.log(list(NAVMAT.values()))))
    for low, high in [(21, 80), (80, 350), (350, 1000), (1000, 1999)]:
        band = (frequencies[1:] > low) & (frequencies[1:] < high)
        assert np.mean(density[1:][band] / asked[band]) == approx(
            1, abs=ERRORS / np.sqrt(40 * (high - low)))
    assert density[(frequencies > 1) & (frequencies < 18)].max() < 1e-3 * 0.01
    assert density[frequencies > 2010].max() < 1e-4 * 0.007
    assert np.mean(values**4) / np.mean(values**2)**2 == approx(3, abs=0.05)
    echoes = scipy.signal.correlate(values, values, method="fft")[len(values) + 500:]
    assert np.abs(echoes).max() < 0.03 * values @ values


def test_a_band_of_many_decades_has_its_density_in_each():
    """The variance of each decade of 1/f is the same. Several splines share this band."""
    values = history_of(noise([0.02, 40], [50, 0.025]), 2000, 100)
    frequencies, density = scipy.signal.periodogram(values, 100, "hann")
    for low in (0.04, 0.2, 0.5, 1, 3, 12):
        band = (frequencies > low) & (frequencies < 2.5 * low)
        assert np.mean((density * frequencies)[band]) == approx(
            1, abs=ERRORS * np.sqrt(2 / band.sum()))


def test_the_seed_and_the_sample_choose_the_history():
    first, same, *others = (history_of(noise([5, 50], [1, 1], **keys), 20, 200)
                            for keys in ({}, {"seed": 1, "sample": 1}, {"seed": 2}, {"sample": 2}))
    assert np.array_equal(first, same)
    assert all(abs(np.corrcoef(first, other)[0, 1]) < 0.1 for other in others)
    late = history_of(noise([5, 50], [1, 1], delay=1.0), 20, 200)
    assert not late[:200].any() and late[201:] == approx(first[1:-200], abs=1e-8)


def test_two_signals_are_independent_and_one_signal_is_not():
    def rms(second):
        case = mass(force=[{"at": 1, "signal": "n"}, {"at": 1, "signal": second}])
        case["signal"].append(noise([0.01, 400], [1, 1], name="m"))
        probe = kickbeam.random(case, duration=5, samples=16).probes.x
        holds(probe, "rms", probe.linear_rms)
        return probe.linear_rms

    assert [rms("m"), rms("n")] == approx(3.22739e-3 * np.array([np.sqrt(2), 2]), rel=1e-5)


def test_a_mass_between_stops_has_its_exact_statistics_with_the_defaults():
    result = kickbeam.random(mass(stop=[WALLS]))
    rms, kurtosis, rate = exact_rattling()
    probe = result.probes.x
    holds(probe, "rms", rms)
    holds(probe, "kurtosis", kurtosis)
    holds(probe, "mean", 0)
    holds(result.contacts.walls, "rate", rate)
    # White noise puts in S/4m, whatever the springs. The band's end takes 0.15 % of that.
    holds(result.power, "input", 0.25 * 0.9985)
    assert probe.rms_error < 0.005 * rms and result.chosen == ["samples", "duration", "settle"]
    assert "chose" in str(result) and not result.warnings
    assert np.trapz(result.density.x, result.density.frequency_hz) == approx(rms**2, rel=0.03)
    bins = result.distribution
    assert bins.probability_density.sum() * np.diff(bins.value)[0] == approx(1, rel=1e-4)


def test_the_error_bars_cover_the_exact_value_as_often_as_they_should():
    """With 12 samples, Student's t is within 1 in 66 % of runs and within 2 in 93 %."""
    exact = exact_rattling(damping=12.0)
    model = kickbeam.Model(mass(noise([0, 300], [1, 1]), damping=12.0, stop=[WALLS]))
    departures = []
    for seed in range(100):
        result = model.random(duration=1.5, samples=12, set={"n.seed": seed}, accuracy=False)
        probe, walls = result.probes.x, result.contacts.walls
        departures.append((np.array([probe.rms, probe.kurtosis, walls.rate]) - exact)
                          / [probe.rms_error, probe.kurtosis_error, walls.rate_error])
    # Three standard deviations of those shares among 100 runs.
    assert np.mean(np.abs(departures) < 1, axis=0) == approx([0.66] * 3, abs=0.14)
    assert np.mean(np.abs(departures) < 2, axis=0) == approx([0.93] * 3, abs=0.08)


def test_the_density_of_an_absolute_acceleration_is_that_of_code_asters_sdld101():
    case = {"matrices": {"mass": [[100.0]], "stiffness": [[1e6]]}, "damping": {"ratio": 0.05},
            "signal": [noise([1, 40], [1, 1])], "base": [{"signal": "n"}],
            "probe": [{"name": "a", "at": 1, "quantity": "acceleration"}]}
    table = kickbeam.random(case, duration=200, samples=16).density
    linear = scipy.interpolate.CubicSpline(table.frequency_hz, table["a.linear"])
    for frequency, cited in [(5, 1.2307), (10, 2.7116), (15, 47.215)]:
        ours, error = (np.interp(frequency, table.frequency_hz, table[column])
                       for column in ("a", "a.error"))
        assert ours == approx(cited, abs=ERRORS * error) and error < 0.05 * cited
        assert linear(frequency) == approx(cited, rel=1e-3)
    band = (table.frequency_hz > 1.5) & (table.frequency_hz < 39)
    assert np.mean((table.a / table["a.linear"])[band]) == approx(1, abs=0.012)


def four_point_cycles(values):
    """Amplitudes and counts by the four-point rule, which gives those of ASTM E1049."""
    slopes = np.sign(np.diff(values))
    turns = values[np.r_[True, slopes[1:] != slopes[:-1], True]]
    stack, cycles = [], []
    for value in turns:
        stack.append(value)
        while len(stack) > 3 and abs(stack[-2] - stack[-3]) <= min(abs(stack[-1] - stack[-2]),
                                                                   abs(stack[-3] - stack[-4])):
            cycles.append((abs(stack[-2] - stack[-3]) / 2, 1))
            del stack[-3:-1]
    return np.array(cycles + [(abs(each) / 2, 0.5) for each in np.diff(stack)]).T


@pytest.mark.parametrize("name", ["x", "a"])
def test_one_sample_has_the_statistics_of_its_history(name):
    curve = {"fatigue_exponent": 6, "fatigue_strength": 0.5}
    case = mass(noise([1, 100], [1, 1]), stop=[WALLS],
                friction=[{"name": "pad", "at": 1, "stiffness": 2000, "limit": 1.0,
                           "coefficient": 0.4}],
                probe=[{"name": "x", "at": 1, **curve},
                       {"name": "a", "at": 1, "quantity": "acceleration", **curve}])
    case["force"][0]["constant"] = 3.0
    result = kickbeam.random(case, duration=2, samples=1, settle=0)
    run = kickbeam.simulate(case, duration=2, rate=1e5)
    probe, values = result.probes[name], run.tables.probes[name]
    assert [probe.rms, probe.least, probe.greatest] == approx(
        [run.probes[name][key] for key in ("rms", "least", "greatest")], rel=1e-5)
    assert [probe.deviation, probe.kurtosis] == approx(
        [values.std(), np.mean((values - values.mean())**4) / values.var()**2], rel=1e-4)
    amplitudes, counts = four_point_cycles(values)
    assert probe.damage_rate == approx(counts @ (amplitudes / 0.5)**6 / 2, rel=2e-3)
    cycles = result.rainflow[result.rainflow.probe == name]
    assert cycles["count"] @ cycles.amplitude == approx(counts @ amplitudes, rel=0.01)
    for contact in ("walls", "pad"):
        assert 2 * result.contacts[contact].rate == run.contacts[contact].count
        assert result.contacts[contact].peak_force == approx(run.contacts[contact].peak_force,
                                                             rel=1e-5)
    assert result.contacts.pad.work_rate == approx(run.contacts.pad.work_rate)
    assert any("one sample" in text for text in result.warnings)


@pytest.mark.parametrize("options, share", [({"integrator": "rk45"}, 1e-6),
                                            ({"integrator": "implicit", "dt": 1e-4}, 1e-3)])
def test_each_flow_gives_the_same_statistics(options, share):
    case = mass(noise([1, 50], [1, 1]), damping=30.0)
    exact, stepped = (kickbeam.random(case, duration=1, samples=2, accuracy=False, **each)
                      for each in ({}, options))
    assert stepped.probes.x.rms == approx(exact.probes.x.rms, rel=share)
    assert stepped.density.x.sum() == approx(exact.density.x.sum(), rel=max(share, 1e-4))


def universal_density(path, binary, kind=9):
    """As a shaker's controller writes it: uneven, complex, and with a zero at 0 Hz."""
    numbers = [x for f, s in [(0, 0), *zip(*NAVMAT.values())] for x in (f, s, 0)]
    data = struct.pack(f"<{len(numbers)}f", *numbers)
    first = f"    58b{1:6}{2:6}{11:12}{len(data):12}" if binary else "    58"
    axis = "{:10}    0    0    0 {:20} {:20}".format
    header = ["    -1", first, "Control", *["NONE"] * 4, f"{kind:5}         0    0         0 NONE",
              f"{5:10}{5:10}{0:10}{0:13.5e}{0:13.5e}{0:13.5e}", axis(18, "Hz", "Hz"),
              axis(12, "PSD", "g²/Hz" if kind == 9 else "g²"), *[axis(0, "NONE", "NONE")] * 2, ""]
    text = "".join(f"{x:13.5e}" + "\n" * (i % 6 == 5) for i, x in enumerate(numbers)) + "\n"
    path.write_bytes("\n".join(header).encode("latin-1") + (data if binary else text.encode())
                     + b"    -1\n")
    return path


def from_file(path, **keys):
    return mass({"name": "n", "shape": "random", "file": path, **keys}, damping=60.0)


def test_a_density_is_read_from_a_table_or_a_universal_file(tmp_path):
    def linear_rms(case):
        result = kickbeam.random(case, duration=0.1, samples=1, accuracy=False)
        return result.probes.x.linear_rms, any("is in g" in text for text in result.warnings)

    rows = list(zip(*NAVMAT.values()))
    Path("a.csv").write_text("psd_g2_per_Hz,f_Hz\n" + "".join(f"{s},{f}\n" for f, s in rows))
    Path("b.txt").write_text("Tolerance;f [Hz];ASD\n" + "".join(
        f"3;{f};{s}\n".replace(".", ",") for f, s in rows))
    np.save("c.npy", np.array(rows).T)
    listed = approx(linear_rms(mass(noise(*NAVMAT.values()), damping=60.0))[0])
    assert linear_rms(from_file("a.csv")) == (listed, True)
    assert linear_rms(from_file("a.csv", scale=1)) == (listed, False)
    assert linear_rms(from_file("b.txt", column="ASD")) == (listed, False)
    assert linear_rms(from_file("c.npy")) == (listed, False)
    with_zero = linear_rms(mass(noise(*([0, *each] for each in NAVMAT.values())), damping=60.0))[0]
    for binary in (False, True):
        assert linear_rms(from_file(universal_density(tmp_path / "d.uff", binary))) == (
            approx(with_zero, rel=1e-6), True)
    with pytest.raises(ValueError, match="auto spectrum, not a power spectral density"):
        kickbeam.random(from_file(universal_density(tmp_path / "d.uff", False, kind=2)))


@pytest.mark.parametrize("text, cause", [
    ("f,S\n20,1\n20,2\n", "line 3: the frequencies must rise"),
    ("20,1\n30,-2\n40,1\n", "line 2: .* cannot be negative"),
    ("20,1\n30,nan\n40,1\n", "line 2"),
    ("time,acc\n0,1\n1,2\n", "a history"),
    ("Hz,level (dB)\n20,3\n30,2\n", "squared units"),
    ("1\n2\n3\n", "one column")])
def test_a_bad_file_is_refused_with_its_line(text, cause):
    Path("psd.csv").write_text(text)
    with pytest.raises(ValueError, match="psd.csv.*" + cause):
        kickbeam.random(from_file("psd.csv"))


@pytest.mark.parametrize("case, options, cause", [
    (mass(noise([5, 4], [1, 1])), {}, "frequencies must rise"),
    (mass(noise([4, 5], [1, -1])), {}, "cannot be negative"),
    (mass(noise([4, 5], [0, 0])), {}, "zero"),
    (mass(noise([4, 5, 6], [1, 1])), {}, "3 frequencies and 2 densities"),
    (mass(noise([4, 5], [1, 1], seed=0.5)), {}, "whole number"),
    (mass(noise([4, 5], [1, 1], duration=3)), {}, "'duration' is for a pulse"),
    (mass({"name": "n", "shape": "random", "density": [1, 1]}), {}, "frequencies_hz"),
    (mass({"name": "n", "shape": "step"}), {}, "no load follows"),
    (mass(probe=[{"at": 1, "fatigue_exponent": 5}]), {}, "fatigue_strength"),
    (mass(probe=[{"at": 1, "fatigue_strength": 5}]), {}, "fatigue_exponent"),
    (mass(), {"duration": 1e-3}, "at least"),
    (mass(), {"duration": 1e12}, "limit"),
    (mass(), {"settle": -1}, "negative"),
    (mass(), {"samples": 0}, "samples")])
def test_bad_input_is_refused_with_its_cause(case, options, cause):
    with pytest.raises(ValueError, match=cause):
        kickbeam.random(case, **options)


def test_other_commands_point_to_random():
    for command in (kickbeam.simulate, lambda case: kickbeam.response(case, start=1, stop=2)):
        with pytest.raises(ValueError, match="the command random"):
            command(mass())


@pytest.mark.parametrize("case, options, doubt", [
    (mass(damping=0.0), {"settle": 0, "duration": 4, "samples": 32}, "not stationary"),
    (mass(damping=0.0), {"settle": 0}, "too little damping"),
    (mass(), {"settle": 0.1}, "may not have died away"),
    (mass(), {}, "resolve only"),
    ({"beam": {"ends": ["clamped", "free"]}, "damping": {"ratio": 0.3},
      "signal": [noise([1, 300], [1, 1])], "base": [{"signal": "n"}]},
     {"modes": 3}, "modes that are kept end at 9.8")])
def test_a_doubtful_result_says_so(case, options, doubt):
    result = kickbeam.random(case, **{"duration": 1, "samples": 8, **options})
    assert any(doubt in text for text in result.warnings), result.warnings


def test_the_estimate_has_the_size_of_the_true_error_of_a_coarse_model(root):
    """Without contacts, the spectral integral shows that error free of chance."""
    coarse, fine = (kickbeam.random(root / "examples/board_random.toml", duration=0.1, samples=1,
                                    modes=modes, set={"snubbers.gap": 1}) for modes in (1, 25))
    error = abs(coarse.probes.transformer.linear_rms / fine.probes.transformer.linear_rms - 1)
    assert error < coarse.accuracy.probes.transformer < 5 * error
    assert fine.accuracy.estimate < 1e-5


def test_a_reduced_model_is_judged_by_statistics_and_serves_other_seeds():
    case = {"beam": {"ends": ["pinned", "pinned"]}, "damping": {"ratio": 0.05},
            "signal": [noise([0.5, 40], [1, 1])], "output": {"at": 0.45},
            "force": [{"signal": "n", "from": 0.28, "to": 0.32}],
            "probe": [{"name": "v", "at": 0.45, "quantity": "velocity"}]}
    reduced = kickbeam.reduce(case, tolerance=1e-3, modes=12)
    trial = reduced.trial
    assert reduced.dimension > reduced.variance_dimension
    assert abs(trial.reduced.probes.v.rms_change) < 1e-3 < -trial.variance.probes.v.rms_change
    case["signal"][0]["seed"] = 5
    full, own = (kickbeam.random(case, duration=10, samples=2, **options).probes.v
                 for options in ({"modes": 12}, {"rom": reduced}))
    assert own.rms == approx(full.rms, rel=1e-3)


def test_a_checkpoint_of_format_1_is_completed(root):
    formats = root / "tests/formats"
    Path("out").mkdir()
    shutil.copy(formats / "random-1.checkpoint", "out/random.checkpoint")
    options = {"duration": 0.5, "samples": 4, "settle": 0.25}
    resumed = kickbeam.random(formats / "case-3-random.toml", out="out", resume=True, **options)
    fresh = kickbeam.random(formats / "case-3-random.toml", **options)
    assert resumed.resumed_samples == 2
    for name in ("travel", "seat"):
        assert dict(resumed.probes[name]) == approx(dict(fresh.probes[name]), rel=1e-3)
    assert resumed.density.seat == approx(fresh.density.seat, rel=1e-3)


def test_verify_passes_and_keeps_the_case(root, program):
    case = root / "tests/formats/case-3-random.toml"
    report = kickbeam.verify(case, out="out")
    statuses = [check.status for check in report.checks if check.id.startswith("random.")]
    assert report.passed and statuses == ["pass"] * 6
    ours, again = (program("random", each, "--duration", 1, "--samples", 2)["probes"]
                   for each in (case, "out/report.case.toml"))
    assert json.dumps(ours) == json.dumps(again)
