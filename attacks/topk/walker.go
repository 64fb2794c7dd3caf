package topk

import (
	"context"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/engine/vector"
)

// walker moves through the search tree of one matching order, by backtracking or at random.
// Depth d places the d-th query vertex of the order. It does not allocate once warm.
type walker struct {
	*progress
	levels []level
	used   []bool // by data vertex
}

// level is one query vertex and its present image. Choices are positions in candidates.
type level struct {
	candidates []graph.Vertex
	parents    []parent // the backward neighbours, by ascending depth
	rivals     []int    // earlier depths whose image might be among the candidates

	position int32
	image    graph.Vertex
	placedAt int64 // the state in which it was placed

	choices, spare []int32
	choicesAt      int64 // the last parent's placedAt when choices were computed
}

type parent struct {
	depth int
	link  *space.Link
}

// progress counts states and carries the reason to stop, for all walkers of one search.
type progress struct {
	ctx       context.Context
	states    int64
	untilPoll int
	err       error
	work      int64 // at the next poll
	// foreseen is the work that the search itself expects to have done in the end, if it knows.
	foreseen float64
	watch    func(*progress) error
}

// A search looks for a reason to stop after this much work.
const pollingWork = 1 << 12

// spend records work, in about the time of one state, and now and then looks for cancellation.
func (p *progress) spend(work int) {
	if p.untilPoll -= work; p.untilPoll < 0 {
		p.poll()
	}
}

func (p *progress) poll() {
	p.work -= int64(p.untilPoll)
	if p.fail(p.ctx.Err()); p.watch != nil && p.err == nil {
		p.err = p.watch(p)
	}
	p.work, p.untilPoll = p.work+pollingWork, pollingWork
}

func (p *progress) fail(err error) {
	if p.err == nil {
		p.err = err
	}
}

func newWalker(p *progress, pr *problem, s *space.Space, order []int) *walker {
	w := &walker{progress: p, levels: make([]level, len(order)), used: make([]bool, pr.g.Order())}
	for d, u := range order {
		l := &w.levels[d]
		l.candidates = s.Candidates(u)
		for earlier, v := range order[:d] {
			if link := s.Link(v, u); link != nil {
				l.parents = append(l.parents, parent{earlier, link})
			} else if mayCoincide(pr.p, u, v) {
				l.rivals = append(l.rivals, earlier)
			}
		}
		if len(l.parents) == 0 {
			for i := range int32(len(l.candidates)) {
				l.choices = append(l.choices, i)
			}
		}
	}
	return w
}

func mayCoincide(p *graph.Pattern, u, v int) bool {
	a, b := p.Vertices()[u].Label, p.Vertices()[v].Label
	return a == b || a == graph.Wildcard || b == graph.Wildcard
}

func (w *walker) row(p parent) []int32 { return p.link.Row(w.levels[p.depth].position) }

// choices returns the candidates at depth d that are joined to all parents' images, used or not.
func (w *walker) choices(d int) []int32 {
	l := &w.levels[d]
	switch len(l.parents) {
	case 0:
		return l.choices
	case 1:
		return w.row(l.parents[0])
	}
	if at := w.levels[l.parents[len(l.parents)-1].depth].placedAt; at != l.choicesAt {
		l.choicesAt = at
		w.spend(len(l.parents) - 1)
		l.choices = vector.Intersect(l.choices, w.row(l.parents[0]), w.row(l.parents[1]), false)
		for _, p := range l.parents[2:] {
			l.choices, l.spare = vector.Intersect(l.spare, l.choices, w.row(p), false), l.choices
		}
	}
	return l.choices
}

// place maps depth d to a candidate, unless that is used or the search is to stop.
func (w *walker) place(d int, position int32) bool {
	l := &w.levels[d]
	v := l.candidates[position]
	if w.used[v] || w.err != nil {
		return false
	}
	w.states++
	w.spend(1)
	w.used[v], l.image, l.position, l.placedAt = true, v, position, w.states
	return true
}

func (w *walker) lift(d int) { w.used[w.levels[d].image] = false }

// each calls visit with every way to place the depths from d to below end.
func (w *walker) each(d, end int, visit func()) {
	if d == end {
		visit()
		return
	}
	for _, position := range w.choices(d) {
		if w.place(d, position) {
			w.each(d+1, end, visit)
			w.lift(d)
		}
	}
}

// count returns the number of ways to place the depths from d on. As in other
// backtracking counters, the last vertex's free choices are counted, not tried.
func (w *walker) count(d int) uint64 {
	switch d {
	case len(w.levels):
		return 1
	case len(w.levels) - 1:
		return w.free(d)
	}
	var total uint64
	for _, position := range w.choices(d) {
		if w.place(d, position) {
			total += w.count(d + 1)
			w.lift(d)
		}
	}
	return total
}

// About this many looks at whether a vertex is used take as long as one state.
const checksPerState = 16

// free returns how many choices at depth d are unused.
func (w *walker) free(d int) uint64 {
	l, choices := &w.levels[d], w.choices(d)
	free := uint64(len(choices))
	if len(choices) <= searchRatio*len(l.rivals) {
		w.spend(len(choices) / checksPerState)
		for _, position := range choices {
			if w.used[l.candidates[position]] {
				free--
			}
		}
		return free
	}
	w.spend(len(l.rivals))
	for _, rival := range l.rivals {
		v := w.levels[rival].image
		i := sort.Search(len(choices), func(i int) bool { return l.candidates[choices[i]] >= v })
		if i < len(choices) && l.candidates[choices[i]] == v {
			free--
		}
	}
	return free
}

// sample places the depths from d on at random, and lifts them again. It returns the inverse
// of the walk's probability, or 0 at a dead end: an unbiased estimate of count(d).
func (w *walker) sample(d int, r *rand.Rand) float64 {
	if d == len(w.levels) {
		return 1
	}
	choices := w.choices(d)
	if len(choices) == 0 || !w.place(d, choices[r.IntN(len(choices))]) {
		return 0
	}
	weight := float64(len(choices)) * w.sample(d+1, r)
	w.lift(d)
	return weight
}

// typicalChoices returns about how many choices depth d has. Long rows count for more, since their vertices are met more often.
func (w *walker) typicalChoices(d int) float64 {
	typical := float64(len(w.levels[d].candidates))
	for _, p := range w.levels[d].parents {
		squares := 0
		for i := range int32(len(w.levels[p.depth].candidates)) {
			squares += len(p.link.Row(i)) * len(p.link.Row(i))
		}
		typical = min(typical, float64(squares)/float64(max(1, p.link.Size())))
	}
	return max(1, typical)
}

// contested reports for each depth whether any of its candidates is marked.
func (w *walker) contested(mask []bool) []bool {
	contested := make([]bool, len(w.levels))
	for d := range w.levels {
		contested[d] = slices.ContainsFunc(w.levels[d].candidates, func(v graph.Vertex) bool { return mask[v] })
	}
	return contested
}

// partWalker searches the part of a disconnected relaxed query that holds root, starting there.
func partWalker(p *progress, pr *problem, root int) *walker {
	return newWalker(p, pr, pr.space, matchingOrder(pr.space, pr.part(root), []int{root}, nil))
}

// pinnedWalker searches the whole relaxed query, with the head at depth 0 and the tail at depth 1.
func pinnedWalker(p *progress, pr *problem) *walker {
	return newWalker(p, pr, pr.space, matchingOrder(pr.space, pr.allVertices(), []int{pr.head, pr.tail}, nil))
}

// pinned calls visit with depths 0 and 1 placed, if they can be.
func (w *walker) pinned(head, tail int32, visit func()) {
	if w.place(0, head) {
		if w.place(1, tail) {
			visit()
			w.lift(1)
		}
		w.lift(0)
	}
}
