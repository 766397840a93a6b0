"""Probes and what is made of them, against SciPy, closed forms and CalculiX."""

import functools
import subprocess
from pathlib import Path

import kickbeam
import numpy as np
import pytest
import scipy.io
import scipy.signal
from motions import WALL, Motion, all_quantities, pair, quake
from pytest import approx
from strips import Strip

pytestmark = pytest.mark.filterwarnings("ignore::kickbeam.KickbeamWarning")

SHAKE = [{"signal": "s", "amplitude": 1.0}]
POUNDING = pair(signal=[quake()], base=SHAKE, stop=[WALL], probe=[
    *all_quantities(1), {"name": "closing", "at": 1, "against": 2, "quantity": "velocity"},
    {"name": "jolt", "at": 2, "against": 1, "quantity": "acceleration"},
    {"name": "spring", "row": [5.0, -2.0]},
    {"name": "inertia", "row": [1.1, 2.1], "quantity": "acceleration"}])
BOARD = {
    "beam": {"ends": ["pinned", "pinned"], "length": 0.16, "bending_stiffness": 0.35,
             "mass_per_length": 0.16},
    "damping": {"stiffness_proportional": 8e-5}, "base": SHAKE, "output": {"at": 0.08},
    "signal": [{"name": "s", "shape": "half_sine", "duration": 0.011, "scale": 490.5}],
    "probe": [{"name": "sag", "at": 0.08}, {"name": "bending", "at": 0.08, "quantity": "moment"},
              {"name": "chip", "at": 0.05, "quantity": "acceleration"}]}
QUANTITIES = ("displacement", "velocity", "acceleration", "slope", "moment", "shear")
MODELS = ("modal", "fem")


@functools.cache
def pounding():
    return Motion(POUNDING, 6, max_step=0.2)


def probes_at(at):
    return [{"name": name, "at": at, "quantity": name} for name in QUANTITIES]


@pytest.mark.parametrize("model", MODELS)
def test_a_board_takes_a_half_sine(model):
    probes = kickbeam.simulate(BOARD, duration=0.05, model=model, accuracy=False).probes
    for name, right, digit in [("sag", [-3.219223e-3, 2.309452e-3], 1e-9),
                               ("bending", [-0.31160, 0.42821], 1e-5),
                               ("chip", [-625.1, 847.5], 0.1)]:
        assert [probes[name].least, probes[name].greatest] == approx(right, abs=digit)


def test_each_statistic_is_located_and_its_error_is_covered():
    result = kickbeam.simulate(POUNDING, duration=6)
    for name, right in pounding().probes.items():
        for key, value in right.items():
            # SciPy's own error; a peak is flat, so its time has half the digits.
            own = 1e-6 if key == "time_of_peak" else 1e-9
            assert result.probes[name][key] == approx(value, abs=own), (name, key)
            assert result.accuracy.errors.probes[name][key] < 1e-6


@pytest.mark.parametrize("options", [{"integrator": "rk45"}, {"integrator": "implicit"},
                                     {"integrator": "implicit", "dt": 0.01}])
def test_the_stated_errors_of_a_stepping_flow_cover_the_true_ones(options):
    result = kickbeam.simulate(POUNDING, duration=6, **options)
    for table in ("probes", "contacts"):
        for name, right in getattr(pounding(), table).items():
            for key, value in right.items():
                own = 1e-6 if key == "time_of_peak" else 1e-9
                stated = result.accuracy.errors[table][name][key]
                assert abs(result[table][name][key] - value) <= stated + own, (name, key)


def test_the_table_has_the_histories_at_the_rate():
    kickbeam.simulate(POUNDING, duration=6, rate=7, out="o", mat=True, accuracy=False)
    table = np.genfromtxt("o/probes.csv", delimiter=",", names=True)
    assert table["time"] == approx(np.arange(43) / 7)
    stored = scipy.io.loadmat("o/simulate.mat", simplify_cells=True)
    for probe in POUNDING["probe"]:
        name = probe["name"]
        assert table[name] == approx(pounding().history(probe, table["time"]), abs=1e-9)
        assert stored["tables"]["probes"][name] == approx(table[name])
    assert stored["probes"]["jolt"]["rms"] == approx(pounding().probes["jolt"]["rms"])


@pytest.mark.parametrize("quality", [None, 2.0, 50.0])
def test_the_shock_spectrum_is_the_peak_of_each_oscillator(quality):
    case = {**BOARD, "probe": [{"name": "table", "at": 0.0, "quantity": "acceleration"}]}
    table = kickbeam.simulate(case, duration=0.03, q=quality, accuracy=False).shock_spectrum
    for frequency, peak in table[::14]:
        omega, width = 2 * np.pi * frequency, 2 * np.pi * frequency / (quality or 10)
        times = np.arange(0, 0.011 + 1 / frequency, min(1 / frequency, 0.011) / 200)
        pulse = 490.5 * np.sin(np.pi * times / 0.011) * (times < 0.011)
        _, output, _ = scipy.signal.lsim(([width, omega**2], [1, width, omega**2]), pulse, times)
        # Both read a peak off samples, each to 1e-4, and straight lines round the pulse's end.
        assert peak == approx(max(abs(output)), rel=5e-4)


def series_of_a_span(at, times, load_at):
    """A unit beam on pins under t/0.1 until 0.1, as a force at a point or on its base."""
    waves = np.pi * np.arange(1, 2001)[:, None]
    shares = 2 * np.sin(waves * load_at) if load_at else -2 * (1 - np.cos(waves)) / waves
    stiffness, damping = waves**4, 2e-3 * waves**4
    fast = (-damping - np.sqrt(damping**2 - 4 * stiffness + 0j)) / 2
    roots = [(fast, stiffness / fast), (stiffness / fast, fast)]

    def modes(order):
        def after(time, power):
            """Under a step for the power 1, and under a ramp for 2."""
            free = sum(one**(order - power) * np.exp(one * abs(time)) / (one - other)
                       for one, other in roots).real
            steady = {1: 1, 2: time - 2e-3}.get(power - order, 0) / stiffness
            return (free + steady) * (time > 0)
        return shares * (10 * after(times, 2) - 10 * after(times - 0.1, 2) - after(times - 0.1, 1))

    sine, cosine = np.sin(waves * at), np.cos(waves * at)
    base = 0 if load_at else 10 * times * (times < 0.1)
    # The shear converges slowly, so its static part is summed in closed form.
    static = (10 * times - 0.02) * (times < 0.1)
    shear = (load_at - (at < load_at) if load_at else 0.5 - at) * static
    return {"displacement": sum(sine * modes(0)), "velocity": sum(sine * modes(1)),
            "acceleration": sum(sine * modes(2)) + base, "slope": sum(waves * cosine * modes(0)),
            "moment": -sum(waves**2 * sine * modes(0)),
            "shear": shear - sum(waves**3 * cosine * (modes(0) - shares * static / stiffness))}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("load_at", [None, 0.65])
def test_each_quantity_of_a_beam_is_its_series(model, load_at):
    load = {"force": [{**SHAKE[0], "at": load_at}]} if load_at else {"base": SHAKE}
    result = kickbeam.simulate({
        "beam": {"ends": ["pinned", "pinned"]}, "damping": {"stiffness_proportional": 2e-3},
        "signal": [{"name": "s", "shape": "sawtooth", "duration": 0.1}], "probe": probes_at(0.3),
        "output": {"at": 0.5}, **load}, duration=0.25, model=model, rate=12)
    times = np.r_[result.tables.probes.time[1:], 0.25]
    for name, right in series_of_a_span(0.3, times, load_at).items():
        peak = max(abs(right))
        assert result.tables.probes[name][1:] == approx(right[:-1], abs=1e-3 * peak), name
        # The series of the moment leaves 1e-7.
        assert abs(result.probes[name].final - right[-1]) <= (
            result.accuracy.errors.probes[name].final + 1e-6 * peak), name


@pytest.mark.parametrize("options", [{}, {"model": "fem"}])
@pytest.mark.parametrize("load", [{"base": [{"constant": 10.0}]},
                                  {"force": [{"from": 0.0, "to": 2.0, "constant": -5.0}]}])
def test_a_cantilever_rests_under_its_weight(options, load):
    fibre = {"name": "stress", "at": 0.0, "quantity": "stress", "section_modulus": 0.1}
    probes = kickbeam.simulate({
        "beam": {"length": 2.0, "bending_stiffness": 3.0, "mass_per_length": 0.5},
        "damping": {"ratio": 0.3}, "probe": [*probes_at(0.5), fibre], **load}, **options).probes
    weight, x = -5, 0.5
    assert {name: probe.final for name, probe in probes.items()} == approx({
        "displacement": weight * x**2 * (24 - 8 * x + x**2) / 72, "velocity": 0,
        "acceleration": 10 * ("base" in load), "slope": weight * x * (12 - 6 * x + x**2) / 18,
        "moment": weight * (2 - x)**2 / 2, "shear": -weight * (2 - x), "stress": 20 * weight},
        rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("model", MODELS)
def test_a_load_on_half_a_span(root, model):
    result = kickbeam.simulate(root / "tests/formats/case-3-beam.toml", model=model)
    assert result.probes.fibre.final == approx(-16 / 16 / 0.25, rel=1e-6)


@pytest.mark.parametrize("model", MODELS)
def test_a_stop_at_a_support_is_never_touched(model):
    held = {**BOARD, "stop": [{"name": "edge", "at": 0.0, "gap": 1e-4, "stiffness": 1e5}]}
    result = kickbeam.simulate(held, duration=0.02, model=model, accuracy=False)
    assert result.contacts.edge.count == 0
    assert result.probes.sag.least == approx(-3.219223e-3, abs=1e-9)


@pytest.mark.parametrize("model", MODELS)
def test_a_free_beam_falls_without_weight(model):
    probes = kickbeam.simulate({
        "beam": {"ends": ["free", "free"]}, "damping": {"stiffness_proportional": 1e-3},
        "base": [{"constant": 10.0}], "probe": probes_at(0.3)}, duration=2, model=model).probes
    assert [probes[name].final for name in QUANTITIES] == approx([-20, -20, 0, 0, 0, 0], abs=1e-6)


@pytest.mark.parametrize("stops", [[], [{**WALL, "gap": 50.0}]])
def test_a_response_has_the_phase_and_the_probes(stops):
    case = pair(base=[{"amplitude": 0.5, "phase_degrees": 30}], forcing={"frequency": 1.0},
                force=[{"at": 1, "amplitude": 0.2}], output={"at": 1}, stop=stops)
    mass, damping, stiffness = (np.array(case["matrices"][name])
                                for name in ("mass", "damping", "stiffness"))
    base = 0.5 * np.exp(1j * np.pi / 6)
    for row in kickbeam.response(case, start=0.5, stop=3).tables.response[::20]:
        rate = 1j * row.value
        travel = np.linalg.solve(stiffness + rate * damping + rate**2 * mass,
                                 [0.2, 0] - base * mass.sum(1))[0]
        assert row.phase == approx(np.angle(travel, deg=True), abs=1e-6)
        for name, right in [("displacement", travel), ("velocity", rate * travel),
                            ("acceleration", rate**2 * travel + base)]:
            assert [row[name + ".amplitude"], np.sqrt(2) * row[name + ".rms"]] == approx(
                [abs(right)] * 2, rel=1e-8)


@pytest.mark.parametrize("stops", [[], [{**WALL, "gap": 50.0}]])
def test_an_unbalance_grows_with_the_square_of_the_speed(stops):
    case = {"matrices": {"mass": [[1]], "damping": [[0.2]], "stiffness": [[1]]}, "stop": stops,
            "unbalance": [{"at": 1, "moment": 0.1, "harmonic": 2}], "forcing": {"frequency": 0.7}}
    table = kickbeam.response(case, start=0.2, stop=1.5, levels=[3]).tables.response
    rates = 2 * table.value
    assert table.amplitude == approx(0.3 * rates**2 / abs(1 - rates**2 + 0.2j * rates), rel=1e-8)


@pytest.mark.parametrize("parameter", ["wall.gap", "s.scale", "s.delay", "s.step"])
def test_a_sweep_of_transients_is_its_single_runs(parameter):
    case = {**POUNDING, "base": [{**SHAKE[0], "amplitude": 20.0}]}
    table = kickbeam.sweep(case, parameter=parameter, start=0.1, stop=0.3, step=0.1,
                           duration=4, accuracy=False).tables.sweep
    assert table.value == approx([0.1, 0.2, 0.3])
    name, key = parameter.split(".")
    entries = "stop" if name == "wall" else "signal"
    for row in table:
        single = kickbeam.simulate({**case, entries: [{**case[entries][0], key: row[0]}]},
                                   duration=4, accuracy=False)
        assert row.peak_force_wall == approx(single.contacts.wall.peak_force, rel=1e-10)
        for each in ("least", "greatest", "rms"):
            assert row["jolt." + each] == approx(single.probes.jolt[each], rel=1e-10)


def test_two_ranks_sweep_as_one_does(root, build, monkeypatch):
    for name, value in dict(
        ALLOW_RUN_AS_ROOT="1", ALLOW_RUN_AS_ROOT_CONFIRM="1", MCA_rmaps_base_oversubscribe="1",
        MCA_plm_rsh_agent="false", MCA_pml="ob1", MCA_btl="self,vader", MCA_oob_tcp_if_include="lo",
    ).items():
        monkeypatch.setenv("OMPI_" + name, value)
    sweep = [build / "kickbeam", "sweep", root / "tests/formats/case-3.toml",
             *"--parameter wall.gap --from 0.1 --to 0.3 --step 0.05 --duration 4 --out".split()]
    for words in [*sweep, "one"], ["mpirun", "-n", "2", *sweep, "two"]:
        subprocess.run(words, capture_output=True, check=True)
    assert Path("one/sweep.csv").read_text() == Path("two/sweep.csv").read_text()


def test_a_model_that_was_reduced_under_one_shock_follows_another():
    case = {**BOARD, "stop": [{"name": "post", "at": 0.1, "side": "below", "gap": 2e-3,
                               "stiffness": 2e4}]}
    reduced = kickbeam.reduce(case, duration=0.03, tolerance=1e-6, accuracy=False)
    assert reduced.dimension < 12
    other = {**case, "signal": [{**quake(11, 1e-3, seed=3), "scale": 900.0, "delay": 1e-3}]}
    other["signal"][0]["values"][[0, -1]] = 0
    full, small = (kickbeam.simulate(other, duration=0.03, accuracy=False, rom=rom)
                   for rom in (None, reduced))
    assert small.contacts.post.count == full.contacts.post.count > 0
    # The work that closure misses is the square of the error of a field.
    for name, probe in full.probes.items():
        assert small.probes[name].rms == approx(probe.rms, rel=1e-3), name


def test_a_probe_leaves_the_paper_its_oscillator():
    plain = kickbeam.simulate(accuracy=False)
    probed = kickbeam.simulate({"probe": [{"name": "tip", "at": 1.0}]}, accuracy=False)
    assert probed.cycle_time == approx(plain.cycle_time, rel=1e-12)
    # The table has only samples.
    assert probed.probes.tip.greatest == approx(max(plain.tip.position), rel=1e-4)


COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "zx", "von_mises")
# CalculiX and the probes both extrapolate to the nodes and average there, each in its own way.
STRESS = 0.02


def stresses_of_calculix(strip, step, model=""):
    """For each time, the six components and von Mises's stress at each node."""
    Path("own.inp").write_text(
        strip.deck(step + "\n*EL FILE\nS", model).replace("*STEP", "*STEP, INC=1000"))
    subprocess.run(["ccx", "own"], capture_output=True, check=True)
    for block in Path("own.frd").read_text().split(" -4  STRESS")[1:]:
        lines = [line for line in block.split("\n -3")[0].splitlines() if line.startswith(" -1")]
        six = np.array([[float(line[i:i + 12]) for i in range(13, 85, 12)] for line in lines]).T
        squares = sum((six[:3] - six[[1, 2, 0]])**2) / 2 + 3 * sum(six[3:]**2)
        yield np.vstack([six, np.sqrt(squares)]).T


def solid(strip, **tables):
    """With a probe of each component at some nodes, which are returned as indices."""
    places = [(6, 0, 0), (10, 2, 2), (14, 0, 2)]
    nodes = [strip.nodes[place] for place in places]
    probes = [{"name": f"{each}_{node}", "at": node, "quantity": "stress", "component": each}
              for node in nodes for each in COMPONENTS]
    case = {"matrices": {**strip.matrices(), "geometry": "strip.inp"}, "probe": probes,
            "output": {"at": strip.point}, **tables}
    return case, np.array(nodes) - 1


@pytest.mark.parametrize("element", ["C3D20", "C3D20R", "C3D10", "C3D8"])
def test_a_solid_rests_under_gravity_in_three_directions(element, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    strip, gravity = Strip(element, (10, 1, 1)), np.array([6e4, -3e4, 2e4])
    case, nodes = solid(strip, damping={"ratio": 0.5}, base=[
        {"constant": -each, "direction": axis} for axis, each in enumerate(gravity, 1)])
    axis = ", ".join(f"{each / 7e4:.12f}" for each in gravity)
    right, = stresses_of_calculix(strip, f"*STATIC\n*DLOAD\nALL, GRAV, 7e4, {axis}")
    probes = kickbeam.simulate(case, accuracy=False).probes
    for stress, row in zip(right[nodes], np.reshape(case["probe"], (len(nodes), -1))):
        assert [probes[probe["name"]].final for probe in row] == approx(
            stress, abs=STRESS * stress[-1])


def test_a_solid_is_shaken_in_two_directions_and_struck(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    strip = Strip("C3D20", (10, 1, 1))
    signals = [{"name": "a", "shape": "triangle", "duration": 4e-3},
               {"name": "b", "times": [0, 3e-3, 5e-3], "values": [0, -1, 0]}]
    case, nodes = solid(
        strip, signal=signals, damping={"stiffness_proportional": 1e-5},
        force=[{"at": strip.point, "signal": "b", "amplitude": 1.0}],
        base=[{"signal": "a", "amplitude": -1e5, "direction": 3},
              {"signal": "b", "amplitude": -3e5, "direction": 2}])
    model = "\n".join(["*DAMPING, ALPHA=0., BETA=1e-5", "*AMPLITUDE, NAME=A",
                       "0., 0., 2e-3, 1., 4e-3, 0., 1., 0.", "*AMPLITUDE, NAME=B",
                       "0., 0., 3e-3, -1., 5e-3, 0., 1., 0.", "*ELSET, ELSET=SAME, GENERATE",
                       "1, 10"])
    step = "\n".join(["*DYNAMIC, DIRECT, ALPHA=0.", "5e-5, 6e-3", "*CLOAD, AMPLITUDE=B",
                      "TIP, 3, 1.", "*DLOAD, AMPLITUDE=A", "ALL, GRAV, 1e5, 0., 0., 1.",
                      "*DLOAD, AMPLITUDE=B", "SAME, GRAV, 3e5, 0., 1., 0."])
    right = np.array(list(stresses_of_calculix(strip, step, model)))[:, nodes]
    table = kickbeam.simulate(case, duration=6e-3, rate=2e4, accuracy=False).tables.probes
    own = np.transpose([table[probe["name"]][1:] for probe in case["probe"]]).reshape(right.shape)
    errors = abs(own - right).max(axis=(0, 2)) / right[..., -1].max(axis=0)
    assert max(errors) < STRESS


def test_a_sharper_shock_spectrum_has_closer_frequencies(root):
    for quality, per_octave in [(10, 12), (25, 36)]:
        table = kickbeam.simulate(root / "examples/pounding.toml", q=quality).shock_spectrum
        assert table.frequency_hz[per_octave] == pytest.approx(2 * table.frequency_hz[0])
