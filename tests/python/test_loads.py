"""Loads in time, against SciPy, closed forms and cited values."""

import functools
import shutil
import subprocess
from pathlib import Path

import kickbeam
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from motions import PULSES, WALL, Motion, all_quantities, assert_follows, differences, pair, quake
from pytest import approx

pytestmark = pytest.mark.filterwarnings("ignore::kickbeam.KickbeamWarning")

PUSH = [{"at": 1, "signal": "s", "amplitude": 1.0}]
SHAKE = [{"signal": "s", "amplitude": 1.0}]
SWEEP = {"name": "s", "shape": "sweep", "from_hz": 0.1, "to_hz": 0.7, "duration": 4.0}
CAM = {"name": "s", "times": [0, 1, 2.5, 5], "values": [0, 1.5, -1, 0], "repeat": True}


def one_mass(mass=1.0, damping=0.2, stiffness=1.0, **tables):
    return {"matrices": {"mass": [[mass]], "damping": [[damping]], "stiffness": [[stiffness]]},
            "probe": all_quantities(1), **tables}


def check(case, duration=6.0, share=1e-8):
    result = kickbeam.simulate(case, duration=duration, accuracy=False)
    assert_follows(result, Motion(case, duration, max_step=0.2), share)
    return result


def test_two_orders_of_one_rotation():
    result = kickbeam.simulate(one_mass(
        stop=[{"name": "wall", "at": 1, "gap": 0.6, "stiffness": 12.0}], forcing={"frequency": 1.1},
        force=[{"at": 1, "amplitude": 0.5},
               {"at": 1, "amplitude": 0.8, "harmonic": 2, "phase_degrees": 40.0}]))
    assert [*result.section_positions, *result.section_velocities, result.peak_forces.wall] == (
        approx([-0.835276802, 0.250620330, 3.65461180], rel=1e-8))


def test_a_machine_runs_up_under_a_snubber():
    result = kickbeam.simulate(one_mass(
        80.0, 500.0, 2e5, signal=[{**SWEEP, "from_hz": 2.0, "to_hz": 20.0, "duration": 6.0}],
        stop=[{"name": "snubber", "at": 1, "gap": 0.003, "stiffness": 1e6, "damping": 500.0}],
        unbalance=[{"at": 1, "moment": 0.05, "signal": "s"}]), duration=6)
    snubber, travel = result.contacts.snubber, result.probes.displacement
    assert snubber.count == 9
    assert [snubber.peak_force, travel.least, travel.greatest, travel.final] == approx(
        [1452.0404, -5.589762e-3, 4.448212e-3, -4.329714e-5], rel=2e-7)


def test_two_masses_pound_each_other():
    case = pair(signal=[quake()], base=SHAKE, stop=[{**WALL, "against": 2, "gap": 0.02}])
    times = [event.time for event in check(case).events if event.kind == "contact"]
    assert len(times) > 1 and times == approx(Motion(case, 6).beginnings["wall"], abs=1e-9)


SIGNALS = {
    **{shape: {"shape": shape, "duration": 1.3} for shape in PULSES},
    "step": {"shape": "step"},
    "even": quake(12, 0.3),
    "uneven": {"times": [0.2, 0.21, 1, 2.7, 3], "values": [1, -1, 2, 0.5, -0.7]},
    "repeating": {"times": [0.3, 1, 1.9], "values": [1, -1, 0.5], "repeat": True},
    "rising": SWEEP,
    "to_rest": {**SWEEP, "from_hz": 0.8, "to_hz": 0},
    "logarithmic": {**SWEEP, "logarithmic": True},
    "falling": {**SWEEP, "from_hz": 1.0, "to_hz": 0.05, "logarithmic": True},
}


@pytest.mark.parametrize("name", SIGNALS)
def test_each_signal_with_a_delay_and_a_scale(name):
    signal = {**SIGNALS[name], "name": "s", "delay": 0.7, "scale": -1.5}
    check(pair(signal=[signal], base=SHAKE, stop=[WALL]))


@pytest.mark.parametrize("logarithmic", [False, True])
def test_an_unbalance_and_a_force_follow_one_sweep_with_their_own_phases(logarithmic):
    check(pair(signal=[{**SWEEP, "logarithmic": logarithmic, "delay": 0.4}], stop=[WALL],
               unbalance=[{"at": 1, "against": 2, "moment": 0.1, "signal": "s",
                           "phase_degrees": 70}],
               force=[{**PUSH[0], "phase_degrees": -20}]))


@pytest.mark.parametrize("harmonic", [3, 0.5, 2.37])
def test_harmonics_of_each_load(harmonic):
    check(pair(forcing={"frequency": 0.9}, stop=[WALL],
               force=[{"at": 2, "against": 1, "amplitude": 0.5, "constant": -0.1}],
               base=[{"amplitude": 0.4, "harmonic": 2, "phase_degrees": 200, "constant": 0.2}],
               unbalance=[{"at": 1, "moment": 0.2, "harmonic": harmonic, "phase_degrees": 30}]))


@pytest.mark.parametrize("harmonic", [3, 2.5])
def test_a_higher_harmonic_resonates_without_damping(harmonic):
    case = one_mass(1.0, 0.0, harmonic**2, forcing={"frequency": 1.0},
                    force=[{"at": 1, "amplitude": 1.0, "harmonic": harmonic}])
    angle = 100 * harmonic
    assert kickbeam.simulate(case, duration=100).final.position == approx(
        (np.sin(angle) - angle * np.cos(angle)) / (2 * harmonic**2), rel=1e-10)


@pytest.mark.parametrize("even", [True, False])
def test_a_long_array_is_the_line_that_it_samples(even):
    times = 6 * np.linspace(0, 1, 20_001) ** (1 if even else 1.5)
    clock = {"step": 3e-4} if even else {"times": times}
    case = pair(signal=[{"name": "s", "values": times / 6, **clock}], force=PUSH, stop=[WALL])
    ramp = {"name": "s", "shape": "sawtooth", "duration": 6.0}
    assert_follows(kickbeam.simulate(case, duration=7, accuracy=False),
                   Motion({**case, "signal": [ramp]}, 7))


@pytest.mark.parametrize("damping", [0.0, 0.3])
def test_a_free_structure_is_thrown_against_a_wall(damping):
    free = {"mass": [[1, 0], [0, 2]], "stiffness": [[3, -3], [-3, 3]],
            "damping": damping * np.array([[1, -1], [-1, 1]])}
    check(pair(matrices=free, signal=[quake(12)], force=PUSH, base=[{"constant": -0.2}],
               stop=[WALL]))


def test_a_slider_wears():
    slider = {"name": "pad", "at": 1, "stiffness": 30.0, "limit": 0.3, "coefficient": 0.25}
    assert check(pair(signal=[quake()], base=SHAKE, friction=[slider])).contacts.pad.work_rate > 0


@pytest.mark.parametrize("side, damping", [("above", 0.0), ("below", 0.5), ("below", 0.0)])
def test_a_stop_without_a_gap_waits_for_a_delayed_pulse(side, damping):
    # The mass leaves as t², so a round-off of 1e-16 in its position is 1e-8 in the first contact.
    check(pair(signal=[{"name": "s", "shape": "rectangle", "duration": 1.0, "delay": 0.5}],
               force=PUSH, stop=[{**WALL, "gap": 0.0, "side": side, "damping": damping}]),
          share=1e-7)


MIXED = pair(
    signal=[quake(12, 0.3), {"name": "p", "shape": "rectangle", "duration": 1.0, "delay": 1.1},
            {**SWEEP, "name": "w"}],
    base=SHAKE, force=[{"at": 1, "signal": "p", "amplitude": 1.0}], stop=[WALL],
    unbalance=[{"at": 2, "moment": 0.05, "signal": "w"}], forcing={"frequency": 1.0},
    friction=[{"name": "pad", "at": 2, "stiffness": 30.0, "limit": 0.1}])
MIXED["force"].append({"at": 2, "amplitude": 0.3, "harmonic": 2, "phase_degrees": 10})
# Newmark's rule errs by (ωΔt)²/12 in each radian, and the fastest ω is 7. Its acceleration is
# constant over a step, and so errs by ωΔt.
FLOWS = [({}, 1e-8), ({"integrator": "rk45"}, 1e-6), ({"integrator": "implicit", "dt": 1e-3}, 1e-4)]


@functools.cache
def mixed_motion():
    return Motion(MIXED, 6, max_step=0.2)


@pytest.mark.parametrize("options, share", FLOWS)
def test_each_flow_takes_all_loads_at_once(options, share):
    result = kickbeam.simulate(MIXED, duration=6, accuracy=False, **options)
    for key, off in differences(result, mixed_motion()).items():
        is_stepped = "dt" in options and key[0] == "acceleration"
        assert off <= (7e-3 if is_stepped else share), key


@pytest.mark.parametrize("options, share", FLOWS)
@pytest.mark.parametrize("pause", [1.1, 1.73])
def test_a_run_goes_on_in_the_middle_of_its_signals(options, share, pause):
    first = kickbeam.simulate(MIXED, duration=pause, accuracy=False, **options)
    second = kickbeam.simulate(MIXED, duration=6 - pause, start=first.state, **options)
    assert [second.final.position, second.final.velocity] == approx(
        list(mixed_motion().final[1::2]), abs=share)


def test_a_sliver_of_a_step_gives_no_peak_of_acceleration():
    case = {"matrices": {"mass": [[1.4336964497643, 0.06911108267961, -0.147689898128918],
                                  [0.06911108267961, 1.89337601184904, -0.526827326128866],
                                  [-0.147689898128918, -0.526827326128866, 1.550658152127695]],
                         "stiffness": [[7.837123594402915, -7.423339535772128, 1.342882026870065],
                                       [-7.423339535772128, 9.522109643533648, -0.840409702818765],
                                       [1.342882026870065, -0.840409702818765, 2.560423610568106]],
                         "damping": [[0.156742471888058, -0.148466790715443, 0.026857640537401],
                                     [-0.148466790715443, 0.190442192870673, -0.016808194056375],
                                     [0.026857640537401, -0.016808194056375, 0.051208472211362]]},
            "signal": [{"shape": "sweep",
                        "from_hz": 0.710127035503854,
                        "to_hz": 0.114793022860417,
                        "duration": 2.474401898595474,
                        "logarithmic": True,
                        "name": "s0",
                        "delay": 0.0,
                        "scale": 0.892741991103996}],
            "base": [{"signal": "s0", "amplitude": 1, "constant": 0.2}],
            "friction": [{"name": "f",
                          "at": 3,
                          "stiffness": 28.689674095157063,
                          "limit": 0.117556016590967,
                          "coefficient": 0.3}],
            "probe": [{"name": "a", "at": 3, "quantity": "acceleration"}]}
    exact, stepped = (kickbeam.simulate(case, duration=8, accuracy=False, integrator=each).probes.a
                      for each in ("exact", "rk45"))
    assert [stepped.least, stepped.greatest] == approx([exact.least, exact.greatest], rel=1e-5)


@pytest.mark.parametrize("file", [None, "f.txt", "f.npy", "dense.mtx", "sparse.mtx"])
def test_a_load_vector(file):
    vector = np.array([0.7, -1.2])
    np.savetxt("f.txt", vector)
    np.save("f.npy", vector)
    scipy.io.mmwrite("dense.mtx", vector[:, None])
    scipy.io.mmwrite("sparse.mtx", scipy.sparse.coo_matrix(vector))
    load = {"signal": "s", "amplitude": 2.0, "constant": 0.1}
    case = pair(signal=[quake(4, 0.5)], force=[{**load, "vector": vector}])
    given = {**case, "force": [{**load, "vector": file or list(vector)}]}
    assert_follows(kickbeam.simulate(given, duration=2), Motion(case, 2))


def cam(signal=CAM, **tables):
    return one_mass(signal=[signal], force=PUSH, **{
        "stop": [{"name": "wall", "at": 1, "gap": 0.6, "stiffness": 12.0}], **tables})


def stretched(frequency):
    return cam({**CAM, "times": np.array(CAM["times"]) * 2 * np.pi / frequency / 5})


def after_a_period(frequency, state):
    return Motion(stretched(frequency), 2 * np.pi / frequency, state).final


@functools.cache
def cycle_at(frequency):
    """The state at the start of the period, which SciPy has shown to return."""
    result = kickbeam.simulate(stretched(frequency), accuracy=False)
    state = np.r_[result.section_positions, result.section_velocities]
    assert state[0] < 0.6 and after_a_period(frequency, state) == approx(state, abs=1e-8)
    return state


def test_a_repeating_record_has_a_steady_state():
    result = kickbeam.simulate(cam())
    assert (result.regime, result.cycle_time) == ("periodic", approx(5))
    assert_follows(result, Motion(cam(), 5, cycle_at(2 * np.pi / 5)))


@pytest.mark.parametrize("delay", [1.7, 12.0])
def test_a_delay_only_shifts_a_steady_state(delay):
    plain, late = (kickbeam.simulate(cam({**CAM, "delay": each})) for each in (0.0, delay))
    for key in ("least", "greatest", "rms"):
        assert late.probes.acceleration[key] == approx(plain.probes.acceleration[key], rel=1e-8)
    before = Motion(cam(), -delay % 5, cycle_at(2 * np.pi / 5)).final
    assert [*late.section_positions, *late.section_velocities] == approx(before, abs=1e-8)


@pytest.mark.parametrize("delay", [0.0, 1.7])
def test_a_response_stretches_the_record(delay):
    table = kickbeam.response(cam({**CAM, "delay": delay}), start=1.1, stop=1.3).tables.response
    for frequency in (1.1, 1.3):
        row = table[np.argmin(abs(table.value - frequency))]
        right = Motion(stretched(frequency), 2 * np.pi / frequency, cycle_at(frequency)).probes
        for name, probe in right.items():
            assert row[name + ".amplitude"] == approx((probe["greatest"] - probe["least"]) / 2)


@pytest.mark.parametrize("stops", [[], [{"at": 1, "gap": 50.0, "stiffness": 1.0}]])
def test_the_linear_response_to_a_record_is_its_fourier_series(stops):
    table = kickbeam.response(cam(stop=stops), start=0.3, stop=1.3).tables.response
    series = np.fft.rfft(np.interp(np.arange(20000) / 4000, CAM["times"], CAM["values"]))
    for row in table[::max(1, len(table) // 8)]:
        rates = row.value * np.arange(len(series))
        travel = np.fft.irfft(series / (1 - rates**2 + 0.2j * rates))
        assert row.amplitude == approx(np.ptp(travel) / 2, rel=1e-6)


def test_the_multiplier_under_a_record_is_that_of_differences():
    row = kickbeam.orbits(cam(), start=1.1, stop=1.3).tables.orbits[0]
    jacobian = [(after_a_period(1.1, cycle_at(1.1) + step) -
                 after_a_period(1.1, cycle_at(1.1) - step)) / 2e-5 for step in 1e-5 * np.eye(2)]
    right = max(np.linalg.eigvals(jacobian), key=abs)
    assert [row.value, row.multiplier_real, abs(row.multiplier_imag)] == approx(
        [1.1, right.real, abs(right.imag)], abs=1e-6)


def test_a_sweep_and_a_map_stretch_the_record():
    swept = kickbeam.sweep(cam(), start=1.1, stop=1.3, step=0.2).tables.sweep
    cells = kickbeam.map(cam(), x=("forcing.frequency", 1.1, 1.3, 2),
                         y=("start.velocity", 0, 0.1, 2)).tables.map
    for frequencies, table in (swept.value, swept), (cells["forcing.frequency"], cells):
        assert table.velocity == approx([cycle_at(round(each, 6))[1] for each in frequencies])


def test_all_events_of_a_long_run_are_listed():
    case = one_mass(stop=[{**WALL, "gap": 0.0, "damping": 0.0}], force=[{"at": 1, "amplitude": 1}],
                    forcing={"frequency": 2.0})
    result = kickbeam.simulate(case, duration=2300 * np.pi, accuracy=False)
    times = [event.time for event in result.events]
    assert len(times) > 4096 and times == list(result.tables.events.time)
    assert sum(event.kind == "contact" for event in result.events) == result.contacts.wall.count


def test_a_case_of_version_3_has_the_motion_that_it_had(root):
    tomllib = pytest.importorskip("tomllib")
    file = root / "tests/formats/case-3.toml"
    case = tomllib.loads(file.read_text())
    # That of the record which repeats.
    case["forcing"] = {"frequency": 2 * np.pi / 1.5}
    record = case["signal"][0]
    record["times"], record["values"] = np.loadtxt(
        file.with_name(record["file"]), delimiter=",", skiprows=1, usecols=(0, 2), unpack=True)
    assert_follows(kickbeam.simulate(file, duration=4), Motion(case, 4, max_step=0.2))


@pytest.mark.parametrize("name", ["case-3.toml", "case-3-beam.toml", "case-3-laws.toml"])
def test_the_case_of_a_report_is_the_same_case(root, name):
    file = root / "tests/formats" / name
    kickbeam.verify(file, only="problem.*", out="kept")
    first, second = (kickbeam.simulate(each, duration=1, accuracy=False)
                     for each in (file, "kept/report.case.toml"))
    assert first.probes == second.probes


def test_a_projection_of_version_3_still_serves_its_load_vector(root):
    shutil.copy(root / "tests/formats/projection-3.bin", "projection.bin")
    result = kickbeam.simulate(root / "tests/formats/projection-3.toml", duration=3, out=".",
                               accuracy=False)
    assert result.projection.reused
    assert_follows(result, Motion({
        "matrices": {"mass": np.eye(2), "stiffness": [[2, -1], [-1, 1]]},
        "force": [{"vector": [1, -2], "constant": 1}], "probe": [{"name": "end", "at": 2}]}, 3))


HEAD = "[matrices]\nmass = [[1.0]]\nstiffness = [[1.0]]\n[[force]]\nat = 1\namplitude = 1\n"
AT2 = "PEER\nMade up\nACCELERATION TIME SERIES IN UNITS OF G\nNPTS=  4, DT= .0100 SEC\n1. 2. 3.\n"


def refusal(build, text, *arguments):
    Path("case.toml").write_text(text)
    done = subprocess.run([build / "kickbeam", *arguments, "case.toml"], capture_output=True,
                          text=True, check=False)
    assert done.returncode == 2
    return done.stderr


@pytest.mark.parametrize("file, content, words", [
    ("r.csv", "t,a\n0,0\n1,1\n1,2\n2,0\n", ["line 4", "rise"]),
    ("r.csv", "t,a\n0,0\n1,nan\n2,0\n", ["line 3"]),
    ("r.csv", "t,a\n0,0\n1,\n2,0\n", ["line 3"]),
    ("r.txt", "0\n1\n0\n", ["step"]),
    ("r.csv", "", []),
    ("r.AT2", AT2, ["line", " 4", " 3"]),
])
def test_a_bad_record_is_refused_with_its_place(build, file, content, words):
    Path(file).write_text(content)
    message = refusal(build, f'{HEAD}signal = "s"\n[[signal]]\nname = "s"\nfile = "{file}"\n',
                      "simulate")
    assert all(word in message for word in ["case.toml", "10", file, *words]), message


@pytest.mark.parametrize("command", ["response", "orbits", "sweep", "map"])
@pytest.mark.parametrize("law", ['signal = "s"', "harmonic = 1.5"])
def test_a_passing_load_has_no_steady_state(build, command, law):
    span = ["--from", "1", "--to", "2"]
    axes = ["--x", "force.1.amplitude=1:2:2", "--y", "start.velocity=0:1:2"]
    text = f'{HEAD}{law}\n[[signal]]\nname = "s"\nshape = "step"\n[forcing]\nfrequency = 1\n'
    message = refusal(build, text, command, *(axes if command == "map" else span))
    assert "force.1" in message and "--duration" in message


@pytest.mark.parametrize("table, entry, cause", [
    ("signal", {"times": [0, 1, 1], "values": [0, 1, 2]}, "rise"),
    ("signal", {"times": [0, 1], "values": [0, 1, 2]}, "2.*3|3.*2"),
    ("signal", {"times": [0, 1], "values": [0, np.nan]}, "nan|finite"),
    ("signal", {"step": 1, "values": np.r_[np.zeros(2000), np.nan]}, "nan|finite"),
    ("signal", {"step": -1, "values": np.zeros(2000)}, "step"),
    ("signal", {"step": 1, "values": [1.0]}, "two|2"),
    ("signal", {"values": [0, 1]}, "times, or the step"),
    ("signal", {"step": 1, "times": [0, 1], "values": [0, 1]}, "neither a file nor a step"),
    ("signal", {"file": "absent.csv"}, "absent.csv"),
    ("signal", {"shape": "halfsine", "duration": 1}, "half_sine"),
    ("signal", {"shape": "half_sine"}, "duration"),
    ("signal", {"shape": "triangle", "duration": 1, "repeat": True}, "for a record"),
    ("signal", {"shape": "step", "delay": -1}, "delay"),
    ("signal", {**SWEEP, "from_hz": 0, "logarithmic": True}, "above 0"),
    ("force", {"at": 1, "signal": "z"}, "unknown signal 'z'"),
    ("force", {"at": 1, "signal": "s", "harmonic": 2}, "not both"),
    ("force", {"at": 1, "signal": "s", "phase_degrees": 2}, "delay"),
    ("force", {"at": 1, "vector": [1, 2]}, "not both"),
    ("force", {"vector": [1, 2, 3]}, "2.*3|3.*2"),
    ("force", {"from": 0, "to": 1}, "for a beam"),
    ("force", {"at": 1, "amplitude": 1, "harmonic": 2}, "frequency"),
    ("base", {"constant": 1, "direction": 2}, "names"),
    ("base", {"constant": 1, "at": 1}, "unknown key"),
    ("unbalance", {"at": 1, "moment": 1, "signal": "s"}, "sweep"),
    ("probe", {"at": 3}, "3"),
    ("probe", {"at": 1, "quantity": "stress"}, "ELASTIC"),
    ("probe", {"at": 1, "quantity": "moment"}, "beam"),
    ("probe", {"at": 1, "component": "xx"}, "solid"),
    ("probe", {"row": [1]}, "2.*1|1.*2"),
    ("probe", {"name": "time", "at": 1}, "time"),
])
def test_keys_that_do_not_fit_are_refused(table, entry, cause):
    case = pair(signal=[quake()], force=PUSH)
    case[table] = [{"name": "s", **entry}]
    with pytest.raises(ValueError, match=rf"case\['{table}'\]\[0\].*: .*({cause})"):
        kickbeam.simulate(case, duration=1)


def test_an_unknown_signal_is_refused_with_its_line(build):
    text = f'{HEAD}signal = "quack"\n[[signal]]\nname = "quake"\nshape = "step"\n'
    message = refusal(build, text, "simulate")
    assert all(word in message for word in ("case.toml", "7", "quack", "quake")), message
