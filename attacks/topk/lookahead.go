package topk

import (
	"context"
	"math/rand/v2"

	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/engine/vector"
)

// lookAheadTree is the jointTree less the branches in which the tail has run out of candidates.
type lookAheadTree struct {
	*jointTree
	toTail []*space.Link // by depth; nil unless that vertex is a backward neighbour of the tail
	// ahead is the look-ahead set by depth. It is left implicit above the tail's first
	// neighbour, where writing it down would cost all the tail's candidates for every head.
	ahead, buffers [][]int32
	firstNeighbor  int
}

func newLookAheadTree(ctx context.Context, pr *problem, order []int) *lookAheadTree {
	t := &lookAheadTree{jointTree: newJointTree(ctx, pr, order)}
	t.toTail = make([]*space.Link, t.tailDepth)
	t.ahead, t.buffers = make([][]int32, t.tailDepth), make([][]int32, t.tailDepth)
	parents := t.levels[t.tailDepth].parents
	for _, p := range parents {
		t.toTail[p.depth] = p.link
	}
	t.firstNeighbor = parents[0].depth
	return t
}

// next returns the choices at depth d. The tail's are already known.
func (t *lookAheadTree) next(d int) []int32 {
	if d == t.tailDepth {
		return t.ahead[d-1]
	}
	return t.choices(d)
}

// viable updates the look-ahead set for the vertex just placed at depth d, and reports whether any of it is left.
func (t *lookAheadTree) viable(d int) bool {
	if d >= t.tailDepth {
		return true
	}
	if d < t.firstNeighbor {
		return d != t.headDepth || len(t.joinedToHead()) < len(t.levels[t.tailDepth].candidates)
	}
	var set []int32
	switch {
	case d == t.firstNeighbor:
		set = t.toTail[d].Row(t.levels[d].position)
	case t.toTail[d] != nil:
		set = vector.Intersect(t.buffers[d], t.ahead[d-1], t.toTail[d].Row(t.levels[d].position), false)
		t.buffers[d] = set
	default:
		set = t.ahead[d-1]
	}
	if d == max(t.headDepth, t.firstNeighbor) {
		set = subtract(t.buffers[d][:0], set, t.joinedToHead())
		t.buffers[d] = set
	}
	t.ahead[d] = set
	return len(set) > 0
}

// eachViable calls visit with every viable way to place the depths from d to below end.
func (t *lookAheadTree) eachViable(d, end int, visit func()) {
	if d == end {
		visit()
		return
	}
	for _, position := range t.next(d) {
		if t.place(d, position) {
			if t.viable(d) {
				t.eachViable(d+1, end, visit)
			}
			t.lift(d)
		}
	}
}

// sampleViable is walker.sample in this tree. After a success, edge returns the addition that it found.
func (t *lookAheadTree) sampleViable(d int, r *rand.Rand) float64 {
	if d > t.tailDepth {
		return t.sample(d, r)
	}
	choices := t.next(d)
	if len(choices) == 0 || !t.place(d, choices[r.IntN(len(choices))]) {
		return 0
	}
	weight := 0.0
	if t.viable(d) {
		weight = float64(len(choices)) * t.sampleViable(d+1, r)
	}
	t.lift(d)
	return weight
}

// lookAheadEnum is the paper's Algorithm 2, in the same matching order as jointEnum.
func lookAheadEnum(ctx context.Context, pr *problem) (Result, error) {
	t := newLookAheadTree(ctx, pr, matchingOrder(pr.space, pr.allVertices(), nil, nil))
	sums := newTally[uint64](t.progress, pr.options.Memory)
	t.eachViable(0, t.tailDepth+1, func() { sums.add(t.edge(), t.count(t.tailDepth+1)) })
	return exactResult(sums, &bestEntries[wide]{k: pr.options.K})
}
