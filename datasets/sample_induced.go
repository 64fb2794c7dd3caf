package datasets

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/splitmix"
)

// SampleInduced draws n patterns whose vertices and edges add up to size. Each is the
// subgraph induced by a random walk, and no two are isomorphic, so any split of them keeps
// test patterns unseen. It returns fewer where new ones become rare, and an error if there is none.
func SampleInduced(ctx context.Context, g *graph.Graph, size, n int, seed uint64) ([]*graph.Pattern, error) {
	if size < 3 || size > graph.MaxPatternOrder {
		return nil, fmt.Errorf("the pattern size %d is not from 3 to %d", size, graph.MaxPatternOrder)
	}
	const patience = 20_000 // walks in a row that bring nothing new
	var patterns []*graph.Pattern
	shapes := map[uint64]bool{}
	random := rand.New(rand.NewPCG(splitmix.Mix(seed), uint64(size)))
	most := min((size+1)/2, g.Order()) // the vertices of a tree
	for failures := 0; len(patterns) < n && failures < patience && most >= 2; failures++ {
		w := walk{g: g, size: 2 + random.IntN(most-1), random: random}
		p, err := w.query(ctx, fmt.Sprintf("pattern_%d_%d.graph", size, len(patterns)+1), true)
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case err != nil: // no connected part is that large
			most = w.size - 1
		case p.Order()+len(p.Edges()) == size && !shapes[plainQuery(p).Hash()]:
			shapes[plainQuery(p).Hash()], patterns, failures = true, append(patterns, p), 0
		}
	}
	if len(patterns) == 0 && n > 0 {
		return nil, fmt.Errorf("random walks found no subgraph whose vertices and edges add up to %d; try another size", size)
	}
	return patterns, nil
}
