package topk

import (
	"context"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// jointTree is the search tree of a connected relaxed query, less the branches in
// which head and tail are already joined. The head is whichever end comes first.
type jointTree struct {
	*walker
	pr                   *problem
	headDepth, tailDepth int
	joined               [][]int32 // joinedTails by the head's position, nil until needed
}

func newJointTree(ctx context.Context, pr *problem, order []int) *jointTree {
	if slices.Index(order, pr.tail) < slices.Index(order, pr.head) {
		pr = pr.flipped()
	}
	return &jointTree{
		walker: newWalker(&progress{ctx: ctx, watch: pr.watch}, pr, pr.space, order), pr: pr,
		headDepth: slices.Index(order, pr.head), tailDepth: slices.Index(order, pr.tail),
		joined: make([][]int32, len(pr.space.Candidates(pr.head))),
	}
}

// joinedToHead returns the tail's candidates that already have the edge with the head's image.
func (t *jointTree) joinedToHead() []int32 {
	head := &t.levels[t.headDepth]
	if t.joined[head.position] == nil {
		t.joined[head.position] = t.pr.joinedTails(head.image)
	}
	return t.joined[head.position]
}

// edge returns the addition that the present, or the last, images of head and tail need.
func (t *jointTree) edge() graph.Edge {
	return t.pr.edge(t.levels[t.headDepth].image, t.levels[t.tailDepth].image)
}

// jointEnum is the paper's Algorithm 1: it learns the tail's candidates only on reaching the tail.
func jointEnum(ctx context.Context, pr *problem) (Result, error) {
	t := newJointTree(ctx, pr, matchingOrder(pr.space, pr.allVertices(), nil, nil))
	sums := newTally[uint64](t.progress, pr.options.Memory)
	var tails []int32
	t.each(0, t.tailDepth, func() {
		tails = subtract(tails[:0], t.choices(t.tailDepth), t.joinedToHead())
		for _, position := range tails {
			if t.place(t.tailDepth, position) {
				sums.add(t.edge(), t.count(t.tailDepth+1))
				t.lift(t.tailDepth)
			}
		}
	})
	return exactResult(sums, &bestEntries[wide]{k: pr.options.K})
}
