"""Backbones, the best damper, branches that split off, and the budget of work."""

import kickbeam
import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import minimize_scalar

pytestmark = pytest.mark.filterwarnings("ignore::kickbeam.KickbeamWarning")

ABSORBER = {"matrices": {"mass": [[1.0, 0], [0, 0.1]], "stiffness": [[1.0, 0], [0, 0]]},
            "spring": [{"name": "link", "at": 2, "against": 1, "stiffness": 0.08, "damping": 0.03}],
            "force": [{"at": 1, "amplitude": 1.0}], "forcing": {"frequency": 1.0},
            "output": {"at": 1}}

RATTLE = {"matrices": {"mass": [[1.0, 0], [0, 1.0]], "stiffness": [[1.0, -1], [-1, 2]]},
          "damping": {"stiffness_proportional": 0.03},
          "stop": [{"name": "wall", "at": 1, "gap": 1.0, "stiffness": 100.0}],
          "force": [{"at": 2, "amplitude": 0.1}], "forcing": {"frequency": 0.635},
          "probe": [{"name": "first", "at": 1}]}


def absorbers_peak(damping):
    rate = np.linspace(0.6, 1.4, 40001)
    link = 0.08 + 1j * rate * damping
    return abs(1 / (1 - rate**2 + link - link**2 / (link - 0.1 * rate**2))).max()


def test_the_best_damping_of_an_absorber_is_that_of_its_formula():
    result = kickbeam.response(ABSORBER, start=0.6, stop=1.4, vary=("link.damping", 0.01, 0.07, 4),
                               out="out")
    best = minimize_scalar(absorbers_peak, bounds=(0.01, 0.07), method="bounded",
                           options={"xatol": 1e-9})
    assert [peak.amplitude for peak in result.peaks] == approx(
        [absorbers_peak(peak.varied) for peak in result.peaks], rel=1e-6)
    assert result.optimum.amplitude == approx(best.fun, rel=1e-4)
    assert abs(result.optimum.varied - best.x) <= result.optimum.varied_error < 1e-3
    assert len(set(result.tables.response.varied)) == 5
    assert any(str(file).endswith("optimum.png") for file in result.files)


def test_an_optimum_at_the_end_of_its_range_is_warned_of_and_bad_ranges_are_refused():
    options = {"start": 0.6, "stop": 1.4, "accuracy": False}
    result = kickbeam.response(ABSORBER, vary=("link.damping", 0.005, 0.01, 2), **options)
    assert result.optimum.varied == 0.01
    assert any("end of the range" in warning for warning in result.warnings)
    for vary, cause in [(("link.dampng", 0, 1, 3), "link.damping"), ("link.damping=-1:1:3", "-1"),
                        (("forcing.frequency", 1, 2, 3), "another number")]:
        with pytest.raises(ValueError, match=cause):
            kickbeam.response(ABSORBER, vary=vary, **options)


def test_the_stability_of_a_backbone_is_that_of_scipys_monodromy_matrix():
    case = {"matrices": {"mass": np.eye(2), "stiffness": [[2.0, -1], [-1, 2]]},
            "spring": [{"at": 1, "cubic": 0.5}], "probe": [{"name": "first", "at": 1}]}
    table = kickbeam.backbone(case, to=12, accuracy=False).tables.backbone

    def rate(time, state):
        first, second = state[:2]
        slopes = np.array([[0, 0, 1, 0], [0, 0, 0, 1],
                           [-2 - 1.5 * first**2, 1, 0, 0], [1, -2, 0, 0]])
        forces = [second - 2 * first - 0.5 * first**3, first - 2 * second]
        return np.concatenate([state[2:4], forces, (slopes @ state[4:].reshape(4, 4)).ravel()])

    assert set(table.stable[-24::4]) == {0, 1}
    for row in table[-24::4]:
        start = np.concatenate([[row["first.amplitude"], row.amplitude, 0, 0], np.eye(4).ravel()])
        end = solve_ivp(rate, (0, 2 * np.pi / row.frequency), start, "DOP853", rtol=1e-12,
                        atol=1e-12).y[:, -1]
        assert end[:4] == approx(start[:4], abs=1e-6)
        assert (abs(np.linalg.eigvals(end[4:].reshape(4, 4))).max() < 1.001) == row.stable


def test_a_response_curve_peaks_on_its_backbone(root):
    result = kickbeam.response(root / "examples/duffing.toml", start=0.8, stop=3, backbone=True,
                               accuracy=False)
    table = result.tables.backbone
    assert np.interp(result.peak.amplitude, table.amplitude, table.frequency) == approx(
        result.peak.value, rel=1e-3)
    assert table.damping_ratio == approx(0.02 / table.frequency, rel=1e-7)


def test_orbits_and_sweep_measure_a_motion_as_simulate_does():
    options = {"start": 0.6, "stop": 0.635, "accuracy": False}
    steady = kickbeam.simulate(RATTLE, accuracy=False)
    expected = [(steady.greatest_deflection - steady.least_deflection) / 2,
                steady.peak_forces.wall, steady.probes.first.rms]
    for table in (kickbeam.orbits(RATTLE, max_period=1, **options).tables.orbits,
                  kickbeam.sweep(RATTLE, step=0.005, **options).tables.sweep):
        row = table[np.isclose(table.value, 0.635, rtol=1e-12)][0]
        assert [row.amplitude, row.peak_force_wall, row["first.rms"]] == approx(expected, rel=1e-6)


def test_a_mass_that_floats_in_its_backlash_has_one_branch():
    case = {"matrices": {"mass": [[1.0]], "stiffness": [[0.0]], "damping": [[0.1]]},
            "stop": [{"at": 1, "side": "both", "gap": 1.0, "stiffness": 1.0}],
            "force": [{"at": 1, "amplitude": 0.2}], "forcing": {"frequency": 0.7}}
    result = kickbeam.response(case, start=0.4, stop=1.5, accuracy=False)
    assert [branch.ends for branch in result.branches] == [["range", "range"]]
    assert not result.warnings


def test_two_equal_blades_split_into_a_branch_on_which_either_vibrates_more():
    case = {"matrices": {"mass": np.eye(2), "stiffness": [[1.02, -0.02], [-0.02, 1.02]]},
            "damping": {"mass_proportional": 0.04}, "forcing": {"frequency": 1.1},
            "spring": [{"at": 1, "cubic": 0.1}, {"at": 2, "cubic": 0.1}],
            "force": [{"at": 1, "amplitude": 0.1}, {"at": 2, "amplitude": 0.1}],
            "probe": [{"name": "other", "at": 1}]}
    result = kickbeam.response(case, start=0.9, stop=1.4, max_period=1, accuracy=False)
    splits = [each.value for each in result.bifurcations if each.kind == "symmetry_breaking"]
    table = result.tables.response
    excess = (table.amplitude - table["other.amplitude"])[table.branch > 1]
    assert splits and excess.max() > 1 and excess.min() == approx(-excess.max(), rel=0.02)
    assert all(set(branch.ends) <= {"range", "closed", "parent"} for branch in result.branches)


def test_a_spent_budget_gives_a_part_that_says_so_on_any_number_of_threads():
    options = {"start": 0.5, "stop": 0.8, "accuracy": False}
    one, two = (kickbeam.response(RATTLE, effort=5e-4, threads=n, **options) for n in (1, 2))
    assert one.cut_short and any("--effort" in warning for warning in one.warnings)
    assert 0 < len(one.tables.response) and one.peak.amplitude == two.peak.amplitude
    assert one.warnings == two.warnings
    assert not kickbeam.response(RATTLE, **options).cut_short


def test_a_check_that_is_cut_short_has_not_passed():
    result = kickbeam.verify(RATTLE, only="response", effort=1e-4)
    assert all(check.status == "skip" and check.cut_short for check in result.checks)
    assert any("cut short" in warning for warning in result.warnings)
