package attacks

import (
	"context"
	"fmt"
	"log"

	"github.com/countercheck/countercheck/graph"
)

// leaves is a new attack, which joins the vertices that have the fewest neighbours.
// A real one is a file like this, and a line of All in registry.go.
type leaves struct{}

func (leaves) Traits() Traits {
	return Traits{
		Name: "leaves", Version: 1,
		Summary: "edges between the vertices of lowest degree; the score is 1 over the product of the new degrees",
	}
}

func (leaves) Choose(ctx context.Context, g *graph.Graph, _ []*graph.Pattern, o Options) (Result, error) {
	weights := make([]float64, g.Order())
	for v := range weights {
		weights[v] = 1 / float64(1+g.Degree(graph.Vertex(v)))
	}
	return bestProducts(ctx, g, weights, weights, o.K)
}

// The new attack joins the two ends of a path.
func Example_newAttack() {
	var b graph.Builder
	ann, bob, cy, di := b.AddVertex("ann", ""), b.AddVertex("bob", ""), b.AddVertex("cy", ""), b.AddVertex("di", "")
	b.AddEdge(ann, bob, "")
	b.AddEdge(bob, cy, "")
	b.AddEdge(cy, di, "")
	g, _, err := b.Build()
	if err != nil {
		log.Fatal(err)
	}
	result, err := Run(context.Background(), leaves{}, g, nil, Options{K: 1})
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range result.Edges {
		fmt.Println(g.ID(e.From), g.ID(e.To), e.Score)
	}
	// Output: ann di 0.25
}
