"""A script against release 1.1, with every function, keyword and method that it had.

It never changes. Its numbers are those that the release's program gave for the same runs.
"""

import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
import scipy.io

import kickbeam

# As in tests/cli/released.cc, which gives the reasons.
EXACT, DECOMPOSED, LOCATED = 1e-9, 1e-6, 1e-5


@pytest.fixture(autouse=True)
def stored(root, in_empty_folder):
    """The JSON of the release's program, by its arguments."""
    shutil.copytree(root / "tests/released/1.1", ".", dirs_exist_ok=True)
    runs = json.loads(Path("commands.json").read_text())
    return {run["arguments"]: run["json"] for run in runs}


def check(result, answer, names, tolerance=EXACT):
    assert isinstance(result, kickbeam.Result)
    # A projection is kept only where there is a folder for it.
    assert set(answer) - {"projection"} <= set(result.keys())
    for name in names.split():
        found, expected = getattr(result, name), answer[name]
        if isinstance(expected, dict):
            found = {key: found[key] for key in expected}
        assert found == pytest.approx(expected, tolerance, tolerance), name


def test_modes(stored, root):
    check(kickbeam.modes("beam.toml", count=4, threads=1), stored["modes beam.toml --count 4"],
          "free")
    check(kickbeam.modes(Path("friction.toml"), count=4, elements=4),
          stored["modes friction.toml --count 4 --elements 4"], "free")
    paper = kickbeam.modes(set={"tip_mass": 0})
    assert paper.free[0] == pytest.approx(1.875104069**2) and paper.sprung[0] > paper.free[0]
    mesh = next(root.glob("meshes/uniform*.msh"))
    assert kickbeam.modes(mesh=mesh, set=["tip_mass=0"]).free[0] == pytest.approx(paper.free[0])


def test_simulate(stored):
    run = kickbeam.simulate("beam.toml", modes=4, snapshots=True, points=5, rate=20)
    check(run, stored["simulate beam.toml --modes 4 --snapshots --points 5 --rate 20"],
          "regime period cycle_time section_velocities least_deflection peak_forces")
    assert run.displacement["values"].shape == (len(run.velocity.t), len(run.positions))
    assert run.tip["wall.force"].min() < 0 and run.tip.time[-1] == pytest.approx(run.cycle_time)
    assert set(run.events.kind) == {"contact", "release"} and run.files == []

    check(kickbeam.simulate("beam.toml", model="fem", elements=5, degree=3, transient=3, returns=2),
          stored["simulate beam.toml --model fem --elements 5 --degree 3 --transient 3 "
                 "--returns 2"], "section_positions")
    run = kickbeam.simulate("friction.toml", elements=4, duration=2, integrator="implicit", dt=2e-3)
    check(run, stored["simulate friction.toml --elements 4 --duration 2 --integrator implicit "
                      "--dt 0.002"], "final")
    assert run.events[0].attachment == "damper" and run.tables.events.time[0] == run.events[0].time

    run = kickbeam.simulate("beam.toml", modes=2, duration=0.1, vtk=True, mat=True, out="kept")
    assert {"beam.pvd", "simulate.mat", "tip.csv"} <= {file.name for file in Path("kept").iterdir()}


def test_cases_as_dicts(stored):
    chain = {
        "matrices": {"mass": scipy.io.mmread("chain-mass.mtx").tocsr(),
                     "stiffness": "chain-stiffness.mtx", "dofs": Path("chain.dof")},
        "damping": {"ratio": 0.1},
        "stop": [{"name": "guard", "at": "6.1", "gap": 0.5, "stiffness": 2.0}],
        "forcing": {"frequency": 1.0, "base_acceleration": 0.2, "base_direction": 1},
        "output": {"at": "8.1"},
    }
    check(kickbeam.simulate(chain, modes=3), stored["simulate chain.toml --modes 3"],
          "section_positions peak_forces")
    masses = {"matrices": {"mass": np.diag([1, 0.5]), "stiffness": [[3, -1], [-1, 1]]}}
    assert kickbeam.modes(masses).free == pytest.approx([1, 2])


def test_response_and_orbits(stored):
    curve = kickbeam.response("masses.toml", start=0.9, stop=1.5, levels=[0.5, 1], max_period=1)
    check(curve, stored["response masses.toml --from 0.9 --to 1.5 --levels 0.5,1 --max-period 1"],
          "parameter peak", LOCATED)
    table = curve.response
    assert table.amplitude.max() == curve.peak.amplitude and set(table.level) == {0.5, 1}
    assert len(table.value[table.stable == 1]) > 0

    diagram = kickbeam.orbits("masses.toml", parameter="snubber.gap", start=0.5, stop=1.2,
                              max_period=1)
    answer = stored["orbits masses.toml --parameter snubber.gap --from 0.5 --to 1.2 --max-period 1"]
    check(diagram, answer, "parameter")
    assert diagram.bifurcations[0].value == pytest.approx(answer["bifurcations"][0]["value"])
    assert len(diagram.branches) == len(set(diagram.orbits.branch))


def test_sweep_and_map(stored):
    swept = kickbeam.sweep("chain.toml", modes=3, parameter="guard.gap", start=0.4, stop=0.6,
                           step=0.2)
    check(swept, stored["sweep chain.toml --modes 3 --parameter guard.gap --from 0.4 --to 0.6 "
                        "--step 0.2"], "values regimes")
    assert list(swept.sweep.direction) == ["up", "up", "down", "down"]

    axes = {"x": ("forcing.frequency", 1, 1.2, 2), "y": "snubber.gap=0.5:0.6:2"}
    arguments = "map masses.toml --x forcing.frequency=1:1.2:2 --y snubber.gap=0.5:0.6:2"
    fresh = kickbeam.map("masses.toml", **axes)
    check(fresh, stored[arguments], "cells regimes")
    resumed = kickbeam.map("masses.toml", **axes, resume=True, out=".")
    check(resumed, stored[arguments + " --resume"], "cells regimes resumed_cells")
    assert resumed.map.velocity == pytest.approx(fresh.map.velocity)


def test_reduce(stored):
    reduced = kickbeam.reduce("chain.toml", modes=3, dimension=3, frequencies=[0.9, 1.1])
    check(reduced, stored["reduce chain.toml --modes 3 --dimension 3 --frequencies 0.9,1.1"],
          "dimension variance_dimension", DECOMPOSED)
    assert isinstance(reduced, kickbeam.ReducedModel) and reduced.closure[0].dimension == 1
    assert reduced.mass.shape == reduced.damping.shape == reduced.stiffness.shape == (3, 3)
    assert len(reduced.shapes.shape_3) == 8 and json.loads(reduced.rom_json())["dimension"] == 3
    assert Path(reduced.case).name == "chain.toml" and reduced.settings == []

    answer = stored["simulate chain.toml --rom chain-rom.json"]
    for case, keywords in ((pickle.loads(pickle.dumps(reduced)), {}),
                           ("chain.toml", {"rom": reduced}), ("chain.toml", {"model": reduced}),
                           ("chain.toml", {"rom": "chain-rom.json"})):
        check(kickbeam.simulate(case, **keywords), answer, "section_positions", DECOMPOSED)


def test_reduce_samples():
    run = kickbeam.simulate(snapshots=True)
    reduced = kickbeam.reduce(displacement=run.displacement["values"],
                              velocity=run.velocity["values"], force=run.force.force,
                              positions=run.positions, times=run.displacement.t, rows="times",
                              tolerance=1e-4)
    assert reduced.dimension == 8 and reduced.samples.positions == 100


def test_verify(stored):
    listed = kickbeam.verify("masses.toml", list=True, full=True)
    ids = {each["id"] for each in stored["verify masses.toml"]["checks"]}
    assert ids <= {each.id for each in listed.checks}
    report = kickbeam.verify("beam.toml", only=["energy", "frequencies.*"], tolerance=1e-4,
                             baseline="beam-report.json")
    assert report.passed and "pass" in {each.status for each in report.checks}
    assert "<iframe" in report._repr_html_()


def test_results_errors_and_warnings():
    result = kickbeam.sweep("masses.toml", start=1, stop=1.2, step=0.2)
    assert isinstance(result.tables, kickbeam.Record) and result["sweep"] is result.tables.sweep
    assert "regimes" in result and {"regimes", "sweep", "png"} <= set(dir(result))
    assert "periodic" in str(result) and "<img" in result._repr_html_()
    assert result.png().startswith(b"\x89PNG") and kickbeam.__version__.startswith("1.")
    with pytest.raises(AttributeError):
        result.absent
    with pytest.raises(RuntimeError):
        kickbeam.verify(list=True).png()
    with pytest.raises(ValueError, match="wall.gap"):
        kickbeam.simulate("beam.toml", set={"wall.gaps": 1})
    with pytest.raises(ValueError, match="out="):
        kickbeam.simulate(vtk=True)
    with pytest.raises(TypeError, match="kick"):
        kickbeam.simulate(kick=12)
    with pytest.warns(kickbeam.KickbeamWarning, match="wall.gap"):
        kickbeam.simulate("beam.toml", rom="beam-rom.json", set={"wall.gap": 2})
