"""Whole reports, as their readers and their scripts get them."""

import collections
import csv
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

SVG = "{http://www.w3.org/2000/svg}"


def drawn(figure, series):
    """The x and the y of a series in the first panel that has it."""
    with open(f"results/{figure}.data.csv") as file:
        rows = [row for row in csv.DictReader(file) if row["series"] == series]
    return zip(*((float(row["x"]), float(row["y"])) for row in rows
                 if row["panel"] == rows[0]["panel"] and row["x"] != "nan"))


def first_screen():
    return Path("results/report.html").read_text().split("</header>")[0]


def test_the_papers_claims_are_sorted_and_its_conclusions_lead(program):
    report = program("verify")
    assert collections.Counter(claim["category"] for claim in report["claims"]) == {
        "confirmed": 8, "figure_agrees": 4, "misprint": 3, "unstated": 3, "different": 1}
    screen = first_screen()
    for part in ("conclusions hold", "<svg", "<img", "7 digits trusted", "3.33071796<"):
        assert part in screen
    assert report["accuracy"]["digits"] == 7
    page = Path("results/report.html").read_text()
    assert set(re.findall(r'href="#([^"]*)"', page)) <= set(re.findall(r' id="([^"]*)"', page))
    assert all(f'href="#{check["family"]}"' in screen for check in report["checks"])


def test_a_failed_run_trusts_no_digits(root, program):
    report = program("verify", root / "examples/loose_tube.toml", "--elements", 4, "--degree", 3)
    assert not report["passed"]
    assert "No digit trusted" in first_screen() and "converged" not in first_screen()
    assert report["accuracy"]["digits"] == 0


def test_an_imported_model_is_drawn_on_its_mesh_and_without_a_faulty_one(root, program):
    shutil.copytree(root / "examples", "examples")
    subprocess.run(["ccx", "reed"], cwd="examples", capture_output=True, check=True)
    assert program("verify", "examples/reed.toml")["passed"]
    sketch = ElementTree.parse("results/report.case.svg")
    # The reed is 8 × 2 × 1 bricks.
    assert len(list(sketch.iter(SVG + "polygon"))) == 2 * (8 * 2 + 8 + 2)
    assert "guard" in [text.text for text in sketch.iter(SVG + "text")]
    # Its modes lie along its 40 mm, and the third is a torsion. Its frequencies are in hertz.
    x, y = drawn("figures/modes", "3, in z")
    assert (min(x), max(x)) == (0, 40) and min(y) == pytest.approx(-max(y), rel=1e-6)
    x, _ = drawn("figures/response", "period 1")
    assert (min(x), max(x)) == pytest.approx((0.8 * 320, 1.25 * 320))
    assert "320 Hz" in first_screen() and "ω =" not in Path("results/report.html").read_text()

    Path("examples/reed.inp").write_text("*NODE\nnonsense\n")
    report = program("verify", "examples/reed.toml", "--only", "frequencies")
    assert report["passed"] and "shows no mesh" in report["warnings"][-1]
    assert ">122.3<" in first_screen()


def test_a_sweeps_figure_tells_its_directions_apart(root, program):
    program("sweep", root / "examples/loose_tube.toml", "--from", 70, "--to", 130, "--step", 1)
    up, down = (dict(zip(*drawn("sweep", f"periodic, going {way}"))) for way in ("up", "down"))
    assert up[80] == pytest.approx(down[80]) and up[110] > 3 * down[110]


def test_a_baseline_shows_that_a_stop_has_changed_or_says_that_it_cannot(root, program):
    def after_a_change(family):
        words = "verify", root / "examples/snubbed_mount.toml", "--only", family
        program(*words, "--out", "accepted")
        words += "--baseline", "accepted/report.json"
        assert program(*words)["passed"]
        return program(*words, "--set", "snubber.stiffness=1.01e5")

    assert not after_a_change("dynamics")["passed"]
    assert "holds no result" in " ".join(after_a_change("integrators")["warnings"])
