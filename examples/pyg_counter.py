"""A PyTorch Geometric counter. One network reads the data graph, and another reads the query."""

import torch
from torch import Tensor, nn
from torch_geometric.data import Batch, Data
from torch_geometric.nn import GINConv, global_add_pool

import countercheck
from countercheck import Example, Graph


class Network(nn.Module):
    def __init__(self, labels: int, width: int) -> None:
        super().__init__()
        self.embedding, self.output = nn.Embedding(labels, width), nn.Linear(width, 1)
        layers = [nn.Sequential(nn.Linear(width, width), nn.ReLU(), nn.Linear(width, width)) for _ in range(3)]
        self.graph_layer, self.query_layers = GINConv(layers[0]), nn.ModuleList(map(GINConv, layers[1:]))

    def forward(self, graph: Data, queries: Batch) -> Tensor:
        """Return the logarithm of each query's count."""
        vertices = self.graph_layer(self.embedding(graph.x), graph.edge_index).abs()
        by_label = global_add_pool(vertices, graph.x, self.embedding.num_embeddings)
        by_label[graph.label_names.index(countercheck.WILDCARD)] = vertices.sum(0)
        x = by_label.log1p()[queries.x] / 4  # A query vertex starts from the graph's vertices with its label.
        for layer in self.query_layers:
            x = x + layer(x, queries.edge_index)
        return torch.flatten(self.output(global_add_pool(x, queries.batch)))


class GIN(countercheck.Counter):
    def train(self, graph: Graph, train: list[Example], validation: list[Example]) -> Network:
        network = Network(len(graph.label_names), self.options.get("width", 32))
        optimizer = torch.optim.Adam(network.parameters(), lr=0.003)
        batches = []
        for data in dict.fromkeys(e.graph for e in train):  # When retraining, queries have their own attacked graphs.
            group = [e for e in train if e.graph is data]
            counts = torch.tensor([max(e.count, 1) for e in group], dtype=torch.double).log()
            batches.append((data.to_pyg(), Batch.from_data_list([e.query.to_pyg() for e in group]), counts))
        for _ in range(self.options.get("epochs", 300)):
            loss = torch.cat([network(data, queries) - counts for data, queries, counts in batches]).abs().mean()
            optimizer.zero_grad()
            torch.autograd.backward(loss)
            optimizer.step()
            self.log_epoch(loss)
        return network.eval()  # It comes back as self.model.

    @torch.no_grad()
    def estimate(self, graph: Graph, query: Graph) -> float:
        return float(self.model(graph.to_pyg(), Batch.from_data_list([query.to_pyg()])).double().exp())


if __name__ == "__main__":
    countercheck.serve(GIN)
