import json
import os
import subprocess
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def build():
    return Path(os.environ["KICKBEAM_BUILD"])


@pytest.fixture(scope="session")
def program(build):
    """The JSON that the program prints for some arguments."""
    def run(*arguments):
        words = [build / "kickbeam", *map(str, arguments), "--json"]
        return json.loads(subprocess.run(words, capture_output=True, check=False).stdout)
    return run


@pytest.fixture
def two_masses():
    return {
        "matrices": {"mass": [[1, 0], [0, 1]], "stiffness": [[1, -1], [-1, 2]]},
        "damping": {"stiffness_proportional": 0.03},
        "stop": [{"at": 1, "gap": 1.0, "stiffness": 100.0}],
        "force": [{"at": 2, "amplitude": 0.1}],
        "forcing": {"frequency": 0.635},
        "output": {"at": 2},
    }
