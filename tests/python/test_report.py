"""Whole reports, as their readers and their scripts get them."""

import collections
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

SVG = "{http://www.w3.org/2000/svg}"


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

    Path("examples/reed.inp").write_text("*NODE\nnonsense\n")
    report = program("verify", "examples/reed.toml", "--only", "frequencies")
    assert report["passed"] and "shows no mesh" in report["warnings"][-1]
    assert ">122.3<" in first_screen()
