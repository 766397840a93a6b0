"""Cases with closed forms that are hard on the digits. Each result is right, or says how far off
it may be."""

import subprocess

import kickbeam
import numpy as np
import pytest
import scipy.sparse

pytestmark = pytest.mark.filterwarnings("ignore::kickbeam.KickbeamWarning")


def one_mass(stiffness, **tables):
    return {"matrices": {"mass": [[1]], "stiffness": [[stiffness]]}, **tables}


def forced(case, frequency, at=1):
    return {**case, "force": [{"at": at, "amplitude": 1}], "forcing": {"frequency": frequency},
            "output": {"at": at}}


def check_covered(result, exact, largest_estimate):
    assert abs(result.greatest_deflection / exact - 1) <= result.accuracy.estimate
    assert result.accuracy.estimate < largest_estimate


@pytest.mark.parametrize("form", [np.array, scipy.sparse.csr_matrix])
@pytest.mark.parametrize("link", [1e9, 1e11, 1e13])
def test_a_soft_mode_beside_a_stiff_link(form, link):
    case = forced({"matrices": {"mass": np.eye(2) / 2,
                                "stiffness": form([[link + 2, -link], [-link, link]])},
                   "damping": {"mass_proportional": 0.2}}, 1.2, at=2)
    own = (-1.2**2 + 0.2j * 1.2) / 2
    exact = abs(1 / (own + 1 / (1 / link + 1 / (2 + own))))
    check_covered(kickbeam.simulate(case), exact, 1e-7)


def test_the_estimate_has_the_rounding_of_a_stiff_link():
    link = 1e12 / 3
    case = forced({"matrices": {"mass": np.eye(2) / 2,
                                "stiffness": [[link + 0.7, -link], [-link, link]]},
                   "damping": {"mass_proportional": 0.2}}, 1.2, at=2)
    check_covered(kickbeam.simulate(case), abs(1 / (0.7 - 1.2**2 + 0.2j * 1.2)), 1e-2)


@pytest.mark.parametrize("ratio", [2e-4, 3e-7])
def test_a_lightly_damped_resonance(ratio):
    result = kickbeam.simulate(forced(one_mass(1, damping={"ratio": ratio}), 1))
    assert result.regime == "periodic"
    check_covered(result, 1 / (2 * ratio), 1e-12 / ratio)


def test_the_exponent_under_a_slow_force_is_the_decay():
    result = kickbeam.simulate(forced(one_mass(9e6, damping={"ratio": 0.02}), 0.7))
    assert result.lyapunov == pytest.approx(-60, rel=1e-4)


def test_a_ball_comes_to_rest_on_a_stiff_floor():
    result = kickbeam.simulate(one_mass(
        0, stop=[{"at": 1, "side": "below", "gap": 0, "stiffness": 1e11, "damping": 1e5}],
        force=[{"at": 1, "constant": -5}], start={"position": 2, "velocity": 0}))
    assert result.rest_position == pytest.approx(-5e-11, rel=1e-6, abs=0)


def test_a_damper_without_mass_keeps_its_delay():
    stiffness, damping = np.array([[3, -2], [-2, 2]]), np.diag([0, 0.8])
    mass = scipy.sparse.diags([1.0, 0])
    result = kickbeam.simulate(forced(
        {"matrices": {"mass": mass, "stiffness": stiffness, "damping": damping}}, 1.4))
    exact = abs(np.linalg.inv(stiffness - 1.4**2 * mass.toarray() + 1.4j * damping)[0, 0])
    check_covered(result, exact, 1e-7)


def test_a_ratio_that_damps_nothing_is_warned_of_and_the_assembled_ratio_does():
    mounted = forced(one_mass(0, spring=[{"at": 1, "stiffness": 4}]), 2)
    with pytest.warns(kickbeam.KickbeamWarning, match="assembled_ratio"):
        kickbeam.simulate({**mounted, "damping": {"ratio": 0.05}}, duration=1)
    check_covered(kickbeam.simulate({**mounted, "damping": {"assembled_ratio": 0.05}}), 2.5, 1e-9)


@pytest.mark.parametrize("integrator", ["exact", "rk45", "implicit"])
@pytest.mark.parametrize("kind", ["friction", "stop"])
def test_an_attachment_in_many_equal_parts_acts_as_one(kind, integrator):
    def final(parts):
        part = {"limit": 0.4 / parts} if kind == "friction" else {"gap": 0.5, "side": "both"}
        case = forced(one_mass(1, damping={"ratio": 0.01}), 1.1)
        case[kind] = parts * [{"at": 1, "stiffness": 8 / parts, **part}]
        return kickbeam.simulate(case, duration=15, integrator=integrator).final.position

    assert final(127) == pytest.approx(final(1), abs=1e-9)


def test_a_case_without_symmetry_is_not_symmetric(two_masses):
    assert kickbeam.simulate(two_masses).symmetric is False


def test_a_chaotic_peak_has_few_digits_and_an_outlook(build, tmp_path):
    (tmp_path / "rattle.toml").write_text("""
        matrices = {mass = [[1]], stiffness = [[0]]}
        stop = {at = 1, side = "both", gap = 1, stiffness = 400, damping = 1}
        force = {at = 1, amplitude = 1}
        forcing.frequency = 0.7
        start = {position = 0, velocity = 1}""")
    result = kickbeam.simulate("rattle.toml")
    assert result.regime == "chaotic"
    longer = kickbeam.simulate("rattle.toml", returns=1000)
    short, long = (each.peak_forces["stop.1"] for each in (result, longer))
    assert 0.01 * short < result.accuracy.errors.peak_forces["stop.1"] < short
    assert short <= long < result.extremes.may_reach.peak_forces["stop.1"] < 2 * long
    text = subprocess.run([build / "kickbeam", "simulate", "rattle.toml"], capture_output=True,
                          text=True, check=True).stdout
    assert f"{short:.6g}" not in text and "may reach" in text


def test_each_located_point_has_an_error_that_covers_it(root):
    def curve(modes):
        return kickbeam.response(root / "examples/cantilever.toml", start=3, stop=6, max_period=1,
                                 modes=modes)

    own, finest = curve(3), curve(12)
    assert abs(own.peak.value - finest.peak.value) < own.peak.value_error < 0.01 * own.peak.value
    assert abs(own.peak.amplitude - finest.peak.amplitude) < own.peak.amplitude_error
    folds = [[each for each in result.bifurcations if each["kind"] == "fold"]
             for result in (own, finest)]
    assert len(folds[0]) == len(folds[1]) > 0
    for fold, better in zip(*folds):
        assert abs(fold["value"] - better["value"]) < fold["error"] < 0.01 * fold["value"]


def test_an_output_that_stands_still_spoils_no_frequency():
    case = forced({"matrices": {"mass": np.eye(2), "stiffness": np.eye(2)},
                   "damping": {"ratio": 0.02}, "stop": [{"at": 1, "gap": 5, "stiffness": 3}]}, 1)
    curve = kickbeam.response({**case, "output": {"at": 2}}, start=0.8, stop=1.4, max_period=1)
    assert curve.bifurcations and all(each["error"] < 1e-7 for each in curve.bifurcations)
    assert curve.peak.amplitude <= curve.peak.amplitude_error
    assert "does not move" in "".join(curve.warnings)


def test_a_free_block_has_one_branch_whatever_its_place():
    curve = kickbeam.response(one_mass(0, friction=[{"at": 1, "stiffness": 60, "limit": 1}],
                                       forcing={"frequency": 1, "base_acceleration": 2.5}),
                              start=1, stop=9)
    assert len(curve.branches) == 1 and curve.curves[0]["complete"]


@pytest.mark.parametrize("link, frequency", [(1, 0.45), (1e10, 0.45), (1, 1e-3)])
def test_verify_passes_a_right_answer(link, frequency):
    stiffness = [[1 + link, -link, 0], [-link, 1 + link, -1], [0, -1, 1]]
    case = forced({"matrices": {"mass": np.diag([1, 1.25, 0.75]), "stiffness": stiffness},
                   "damping": {"mass_proportional": 0.03},
                   "stop": [{"at": 3, "against": 1, "gap": 7, "stiffness": 6}]}, frequency, at=2)
    assert [each["id"] for each in kickbeam.verify(case).checks if each["status"] == "fail"] == []


def test_too_many_frames_are_refused_before_the_work(two_masses):
    # Were it computed first, the record's own limit would be met, with another error.
    with pytest.raises(ValueError, match="frames"):
        kickbeam.simulate(two_masses, duration=1e8, vtk=True, out="out")


@pytest.mark.filterwarnings("ignore::kickbeam.KickbeamWarning")
def test_a_reduced_curves_estimate_covers_the_frequencies_without_contact():
    case = dict(
        beam=dict(ends=["clamped", "free"], length=0.4, bending_stiffness=33.6,
                  mass_per_length=0.942),
        damping=dict(ratio=0.02), stop=dict(at=0.32, gap=1e-3, stiffness=3e4),
        forcing=dict(frequency_hz=35.0, base_acceleration=4.0),
        probe=dict(name="root", at=0.0, quantity="moment"))
    small = kickbeam.reduce(case, frequencies=[18, 22, 26, 29.5], dimension=5)
    ours, full = (kickbeam.simulate(case, rom=rom).probes.root.greatest for rom in (small, None))
    estimate = kickbeam.response(case, rom=small, start=15, stop=35).accuracy.probes.root
    assert 0.01 < abs(ours / full - 1) < estimate
