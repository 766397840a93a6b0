"""The manual's examples, from another folder, against a prefix and against pip's installation."""

import os
import re
import shutil
import subprocess
import sys

import pytest


def run(*words, **variables):
    environment = {**os.environ, "PYTHONPATH": "", **variables}
    done = subprocess.run(words, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def in_prefix(root, build, folder):
    # Moved afterwards, so that no path of it is relied on.
    run("cmake", "--install", build, "--prefix", folder / "first")
    (folder / "first").rename(folder / "prefix")
    return sys.executable, str(next(folder.glob("prefix/lib/python*/site-packages")))


def by_pip(root, build, folder):
    run(sys.executable, "-m", "venv", "--system-site-packages", folder / "venv")
    run(folder / "venv/bin/pip", "install", "--no-build-isolation", "--no-index", root)
    return folder / "venv/bin/python", ""


@pytest.mark.parametrize("install", [in_prefix, by_pip])
def test_the_manual_runs_and_gives_the_commands_numbers(root, build, program, tmp_path, install):
    python, path = install(root, build, tmp_path)
    shutil.copytree(root / "examples", "examples")
    blocks = re.findall(r"```python\n(.*?)```", (root / "docs/python.md").read_text(), re.S)
    script = "".join(blocks) + "print(kickbeam.__file__, kickbeam.simulate(model='fem').cycle_time)"
    place, time = run(python, "-c", script, PYTHONPATH=path).split()[-2:]
    assert place.startswith(str(tmp_path))
    assert float(time) == program("simulate", "--model", "fem")["cycle_time"]


def test_the_papers_study(root, build):
    output = run(sys.executable, root / "examples/paper_study.py", PYTHONPATH=f"{build}/python")
    assert "3.33071796" in output and "8 shapes by energy closure" in output
    assert float(output.split()[-1]) < 1e-4


def test_the_fit_finds_the_stop_that_made_its_data(root, build):
    output = run(sys.executable, root / "examples/fit_stop.py", PYTHONPATH=f"{build}/python")
    for found, error, true in re.findall(r"(\S+) ± (\S+) \(true: (\S+)\)", output):
        assert abs(float(found) - float(true)) < 3 * float(error) < 0.3 * float(true)
    assert output.count("±") == 2
