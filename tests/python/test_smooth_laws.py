"""Smooth laws and rings through the commands, against SciPy and closed forms."""

import xml.etree.ElementTree as ElementTree

import kickbeam
import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

pytestmark = pytest.mark.filterwarnings("ignore::kickbeam.KickbeamWarning")

DRAG = {"matrices": {"mass": [[2.0]], "stiffness": [[3.0]]},
        "formula": [{"name": "drag", "at": 1, "force": "a*sin(y) + B*v*abs(v) - cos(2*t)",
                     "constants": {"a": 1.5, "B": 0.1}}],
        "start": {"position": 1.0, "velocity": 0.0}}


def final_position(drag):
    def rate(time, state):
        y, v = state
        return [v, (np.cos(2 * time) - 3 * y - 1.5 * np.sin(y) - drag * v * abs(v)) / 2]
    return solve_ivp(rate, (0, 8), [1, 0], "DOP853", rtol=1e-13, atol=1e-13).y[0, -1]


def test_a_formula_follows_its_equation_and_its_estimate_covers_its_error():
    result = kickbeam.simulate(DRAG, duration=8)
    error = abs(result.final.position - final_position(0.1))
    assert error < 1e-7
    assert error <= max(result.accuracy.errors.final.position, 1e-11)


def test_a_constant_of_a_formula_is_a_parameter():
    table = kickbeam.sweep(DRAG, parameter="drag.B", start=0, stop=0.4, step=0.2, duration=8,
                           accuracy=False).tables.sweep
    assert len(set(table.least)) == 3
    changed = kickbeam.simulate(DRAG, set={"drag.B": 0.4}, duration=8, accuracy=False)
    assert changed.final.position == approx(final_position(0.4), abs=1e-7)
    assert changed.least_deflection == table.least[-1]


def test_duffings_curve_has_its_folds_and_its_superharmonic(root):
    result = kickbeam.response(root / "examples/duffing.toml", start=0.25, stop=3, accuracy=False)
    folds = sorted(each.value for each in result.bifurcations if each.kind == "fold")
    # One harmonic gives ((1 + 0.375 A² − ω²)² + (0.04 ω)²) A² = 0.4², and misses about 1 %.
    frequencies = np.linspace(1, 3, 4001)
    roots = [np.roots([0.375**2, 0.75 * (1 - w * w), (1 - w * w)**2 + (0.04 * w)**2, -0.16])
             for w in frequencies]
    threefold = frequencies[[np.isreal(each).all() for each in roots]]
    assert folds[-2:] == approx([threefold[0], threefold[-1]], rel=0.01)
    table = result.tables.response
    value, amplitude = np.array(table.value), np.array(table.amplitude)
    third, beside = (amplitude[abs(value - each) < 0.02].max() for each in (0.36, 0.45))
    assert third > 1.2 * beside


def test_a_beam_in_two_planes_is_stored_continued_and_drawn(root):
    file = root / "tests/formats/case-3-laws.toml"
    options = {"modes": 8, "accuracy": False}
    whole = kickbeam.simulate(file, duration=3, **options)
    first = kickbeam.simulate(file, duration=1.7, vtk=True, out="first", **options)
    rest = kickbeam.simulate(file, duration=1.3, start="first/state.json", **options)
    assert whole.contacts.hole.count > 0 and whole.contacts.ball.count > 0
    assert rest.final.position == approx(whole.final.position, abs=1e-8)
    assert {"rings.png", "attachments.pvd"} <= {str(each).split("/")[-1] for each in first.files}
    frame = ElementTree.parse("first/beam.pvd").findall(".//DataSet")[-1].get("file")
    with open("first/" + frame, "rb") as stream:
        assert b'Name="displacement_2"' in stream.read()


def test_the_work_rates_of_a_tube_follow_from_its_losses_in_friction(root):
    result = kickbeam.simulate(root / "examples/tube_in_rings.toml", duration=0.3, modes=10,
                               accuracy=False)
    rates = [result.contacts[f"plate_{plate}"].work_rate for plate in range(1, 5)]
    assert min(rates) > 0
    assert 0.3 * 0.3 * sum(rates) == approx(result.energy.friction, rel=1e-9)
