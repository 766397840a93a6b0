"""A model and a state that are held, in Python and on the command line."""

import os
import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor

import kickbeam
import numpy as np
import pytest
import scipy.io
import scipy.sparse

pytestmark = pytest.mark.filterwarnings("ignore::kickbeam.KickbeamWarning")

# A restart adds round-off, which the events of these short and regular motions magnify little.
RESTART = dict(rel=1e-9, abs=1e-9)
CHAIN = """matrices = {mass = "mass.mtx", stiffness = "stiffness.mtx"}
damping.ratio = 0.05
stop = {name = "wall", at = 55, gap = 0.05, stiffness = 50}
friction = {name = "pad", at = 30, stiffness = 40, limit = 0.3}
force = {at = 60, amplitude = 1}
forcing.frequency = 4"""


@pytest.fixture(autouse=True)
def cases(in_empty_folder, root):
    shutil.copy(root / "tests/formats/state-1.toml", "beam.toml")
    scipy.io.mmwrite("mass.mtx", 0.02 * scipy.sparse.eye(60))
    springs = scipy.sparse.diags([-1, [2] * 59 + [1], -1], [-1, 0, 1], shape=(60, 60))
    scipy.io.mmwrite("stiffness.mtx", 300 * springs)
    for name, text in dict(chain=CHAIN, paper="start = {position = 0.3, velocity = -1}").items():
        with open(f"{name}.toml", "w") as file:
            file.write(text)


@pytest.mark.parametrize("case, options, event", [
    ("paper.toml", {}, "enter_kicked"),
    ("paper.toml", {"elements": 4}, "enter_kicked"),
    ("paper.toml", {"rom": "rom/rom.json"}, "enter_kicked"),
    ("beam.toml", {"modes": 6}, "contact"),
    ("chain.toml", {"modes": 8}, "contact"),
])
def test_a_run_in_two_parts_equals_the_run_in_one(program, case, options, event):
    if "rom" in options:
        kickbeam.reduce(out="rom", accuracy=False)
    model = kickbeam.Model(case, **options)
    whole = model.simulate(duration=4)
    # Just after an event, so that the kick is latched or the stop is closed.
    cut = [each.time for each in whole.events if each.kind == event][-1] + 1e-3
    first = model.simulate(duration=cut)
    assert first.state.attachments[0].state in ("kick", "touching")
    assert all(each.slider != 0 for each in first.state.attachments[1:])

    flags = [case, *(f"--{name}={value}" for name, value in options.items()), "--duration"]
    program("simulate", *flags, cut)
    by_program = program("simulate", *flags, 4 - cut, "--continue", "results/state.json")
    rest = model.simulate(duration=4 - cut, start=first.state)
    for final, events in [(rest.final, rest.events), (by_program["final"], by_program["events"])]:
        assert final == pytest.approx(whole.final, **RESTART)
        assert [each["time"] for each in first.events + events] == pytest.approx(
            [each.time for each in whole.events], **RESTART)
    assert rest.tip.time[[0, -1]] == pytest.approx([cut, 4], **RESTART)
    by_file = model.simulate(duration=0.5, start="results/state.json").state
    longer = model.simulate(duration=4.5).state
    assert by_file.forcing_phase == pytest.approx(longer.forcing_phase, **RESTART)
    for own, other in zip(by_file.attachments, longer.attachments):
        assert (own.state, own.slider) == (other.state, pytest.approx(other.slider, **RESTART))


def test_a_model_reads_once_and_a_setting_holds_for_one_call():
    model = kickbeam.Model("chain.toml", modes=8)
    gaps = [0.04, 0.06, 0.05]
    fresh = [kickbeam.simulate("chain.toml", modes=8, duration=2, set={"wall.gap": gap}).final
             for gap in gaps]
    for name in ("chain.toml", "mass.mtx", "stiffness.mtx"):
        os.remove(name)
    with ThreadPoolExecutor(3) as pool:
        held = pool.map(lambda gap: model.simulate(duration=2, set={"wall.gap": gap}).final, gaps)
    # The shapes agree to the tolerance of the eigenvalue solver.
    assert list(held) == [pytest.approx(final, rel=1e-6) for final in fresh]
    assert model.simulate(duration=2).final == pytest.approx(fresh[2], rel=1e-6)
    assert fresh[0] != pytest.approx(fresh[2], rel=1e-3)


def test_each_command_is_a_method(two_masses):
    two_masses["matrices"]["stiffness"] = scipy.sparse.csr_matrix([[1, -1], [-1, 2]])
    model = kickbeam.Model(two_masses, set={"stop.1.gap": 0.9})
    ends = dict(start=0.6, stop=0.61)
    for name, keywords in dict(
        modes={}, simulate={}, reduce={}, response=ends, orbits=ends, sweep={**ends, "step": 0.01},
        map=dict(x="stop.1.stiffness=90:100:2", y="forcing.frequency=0.6:0.61:2"),
        verify=dict(only="frequencies"),
    ).items():
        function = getattr(kickbeam, name)(two_masses, set={"stop.1.gap": 0.9}, **keywords)
        method = getattr(model, name)(**keywords)
        assert method.keys() == function.keys() and str(method) == str(function), name
        if name != "verify":
            skipped = getattr(model, name)(accuracy=False, **keywords)
            assert skipped.accuracy.skipped and skipped.accuracy.estimate is None
            assert "no estimate" in str(skipped) and "± ?" not in str(skipped)
    again = kickbeam.simulate(model.reduce(dimension=2))
    assert again.greatest_deflection == pytest.approx(model.simulate().greatest_deflection)
    model.verify(only="frequencies", out="kept")
    assert kickbeam.modes("kept/report.case.toml").free == pytest.approx(model.modes().free)


def test_models_states_and_results_can_be_pickled():
    model = kickbeam.Model("beam.toml", modes=6)
    first = model.simulate(duration=1)
    os.mkdir("elsewhere")
    os.chdir("elsewhere")
    first.state.save("saved.json")
    copy, result, state = pickle.loads(pickle.dumps((model, first, first.state)))
    assert np.array_equal(result.tip, first.tip)
    for start in (result.state, state, "saved.json"):
        assert copy.simulate(duration=1, start=start).final == pytest.approx(
            model.simulate(duration=2).final, **RESTART)


def test_what_does_not_fit_is_refused(program):
    model = kickbeam.Model("beam.toml", modes=6)
    with pytest.raises(ValueError, match="does not fit.*degrees of freedom"):
        kickbeam.simulate("beam.toml", start=model.simulate(duration=1).state)
    with pytest.raises(TypeError, match=r"Model\(\)"):
        model.simulate(modes=7)
    with pytest.raises(AttributeError, match="state"):
        model.modes().state
    assert "beam.toml" in program("simulate", "--continue", "beam.toml")["error"]
    assert program("simulate", "--no-accuracy")["accuracy"]["skipped"]
