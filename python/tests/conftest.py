"""The tests use the installed package, and the program countercheck as the package finds it."""

import json
import subprocess
import sys
import textwrap

import pytest

PATH = {"directed": False, "labels": ["A", "B", "B", "C"], "edges": [[0, 1, "0"], [1, 2, "0"], [2, 3, "x"]]}
START = {"type": "start", "protocol": 1, "semantics": "mono", "seed": 7, "options": {"scale": 2}, "graph": PATH}


def query(name="q", **more):
    return {"name": name, "directed": False, "labels": ["B", "-1"], "edges": [[0, 1, "0"]], **more}


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def python(tmp_path):
    """Write the code to mine.py, and run Python with the arguments."""

    def run(code, *arguments, requests=()):
        (tmp_path / "mine.py").write_text("import countercheck\n" + textwrap.dedent(code), encoding="utf-8")
        lines = "".join(json.dumps(request) + "\n" for request in requests)
        command = [sys.executable, *(arguments or ["mine.py"])]
        done = subprocess.run(command, input=lines, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stderr
        return done

    return run
