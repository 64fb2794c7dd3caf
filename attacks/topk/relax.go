package topk

import (
	"context"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/space"
)

// relaxEnum enumerates the relaxed query and the query apart, and takes the difference (section 3).
func relaxEnum(ctx context.Context, pr *problem) (Result, error) {
	full, err := space.Build(ctx, space.Bind(pr.g, pr.p), graph.Mono)
	if err != nil {
		return Result{}, err
	}
	p := &progress{ctx: ctx}
	sums := newTally[uint64](p, pr.options.Memory)
	countByEdge(p, pr, pr.space, sums.add)
	if !full.Empty() {
		countByEdge(p, pr, full, func(e graph.Edge, embeddings uint64) { sums.add(e, -embeddings) })
	}
	return exactResult(sums, &bestEntries[wide]{k: pr.options.K})
}

// countByEdge enumerates the embeddings in s, and reports them by the images of head and tail.
func countByEdge(p *progress, pr *problem, s *space.Space, report func(graph.Edge, uint64)) {
	order := matchingOrder(s, pr.allVertices(), nil, nil)
	w, head, tail := newWalker(p, pr, s, order), slices.Index(order, pr.head), slices.Index(order, pr.tail)
	placed := max(head, tail) + 1
	w.each(0, placed, func() { report(pr.edge(w.levels[head].image, w.levels[tail].image), w.count(placed)) })
}
