import json
import sys

from conftest import START, query

import countercheck

SERVE = "-m", "countercheck", "mine:Mine"


def answers(done):
    return [json.loads(line) for line in done.stdout.splitlines() if line]


def estimates(*queries):
    return [{"type": "estimate", "id": i, "query": q} for i, q in enumerate(queries)]


def test_a_model_reaches_another_process_with_its_losses(python):
    code = """
    class Mine(countercheck.Counter):
        versions = {"mine": "3"}

        def train(self, graph, train, validation):
            assert train[0].graph is train[1].graph is not graph and validation[0].graph is graph
            self.log_epoch(2.0, 3.0)
            self.log_epoch(float("nan"))
            self.kept_epoch = 1
            return {"bytes": b"\\xff", "sum": sum(e.count for e in train)}

        def estimate(self, graph, query):
            return self.model["sum"] * self.options["scale"] + self.model["bytes"][0] + self.seed
    """
    examples = [query(count=n, removed=[[0, 1, "0"]]) for n in (4, 6)]
    train = {"type": "train", "train": examples, "validation": [query(count=1)]}
    started, trained = answers(python(code, *SERVE, requests=[START, train]))
    assert started["removals"] and started["versions"]["mine"] == "3" and "python" in started["versions"]
    assert (trained["losses"], trained["validation_losses"], trained["kept_epoch"]) == ([2, None], [3, None], 1)
    load = {"type": "load", "model": trained["model"]}
    assert answers(python(code, *SERVE, requests=[START, load, *estimates(query())]))[2]["estimate"] == 20 + 255 + 7


def test_what_training_changes_in_place_is_carried_over_but_no_generator(python):
    code = """
    import random, threading

    class Mine(countercheck.Counter):
        def start(self, graph):
            self.net, self.lock, self.rng = [lambda x: 2 * x, 0], threading.Lock(), random.Random(self.seed)

        def train(self, graph, train, validation):
            self.net[1] = 5
            self.rng.random()

        def estimate(self, graph, query):
            assert self.rng.random() == random.Random(8).random()
            return self.net[0](self.net[1])
    """
    train = {"type": "train", "train": [query(count=1)], "validation": []}
    load = {"type": "load", "model": answers(python(code, *SERVE, requests=[START, train]))[1]["model"]}
    got = answers(python(code, *SERVE, requests=[{**START, "seed": 8}, load, *estimates(query())]))
    assert got[2].get("estimate") == 10


def test_a_model_that_would_be_lost_is_an_error(python):
    code = """
    class Mine(countercheck.Counter):
        def train(self, graph, train, validation):
            global weights
            weights = 1
    """
    train = {"type": "train", "train": [query(count=1)], "validation": []}
    assert "returned None" in answers(python(code, *SERVE, requests=[START, train]))[1]["error"]


def test_each_query_has_its_own_changes_and_its_own_failure(python):
    code = """
    class Mine(countercheck.Counter):
        def estimate(self, graph, query):
            odd = {"nan": float("nan"), "none": None, "huge": 10**400}
            if query.name == "raises":
                raise KeyError("oops")
            return odd.get(query.name, sum(10**u * v for u, v, _ in graph.edges))
    """
    changed = query(added=[[3, 0, "0"]], removed=[[2, 1, "0"]])
    asked = estimates(changed, query("raises"), query("nan"), query("none"), query("huge"), query())
    done = python(code, *SERVE, requests=[START, *asked])
    got = answers(done)[1:]
    assert [a["id"] for a in got] == list(range(6))
    assert [a.get("estimate") for a in got] == [304, None, None, None, 1.7976931348623157e308, 321]
    assert got[1]["error"] == "KeyError: 'oops'" and 'raise KeyError("oops")' in done.stderr


NOISE = """
import ctypes, os, subprocess, sys

def noise():
    print('{"id": 0, "estimate": 666}')
    sys.__stdout__.write("unflushed")
    os.write(1, b'{"error": "from a descriptor"}\\n')
    ctypes.CDLL(None).printf(b"from C")
    subprocess.run([sys.executable, "-c", "import sys; print('{}', len(sys.stdin.read()))"], check=True)

class Mine(countercheck.Counter):
    def estimate(self, graph, query):
        noise()
        return 5
"""


def test_no_output_and_no_reader_disturbs_the_protocol(python):
    done = python(NOISE + "noise()", *SERVE, requests=[START, *estimates(*[query()] * 3)])
    assert [a.get("estimate") for a in answers(done)] == [None, 5, 5, 5]
    assert done.stderr.count("from C") == done.stderr.count("{} 0") == done.stderr.count("666") == 4


def test_a_script_may_print_before_it_serves(python, tmp_path):
    early = """print('{"loss": 1}'); os.write(1, b"{no end of line"); countercheck.serve(Mine)"""
    (tmp_path / "noisy.py").write_text("import countercheck" + NOISE + early)
    counter = {"name": "noisy", "kind": "external", "command": [sys.executable, "noisy.py"]}
    remarks = countercheck.check(dataset={"generate": {"vertices": 30}, "sample": {"sizes": [3]}}, counters=[counter])
    assert any("loss" in remark for remark in remarks)


def test_an_attack_asks_and_counts(python):
    code = """
    class Mine(countercheck.Attack):
        def attack(self, graph, task):
            assert task.ask([[("add", 0, 3)], []]) == [7.5, None] and task.asks == 3
            assert task.count([[]])[0].value == 10**400 + 1 and task.queries[0].labels == ("B", "-1")
            return [countercheck.Change("remove", *graph.edges[-1])]
    """
    task = {"type": "attack", "queries": [query()], "budget": 1, "moves": [], "keep": "any", "asks": 5, "counts": 5}
    counts = {"type": "counts", "counts": [{"count": 10**400 + 1, "exact": True, "low": 1, "high": 1}]}
    got = answers(python(code, *SERVE, requests=[START, task, {"estimates": [7.5, None]}, counts]))
    assert got[1] == {"type": "ask", "sets": [[["add", 0, 3]], []]}
    assert got[3] == {"type": "result", "changes": [["remove", 2, 3, "x"]]}


def test_the_package_needs_only_the_standard_library(python):
    python("import sys; assert not {'torch', 'numpy', 'pandas', 'networkx'} & set(sys.modules)")
