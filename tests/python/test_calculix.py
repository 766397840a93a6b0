"""Matrices from each of CalculiX's structural elements, against its own static step."""

import kickbeam
import pytest
from strips import Strip

pytestmark = pytest.mark.filterwarnings("ignore::kickbeam.KickbeamWarning")

# U1 writes no matrices. M3D8R is a mechanism on this mesh, and has no static solution.
ELEMENTS = """C3D4 C3D6 C3D8 C3D8R C3D8I C3D10 C3D10T C3D15 C3D20 C3D20R S3 S4 S4R S6 S8 S8R US3
    M3D3 M3D4 M3D4R M3D6 M3D8 CPS3 CPS4 CPS4R CPS6 CPS8 CPS8R CPE3 CPE4 CPE4R CPE6 CPE8 CPE8R
    CAX3 CAX4 CAX4R CAX6 CAX8 CAX8R B21 B31 B31R B32 B32R T2D2 T3D2 T3D3""".split()

# CalculiX prints seven digits, and its 14 digits of the stiffness leave five of a thin strip's.
UNDER_FORCE = 1e-5
# It spreads a force over the three nodes across a quadratic membrane, as 1 : 4 : 1. A point of the
# matrices is the middle one, which a force dents by 2e-4 of the deflection.
ON_MIDDLE_NODE = 3e-4
# Its files lack the mass that the clamp shares, and it puts no weight on incompatible modes. Both
# fall with the square of the cells' length. With ten cells, the first is up to 0.1 % of a bending
# and 0.5 % of a stretching, and the second 0.3 %.
UNDER_GRAVITY = 5e-3


def near(expected, share):
    """Without pytest's own allowance of 1e-12, which is much of a deflection under gravity."""
    return pytest.approx(expected, rel=share, abs=0)


@pytest.fixture(autouse=True)
def on_one_thread(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")


def slow_amplitudes(strip, matrices):
    """Under a force and on a shaken base, so slowly that inertia adds 1e-8."""
    case = {"matrices": matrices, "damping": {"ratio": 0.05}, "output": {"at": strip.point}}
    lowest = min(each for each in kickbeam.modes(case, count=20).free if each > 0)
    forcing = {"frequency": 1e-4 * lowest}
    shaken = {**forcing, "base_acceleration": 1, "base_direction": strip.direction}
    loads = [{"forcing": forcing, "force": [{"at": strip.point, "amplitude": 1}]},
             {"forcing": shaken}]
    return [kickbeam.simulate({**case, **load}).greatest_deflection for load in loads]


@pytest.mark.parametrize("element", ELEMENTS)
def test_a_strip_bends_as_in_the_static_step(element):
    strip = Strip(element)
    forced, shaken = slow_amplitudes(strip, strip.matrices())
    assert forced == near(
        strip.under_force(), ON_MIDDLE_NODE if element in ("M3D6", "M3D8") else UNDER_FORCE)
    # CalculiX puts no weight on US3.
    if element != "US3":
        assert shaken == near(strip.under_gravity(), UNDER_GRAVITY)


def test_with_its_supports_in_the_file_the_weight_is_exact():
    strip = Strip("C3D20", is_clamped=False)
    root = [f"{node}.{axis}" for place, node in strip.nodes.items() if place[0] == 0
            for axis in (1, 2, 3)]
    _, shaken = slow_amplitudes(strip, {**strip.matrices(), "fixed": root})
    assert shaken == near(Strip("C3D20").under_gravity(), UNDER_FORCE)


@pytest.mark.parametrize("element", ["C3D8I", "S4", "B31"])
def test_added_nodes_are_found_without_the_deck(element, tmp_path):
    strip = Strip(element)
    matrices = strip.matrices()
    (tmp_path / "strip.inp").unlink()
    assert slow_amplitudes(strip, matrices)[1] == near(strip.under_gravity(), UNDER_GRAVITY)


def test_the_rotation_of_a_rigid_body_is_not_shaken():
    strip = Strip("C3D8")
    head = [node for place, node in strip.nodes.items() if place[0] == 10]
    model = "\n".join(["*NODE", "1001, 60., 5., 1.", "1002, 0., 0., 0.", "*NSET, NSET=HEAD",
                       *map(str, head), "*RIGID BODY, NSET=HEAD, REF NODE=1001, ROT NODE=1002"])
    assert slow_amplitudes(strip, strip.matrices(model))[1] == near(
        strip.under_gravity(model), UNDER_GRAVITY)


def test_nodes_with_local_axes_move_along_the_base():
    strip = Strip("C3D8")
    turned = [node for place, node in strip.nodes.items() if place[0] == 10]
    model = "\n".join(["*NSET, NSET=TURNED", *map(str, turned), "*TRANSFORM, NSET=TURNED",
                       "1., 1., 1., -1., 1., 0."])
    assert slow_amplitudes(strip, strip.matrices(model))[1] == near(
        strip.under_gravity(model), UNDER_GRAVITY)


def test_a_wedge_is_announced():
    with pytest.warns(kickbeam.KickbeamWarning, match="180"):
        kickbeam.modes({"matrices": Strip("CAX4").matrices()}, count=1)


@pytest.mark.parametrize("element", ["S8R", "B31R", "C3D20R"])
def test_reduced_integration_leaves_the_frequencies(element):
    strip = Strip(element, cells=(10, 1, 1))
    found = kickbeam.modes({"matrices": strip.matrices()}, count=3).free
    assert found == near(strip.frequencies(3), UNDER_FORCE)


def test_the_implicit_flow_confirms_a_free_strip():
    strip = Strip("C3D8I", is_clamped=False)
    report = kickbeam.verify({
        "matrices": strip.matrices(), "damping": {"ratio": 0.05}, "output": {"at": strip.point},
        "force": [{"at": strip.point, "amplitude": 1}], "forcing": {"frequency": 3000},
    }, only="matrices.implicit_flow")
    assert [check["status"] for check in report.checks] == ["pass"]


def test_verify_passes_a_shaken_shell():
    strip = Strip("S4")
    report = kickbeam.verify({
        "matrices": strip.matrices(), "damping": {"ratio": 0.05}, "output": {"at": strip.point},
        "forcing": {"frequency": 500, "base_acceleration": 1, "base_direction": 3},
    }, only="matrices")
    assert {check["id"]: check["status"] for check in report.checks
            if "base" in check["id"]} == {"matrices.base_motion": "pass",
                                          "matrices.base_load": "pass"}
    assert report.passed
