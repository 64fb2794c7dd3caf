package models

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/countercheck/countercheck/graph"
)

// powerCounter is a new counter, which guesses that each query edge multiplies the count by the same factor.
// A real one is a file like this, and newPower is a line of registry in registry.go.
type powerCounter struct {
	stateless
	Factor float64 `toml:"factor"`
}

func newPower() Counter { return &powerCounter{Factor: 2} }

func (*powerCounter) Traits() Traits    { return Traits{Kind: "power", Version: 1} }
func (c *powerCounter) Validate() error { return within("factor", c.Factor, 1, 100) }

// It learns nothing, so it is its own model.
func (c *powerCounter) Fit(context.Context, Training) (Model, error) { return c, nil }
func (c *powerCounter) Restore(Setting, []byte) (Model, error)       { return c, nil }

func (c *powerCounter) Estimate(ctx context.Context, queries []Query) ([]Estimate, error) {
	return estimateEach(ctx, queries, func(q Query) Estimate {
		return Estimate{Value: math.Pow(c.Factor, float64(len(q.Pattern.Edges())))}
	})
}

func Example_newCounter() {
	ctx, query := context.Background(), pathInClique(4)
	model, err := Train(ctx, newPower(), Training{Graph: query.Graph})
	if err != nil {
		log.Fatal(err)
	}
	estimates, err := model.Estimate(ctx, []Query{query})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(estimates[0].Value)
	// Output: 8
}

// pathInClique asks for a path of n vertices in a clique of 20, where it has 20·19·…·(21-n) embeddings.
func pathInClique(n int) Query {
	var b graph.Builder
	for range 20 {
		v := b.AddVertex("", "")
		for u := range v {
			b.AddEdge(u, v, "")
		}
	}
	g, _, err := b.Build()
	if err != nil {
		log.Fatal(err)
	}
	var edges []graph.PatternEdge
	for v := 1; v < n; v++ {
		edges = append(edges, graph.PatternEdge{From: v - 1, To: v})
	}
	path, err := graph.NewPattern("path", false, make([]graph.PatternVertex, n), edges)
	if err != nil {
		log.Fatal(err)
	}
	return Query{Pattern: path, Graph: g}
}
