import json
import math
import pathlib

import networkx as nx
import pytest

import countercheck

SMALL = {"budgets": [2], "scopes": ["query"], "modes": ["frozen"], "stealth": False, "quiet": True}
TOY = {"generate": {"vertices": 20, "edges": 50, "labels": 2}, "sample": {"sizes": [3], "per_size": 20}}


def test_an_exact_counter_stays_exact_under_an_own_attack():
    class Exact(countercheck.Counter):
        def estimate(self, graph, query):
            return countercheck.count(graph, query)

    class Cut(countercheck.Attack):
        def attack(self, graph, task):
            changes = [("remove", *edge) for edge in graph.edges[: task.budget]]
            assert task.ask([changes]) == [task.count([changes])[0].value]
            return changes

    attack = {"kind": Cut, "moves": "remove"}
    results = countercheck.run(dataset=TOY, counters=[Exact], attacks=[attack], out="out", **SMALL)
    frame = results.frame()
    assert set(frame.attack) == {"none", "Cut", "random-remove"} and (frame.q_error == 1).all()
    assert frame.truth.nunique() > 1 and results.report.is_file()
    assert "python" in results.manifest["counters"][0]["versions"]


def test_huge_counts_stay_exact_and_a_failure_keeps_the_rest():
    class Picky(countercheck.Counter):
        def estimate(self, graph, query):
            return 1 / (len(query.labels) - 3)

    queries = {"test": [nx.star_graph(2), nx.star_graph(20)]}
    counter = {"kind": Picky(), "name": "=007"}
    with pytest.raises(countercheck.IncompleteError, match="ZeroDivisionError") as failure:
        countercheck.run(
            graph=nx.star_graph(300), queries=queries, counters=[counter], attacks=["random"], out="out", **SMALL
        )
    clean = failure.value.results.frame().query("attack == 'none'")
    assert list(clean.truth) == [math.perm(300, 2), math.perm(300, 20)]
    assert list(clean.status) == ["failed", "ok"] and set(clean.counter) == {"=007"}
    assert "return 1 / (len" in pathlib.Path(str(failure.value).split()[-1]).read_text()


DEFINITIONS = """
import abc, dataclasses, enum, functools, typing
import xml.dom.minidom
import helper

class Mode(enum.Enum):
    LOW = 1
    HIGH = 2

    def twice(self):
        return 2 * self.value

class Pair(typing.NamedTuple):
    a: int
    b: int = 1

@dataclasses.dataclass(frozen=True)
class Settings:
    mode: Mode = Mode.HIGH
    extra: list = dataclasses.field(default_factory=list)

@functools.lru_cache(None)
def factorial(n):
    return n * factorial(n - 1) if n else 1

def adder(n):
    return lambda x: x + n

class Base(countercheck.Counter, abc.ABC):
    offset = 0

    @abc.abstractmethod
    def unit(self): ...

    def train(self, graph, train, validation):
        return dataclasses.replace(SETTINGS, extra=[Pair(3)])

class Mine(Base):
    unit = staticmethod(lambda: xml.dom.minidom.Node.ELEMENT_NODE)

    @functools.cached_property
    def total(self):
        return self.model.mode.twice() + sum(self.model.extra[0]) + factorial(3) + self.unit()

    def train(self, *arguments):
        return super().train(*arguments)

    def estimate(self, graph, query):
        return plus(self.total) + self.offset + helper.VALUE + int(open("number.txt").read())

SETTINGS, plus = Settings(), adder(100)
Mine.offset = 1000
"""
STUDY = f"""
results = countercheck.run(dataset={TOY}, counters=[Mine], attacks=["random"], out="out", **{SMALL})
print(results.rows()[0]["estimate"], results.manifest["counters"][0]["reused"] > 0)
"""


@pytest.fixture
def helper(tmp_path):
    (tmp_path / "number.txt").write_text("10000")
    (tmp_path / "helper.py").write_text("VALUE = 0")
    return tmp_path / "helper.py"


def test_a_script_is_not_run_again_and_its_modules_are_watched(python, helper):
    assert python(DEFINITIONS + STUDY).stdout == "11115.0 False\n"
    assert python(DEFINITIONS + STUDY).stdout == "11115.0 True\n"
    helper.write_text("VALUE = 20000")
    assert python(DEFINITIONS + STUDY).stdout == "31115.0 False\n"


def test_a_notebook_resumes_in_a_new_session(python, helper):
    cells = ["import countercheck", DEFINITIONS, STUDY, "Mine.offset = 2000", STUDY]
    notebook = """
    import json, sys
    from IPython.core.interactiveshell import InteractiveShell

    shell = InteractiveShell.instance()
    for cell in json.loads(sys.argv[1]):
        shell.run_cell(cell, store_history=True).raise_error()
    """
    assert python(notebook, "mine.py", json.dumps(cells)).stdout == "11115.0 False\n12115.0 False\n"
    assert python(notebook, "mine.py", json.dumps(["pass", *cells[:3]])).stdout == "11115.0 True\n"


def test_what_cannot_be_sent_is_named(python):
    code = """
    import threading
    LOCK = threading.Lock()

    class Mine(countercheck.Counter):
        def estimate(self, graph, query):
            return LOCK.locked()

    try:
        countercheck.check(graph="my.graph", counters=[Mine])
    except TypeError as error:
        print(error)
    """
    assert "LOCK" in python(code).stdout


def test_the_users_own_files_are_not_replaced(tmp_path):
    (tmp_path / "out.study.toml").write_text("mine")
    with pytest.raises(countercheck.Error, match="was not written by run"):
        countercheck.run(dataset=TOY, out="out")
    assert (tmp_path / "out.study.toml").read_text() == "mine"


def test_the_examples_of_the_manual_work(python):
    docs = pathlib.Path(__file__).parents[2] / "docs"
    counter, attack = (
        (docs / page).read_text(encoding="utf-8").split("```python\n")[1].split("```")[0]
        for page in ("your-counter.md", "your-attack.md")
    )
    done = python(attack + counter.replace('["adaptive"]', '[Cut, {"kind": "adaptive", "asks": 20}]'))
    assert done.stdout.startswith("270\n") and "report.html" in done.stdout and "Cut" in done.stdout


def test_named_patterns_and_graphs_are_queries_alike():
    queries = ["triangle", nx.cycle_graph(4)]
    study = {
        "graph": nx.complete_graph(5),
        "queries": queries,
        "counters": "independence",
        "attacks": ["random-remove"],
    }
    rows = countercheck.run(out="out", split=[0, 0, 100], **study, **SMALL).rows()
    assert sorted(row["truth"] for row in rows if row["attack"] == "none") == [60, 120]
