"""Usage: record.py PROGRAM FOLDER

Freezes a release: has its PROGRAM do each run of FOLDER/runs.toml, and stores what it says and
writes in FOLDER, where tests/cli/released.cc finds it.
"""

import json
import shlex
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

MOST_ROWS = 6
# A continuation chooses its own steps, so only its first point is bound to recur.
ADAPTIVE_TABLES = ("orbits.csv", "response.csv")


def sampled_rows(file):
    """Some of the rows of a table or a matrix, evenly spread, by their numbers."""
    rows = [row for row in file.read_text().splitlines() if not row.startswith("%")]
    first = 1 if file.suffix == ".csv" else 0
    last = min(first, len(rows) - 1) if file.name in ADAPTIVE_TABLES else len(rows) - 1
    numbers = {first + (last - first) * step // (MOST_ROWS - 1) for step in range(MOST_ROWS)}
    return {number: rows[number] for number in sorted(numbers) if first <= number <= last}


def without_repetition(answer):
    """The first check shows the keys that all have."""
    for check in answer.get("checks", [])[1:]:
        for key in set(check) - {"id", "status"}:
            del check[key]
    return answer


def record(program, folder, run):
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(folder, scratch, dirs_exist_ok=True)
        results = Path(scratch, "results")
        results.mkdir()
        for name, stored in run.get("given", {}).items():
            shutil.copy(folder / stored, results / name)
        done = subprocess.run([program, *shlex.split(run["arguments"]), "--json", "--quiet"],
                              cwd=scratch, stdout=subprocess.PIPE, check=True)
        for name, stored in run.pop("keeps", {}).items():
            shutil.copy(results / name, folder / stored)
        tables = sorted(results.glob("*.csv"))
        numbers = [file for file in tables if not file.name.endswith(".data.csv")]
        numbers += sorted(results.glob("*.mtx"))
        return {
            **run,
            "json": without_repetition(json.loads(done.stdout)),
            "csv_headers": {file.name: file.read_text().partition("\n")[0] for file in tables},
            "rows": {file.name: sampled_rows(file) for file in numbers},
        }


def main(program, folder):
    runs = tomllib.loads((folder / "runs.toml").read_text())["run"]
    lines = [json.dumps(record(program, folder, run), ensure_ascii=False) for run in runs]
    (folder / "commands.json").write_text("[\n" + ",\n".join(lines) + "\n]\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]))
