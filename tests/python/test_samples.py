"""Sampled data in the layouts of other programs, and from any structure."""

import warnings

import kickbeam
import numpy as np
import pytest
import scipy.io

pytestmark = pytest.mark.filterwarnings("error::kickbeam.KickbeamWarning")


@pytest.fixture(scope="module")
def paper():
    run = kickbeam.simulate(snapshots=True)
    x, t = run.positions, run.displacement.t
    fields = run.displacement["values"], run.velocity["values"]
    expected = kickbeam.reduce(displacement=fields[0], velocity=fields[1], positions=x, times=t)
    assert expected.dimension == 8
    return x, t, fields, expected


def rows(*columns, separator=",", end=""):
    return "".join(separator.join(map(repr, row)) + end + "\n" for row in np.c_[columns].tolist())


def labels(first, form, values, separator=",", end=""):
    return separator.join([first, *(form.format(value) for value in values.tolist())]) + end + "\n"


def labview(x, t, w):
    preamble = ("LabVIEW Measurement\t\nWriter_Version\t2\nDate\t2024/05/12\nTime\t14:32:05.25\n"
                "***End_of_Header***\t\n\nChannels\t100\n")
    for key, value in ("Samples", "3332"), ("X0", "0.0E+0"), ("Delta_X", "0.001"):
        preamble += labels(key, value, x, "\t")
    body = rows(t, w, separator="\t").replace("\n", "\tstart of run 3\n", 1)
    return preamble + labels("X_Value", "{}", x, "\t", "\tComment") + body


def comsol(x, t, w, separator):
    order = np.random.default_rng(0).permutation(np.r_[0:len(x), 5, 9])
    return ("% Model: beam.mph\n% Nodes: 102\n% Length unit: m\n"
            + labels(f"% x{separator}y", "u @ t={}", t, separator)
            + rows(x[order], 0 * order, w.T[order], separator=separator))


# The text of a field, and the options that it needs.
LAYOUTS = {
    "logger": (lambda x, t, w: "Time,14:32:05\n# time_step,0.001\n3332,100\n"
               + labels("seconds", "{}", x) + rows(t, w), ""),
    "labview": (labview, ""),
    "labview in German": (lambda *data: labview(*data).replace(".", ","), ""),
    "assigned": (lambda x, t, w: labels("t", "x={}", x) + rows(t, w), ""),
    "function": (lambda x, t, w: labels("time", "w({})", x, ";") + rows(t, w, separator=";"), ""),
    "suffix": (lambda x, t, w: labels("time_s", "w_{}", x) + rows(t, w), ""),
    "blanks": (lambda x, t, w: labels("% Time (s)", "{}", x, "  ") + rows(t, w, separator=" "), ""),
    "spaced labels": (lambda x, t, w: labels("# Time [s]", "x = {} m", x, " ")
                      + rows(t, w, separator=" "), ""),
    "quoted": (lambda x, t, w: labels('"Zeit"', '"{}"', x) + rows(t, w, end=","), ""),
    "pandas": (lambda x, t, w: labels(",t", "{}", x) + rows(np.arange(len(t)), t, w), ""),
    "corner": (lambda x, t, w: rows(np.r_[np.nan, t], np.r_[[x], w]), ""),
    "corner, turned": (lambda x, t, w: rows(np.r_[0, x], np.r_[[t], w.T]), ""),
    "comsol": (lambda *data: comsol(*data, "      "), ""),
    "comsol csv": (lambda *data: comsol(*data, ","), ""),
    "turned": (lambda x, t, w: labels("x", "{}", t) + rows(x, w.T), ""),
    "transposed": (lambda x, t, w: labels("t", "{}", t) + rows(x, w.T), ""),
    "two headers": (lambda x, t, w: labels("Time", "Ch{}", np.arange(100))
                    + labels("Position", "{}", x) + rows(t, w) + "End of data\n", ""),
    "no corner": (lambda x, t, w: labels("", '"{}"', x, " ") + rows(t, w, separator=" "), ""),
    "units in labels": (lambda x, t, w: labels("% Time (s)", "w({}) (m)", x, "   ")
                        + rows(t, w, separator=" "), ""),
    "turned labels": (lambda x, t, w: labels("t", "{}", t)
                      + "x=" + rows(x, w.T).replace("\n", "\nx=")[:-2], ""),
    "channels": (lambda x, t, w: labels("Time", "ch{}", np.arange(100)) + rows(t, w), "positions"),
    "recorder": (lambda x, t, w: rows(t, w, separator=" "), "positions"),
    "bare": (lambda x, t, w: rows(w), "positions times"),
    "snapshot matrix": (lambda x, t, w: rows(w.T, separator="\t"), "positions times"),
    "positions only": (lambda x, t, w: rows(np.r_[[x], w]), "times"),
    "positions down": (lambda x, t, w: rows(x, w.T), "times"),
}
ENCODINGS = [("utf-8", "\n"), ("utf-16", "\r\n"), ("utf-8-sig", "\r"), ("cp1252", "\r\n")]


@pytest.mark.parametrize("number, name", list(enumerate(LAYOUTS)))
def test_every_layout_gives_the_same_model(paper, number, name):
    x, t, fields, expected = paper
    text_of, needs = LAYOUTS[name]
    for offset, (file, field) in enumerate(zip("wv", fields)):
        encoding, newline = ENCODINGS[(number + offset) % len(ENCODINGS)]
        with open(file, "w", encoding=encoding, newline=newline) as out:
            out.write(text_of(x, t, field).replace("(m)", "(m/s)" if file == "v" else "(m)"))
    options = {key: {"positions": x, "times": t}[key] for key in needs.split()}
    assert kickbeam.reduce(displacement="w", velocity="v", **options).closure == expected.closure
    for key in options:
        with pytest.raises(ValueError, match="--" + key):
            kickbeam.reduce(displacement="w", **{**options, key: None})


@pytest.mark.parametrize("turn", [np.array, np.transpose])
def test_binary_arrays_either_way_round(paper, program, turn):
    x, t, (w, v), expected = paper
    scipy.io.savemat("d.mat", {"data": {"W": turn(w)}, "t": t}, do_compression=True)
    np.save("v.npy", turn(v))
    np.savetxt("x.txt", x)
    np.save("f.npy", kickbeam.simulate(snapshots=True).force.force)
    words = "reduce --displacement d.mat:data.W --velocity v.npy --positions x.txt --times d.mat:t"
    assert program(*words.split())["closure"] == expected.closure
    assert program(*words.replace("x.txt", "0:1:100").split(), "--force", "f.npy")["dimension"] == 8


@pytest.mark.parametrize("shape", [(0,), (0, 5), (5, 0), (1, 1), (1, 9), (9, 1), (), (3, 4, 5)])
def test_arrays_that_are_no_field_are_refused(shape):
    for options in {}, dict(times=0.1), dict(times=0.1, positions="0:1:9"):
        with pytest.raises(ValueError, match="displacement"):
            kickbeam.reduce(displacement=np.ones(shape), **options)


def test_a_square_array_is_ambiguous_until_told(paper):
    x, t, (w, v), _ = paper
    square = dict(displacement=w[::33][:100], positions=x, times=t[::33][:100])
    with pytest.raises(ValueError, match="two ways.*--rows"):
        kickbeam.reduce(**square)
    with pytest.warns(kickbeam.KickbeamWarning):
        assert "100 times down" in kickbeam.reduce(**square, rows="times").samples.layouts[0]


def test_units_are_reported_and_never_mixed(paper):
    x, t, (w, v), _ = paper

    def reduce(first, second, position="{}"):
        for file, field, units in ("w", w, first), ("v", v, second):
            with open(file, "w") as out:
                out.write(labels("t", position, x) + labels(*units.split(), x) + rows(t, field))
        return kickbeam.reduce(displacement="w", velocity="v")

    assert reduce("s mm", "[s] [mm/s]").samples.units == dict(
        time="s", displacement="mm", velocity="mm/s")
    for units in ("s mm", "s m/s"), ("ms m", "s m/s"), ("ms m", "ms m/s"), ("s m/s", "s m"):
        with pytest.raises(ValueError, match="converted|swapped"):
            reduce(*units)
    with pytest.warns(kickbeam.KickbeamWarning, match="positions are in 'm'"):
        reduce("s mm", "s mm/s", "x={} m")


@pytest.mark.parametrize("stride", [1, 4])
def test_the_uncertainty_covers_a_derived_velocity(paper, stride):
    x, t, (w, v), expected = paper
    if stride > 1:
        warnings.simplefilter("ignore", kickbeam.KickbeamWarning)
    derived = kickbeam.reduce(displacement=w[::stride], positions=x, times=t[::stride])
    assert stride > 1 or derived.dimension == 8
    for found, true in zip(derived.closure[:10], expected.closure):
        worst = [max(row.input_error, row.dissipation_error) for row in (found, true)]
        assert abs(worst[0] - worst[1]) <= found.uncertainty + true.uncertainty


STRUCTURES = {
    "stop": {"stop": [{"at": 0.9, "gap": 0.1, "stiffness": 500, "damping": 0.5}],
             "forcing": {"frequency": 4, "base_acceleration": 1}},
    "friction": {"beam": {"ends": ["clamped", "pinned"]}, "output": {"at": 0.6},
                 "friction": [{"at": 0.4, "stiffness": 300, "limit": 0.5}],
                 "force": [{"at": 0.7, "amplitude": 1}], "forcing": {"frequency": 17}},
    "kick": {"oscillator": {"kick": 14}, "mass": [{"at": 0.5, "mass": 0.1}]},
}


@pytest.mark.parametrize("name", [*STRUCTURES, "matrices"])
@pytest.mark.parametrize("has_velocity", [True, False])
def test_samples_of_any_structure_reduce_as_its_exact_motion_does(two_masses, name, has_velocity):
    case = STRUCTURES.get(name, two_masses)
    if name in ("stop", "friction"):
        case = {**case, "damping": {"mass_proportional": 0.4, "stiffness_proportional": 1e-3}}
    exact = kickbeam.reduce(case, tolerance=1e-3)
    run = kickbeam.simulate(case, snapshots=True, returns=2 * exact.period,
                            rate=100 if name == "matrices" else 4000)
    # One cycle from any phase, on a clock that knows nothing of the forcing.
    t = run.displacement.t
    kept = (t >= 0.3 * run.cycle_time) & (t <= 1.3 * run.cycle_time)
    found = kickbeam.reduce(
        case, tolerance=1e-3, positions=run.positions, times=t[kept] + 7,
        displacement=run.displacement["values"][kept],
        velocity=run.velocity["values"][kept] if has_velocity else None)
    assert (found.dimension, found.period) == (exact.dimension, exact.period)
    # The record lacks up to two samples of the cycle, in a thousand.
    assert found.energy.input == pytest.approx(exact.energy.input, rel=1e-2)
    assert found.energy.dissipated == pytest.approx(exact.energy.dissipated, rel=1e-2)
    assert found.displacement_error < 2 * exact.displacement_error + 2e-3


def test_a_case_with_another_load_than_its_data_is_noticed(two_masses):
    run = kickbeam.simulate(two_masses, snapshots=True)
    two_masses["force"][0]["amplitude"] *= 2
    with pytest.warns(kickbeam.KickbeamWarning) as seen:
        kickbeam.reduce(two_masses, displacement=run.displacement["values"],
                        times=run.displacement.t)
    assert any("needs 0.5 times" in str(warning.message) for warning in seen)
