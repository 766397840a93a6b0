"""Runs the commands and scripts of each page of the manual, and compares what it says they print.

Blocks marked "sh" and "python" are run, and a "text" block right after the second is its output.
In a "console" block the lines after "$ " are run, and the others must be among those printed.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
         if re.search(r"^```(sh|console|python)$", page.read_text(), re.M)]

NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
# As "1.5", "1.5 ± 0.2" or "(1.5 ± 0.2)e6".
VALUE = re.compile(rf"\(({NUMBER}) ± ({NUMBER})\)(e-?\d+)|({NUMBER})(?: ± ({NUMBER}))?")

# MPI stays on this machine, and may run as root and with more ranks than cores.
MPI = dict(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1", OMPI_MCA_pml="ob1",
           OMPI_MCA_rmaps_base_oversubscribe="1", OMPI_MCA_plm_rsh_agent="false",
           OMPI_MCA_btl="self,vader", OMPI_MCA_oob_tcp_if_include="lo")


def values_in(line):
    """Each with how far another machine may move it."""
    for scaled, its_error, power, plain, error in VALUE.findall(line):
        value = float(scaled + power or plain)
        if its_error or error:
            # A chaotic record is another on another processor. Two runs differ by 1.4 errors.
            yield value, 6 * float(its_error + power or error)
        else:
            digits, _, exponent = plain.partition("e")
            last_place = 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
            is_whole = not exponent and "." not in digits
            yield value, 0 if is_whole else max(last_place, 1e-6 * abs(value))


def says_the_same(shown, printed):
    if VALUE.sub("#", shown).split() != VALUE.sub("#", printed).split():
        return False
    # The estimate of an error is often round-off, so only its size is compared.
    if shown.startswith("accuracy"):
        (ours, _), (theirs, _) = next(values_in(shown)), next(values_in(printed))
        return theirs < max(10 * ours, 1e-9)
    return all(abs(value - other) <= allowed
               for (value, allowed), (other, _) in zip(values_in(shown), values_in(printed)))


def check_run(words, lines, build):
    path = os.pathsep.join([str(build), str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(words, env={**os.environ, **MPI, "PATH": path}, text=True, check=False,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT)
    assert done.returncode == 0, f"{words[-1]}\n{done.stdout}"
    for line in lines:
        assert any(says_the_same(line, printed) for printed in done.stdout.splitlines()), (
            f"{words[-1]}\ndid not print\n{line}\nbut\n{done.stdout}")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_page_does_what_it_says(page, build):
    for folder in ("examples", "meshes"):
        shutil.copytree(ROOT / folder, folder)
    Path("build").symlink_to(build)
    script, shown = "", []
    for kind, text, result in re.findall(r"^```(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?",
                                         page.read_text(), re.S | re.M):
        if kind == "sh":
            check_run(["bash", "-ec", re.sub(r"^\./run.*", "", text, flags=re.M)], [], build)
        elif kind == "console":
            for step in re.split(r"^\$ ", text, flags=re.M)[1:]:
                command, *lines = step.splitlines()
                check_run(["bash", "-ec", command.replace("./run", "kickbeam")], lines, build)
        elif kind == "python":
            script += text
            shown += result.splitlines()
    if script:
        check_run([sys.executable, "-c", script], shown, build)


def test_a_wrong_number_or_word_is_noticed():
    line = "life (1.10 ± 0.02)e7, peak 53.234894 in 4 stops"
    assert says_the_same(line, "life (1.13 ± 0.03)e7, peak 53.234895  in 4 stops")
    for old, new in [("1.10", "1.30"), ("e7", "e6"), ("53.2348", "53.2358"), ("4 s", "5 s"),
                     ("peak", "least")]:
        assert not says_the_same(line, line.replace(old, new))
