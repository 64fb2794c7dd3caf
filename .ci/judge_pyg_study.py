"""Fails unless the run of examples/pyg.toml shows a counter that learned, and that reads the graph."""

import statistics
import sys

import countercheck

results = countercheck.Results(sys.argv[1])
rows = results.rows()
assert all(row["status"] == "ok" for row in rows)


def column(name: str, counter: str, attack: str) -> list[float]:
    return [float(row[name] or 0) for row in rows if row["counter"] == counter and row["attack"] == attack]


clean, guess = (statistics.median(column("q_error", counter, "none")) for counter in ("gin", "median"))
assert clean < guess, f"the example has a q-error of {clean}, and guessing {guess}"
assert statistics.median(column("q_error", "gin", "adaptive")) > clean, "the attack did no harm"
assert column("estimate", "gin", "adaptive") != column("estimate", "gin", "none"), "the example ignores the changes"
assert any(row["counter"] == "gin" for row in results.rows("training")), "there is no training curve"
assert {"torch", "torch_geometric"} <= set(results.manifest["counters"][0]["versions"])
