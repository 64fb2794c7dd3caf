import math
import random

import networkx as nx
import pytest
import torch
from networkx.algorithms import isomorphism
from torch_geometric.data import Batch, Data

import countercheck
from countercheck import Graph, count
from countercheck._graph import graph_from_wire


def labelled(graph, rng):
    nx.set_node_attributes(graph, {v: rng.choice("AB") for v in graph}, "label")
    nx.set_edge_attributes(graph, {e: rng.choice("xxy") for e in graph.edges}, "label")
    return graph


def own(graph):
    labels = [label for _, label in graph.nodes(data="label")]
    return Graph(labels, graph.edges(data="label"), directed=graph.is_directed())


@pytest.mark.parametrize("seed", range(6))
def test_counts_after_changes_are_those_of_networkx_in_every_form(seed):
    rng, directed = random.Random(seed), seed % 2 == 1
    expected = labelled(nx.gnp_random_graph(14, 0.6, seed, directed), rng)
    query = labelled(nx.path_graph(3, type(expected)), rng)
    clean = own(expected)
    removed, added = rng.sample(list(expected.edges), 3), rng.sample(list(nx.non_edges(expected)), 3)
    graph = clean.apply([("remove", *e) for e in removed]).apply([("add", *e, "x") for e in added])
    expected.remove_edges_from(removed)
    expected.add_edges_from(added, label="x")
    assert nx.utils.edges_equal(graph.to_networkx().edges(data=True), expected.edges(data=True))
    assert graph.clean is clean and len(clean.edges) == expected.number_of_edges()

    matcher = isomorphism.DiGraphMatcher if directed else isomorphism.GraphMatcher
    want = len(list(matcher(expected, query, dict.__eq__, dict.__eq__).subgraph_monomorphisms_iter()))
    assert want > 0
    assert count(expected, query) == count(graph, own(query)) == count(graph.to_pyg(), own(query).to_pyg()) == want


def test_illegal_changes_are_refused():
    graph = Graph("AAA", [(1, 0, "x"), (0, 1, "y")])
    assert graph.to_networkx().is_multigraph()
    for change in [("add", 0, 1, "x"), ("remove", 1, 2), ("remove", 0, 1), ("add", 0, 3), ("add", 2, 2)]:
        with pytest.raises(ValueError):
            graph.apply([change])


def test_queries_number_labels_as_their_graph_does():
    graph = Graph([2, 10, 2], [(0, 1)])
    query = graph_from_wire({"labels": ["10", "-1", "new"], "edges": [[0, 1, "0"]], "directed": False}, graph)
    assert graph.to_pyg().x.tolist() == [2, 10, 2]
    assert [graph.label_names[i] for i in query.to_pyg().x] == ["10", "-1", ""]
    assert Batch.from_data_list([query.to_pyg()] * 2).edge_index.tolist() == [[0, 1, 3, 4], [1, 0, 4, 3]]
    graph.to_pyg().x += 1
    graph.to_pyg().edge_index += 1
    assert (graph.to_pyg().x.tolist(), graph.to_pyg().edge_index.tolist()) == ([2, 10, 2], [[0, 1], [1, 0]])


def test_a_query_without_labels_matches_any():
    karate, triangle = nx.karate_club_graph(), nx.cycle_graph(3)
    assert count(karate, triangle, label="club", distinct=True) == count(karate, "triangle", distinct=True) == 45
    with pytest.raises(ValueError, match="no attribute 'klub'"):
        count(karate, triangle, label="klub")


def test_pyg_features_are_labels_only_if_they_are_categories():
    edges = torch.tensor([[0, 1, 1, 2], [1, 0, 2, 1]])
    query = Data(x=torch.tensor([0, 1]), edge_index=torch.tensor([[0], [1]]))
    assert count(Data(x=torch.eye(2)[[0, 1, 0]], edge_index=edges), query) == 2
    features = Data(x=torch.full((3, 2), 0.5), edge_index=edges)
    with pytest.raises(ValueError, match="holds features"):
        count(features, query)
    assert count(features, query, label="none") == 4


def test_a_huge_count_is_exact():
    assert count(nx.star_graph(300), nx.star_graph(20)) == math.perm(300, 20)


def test_errors_are_the_programs_own():
    with pytest.raises(countercheck.Error, match="connected"):
        count(nx.path_graph(3), nx.empty_graph(2))
    with pytest.raises(ValueError, match="both directed"):
        count(nx.path_graph(3), nx.DiGraph([(0, 1)]))


def test_a_missing_program_is_explained(monkeypatch):
    monkeypatch.setenv("COUNTERCHECK_BINARY", "no-such-program")
    with pytest.raises(countercheck.Error, match="go install"):
        count(nx.path_graph(3), nx.path_graph(2))
