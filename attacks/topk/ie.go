package topk

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// candidate is an edge that IEEnum's bounds have not ruled out. They cover both orientations.
type candidate struct {
	edge         graph.Edge
	lower, upper wide
}

const candidateBytes = 2 * 48 // growing copies the slice

// firstEdge wins every tie, so a bound that excludes it excludes all edges.
var firstEdge graph.Edge

// ieSearch is the paper's inclusion-exclusion enumeration (section 6), with edges as (head, tail).
type ieSearch struct {
	*progress
	bounds
	pr *problem
}

func newIESearch(ctx context.Context, pr *problem) *ieSearch {
	p := &progress{ctx: ctx, watch: pr.watch}
	return &ieSearch{progress: p, bounds: newBounds(p, pr), pr: pr}
}

func ieEnum(ctx context.Context, pr *problem) (Result, error) {
	s := newIESearch(ctx, pr)
	candidates := s.shortlist()
	if s.err != nil {
		return Result{}, s.err
	}
	values := s.evaluate(candidates)
	return Result{Values: values, States: s.states, Excess: len(candidates) - len(values)}, s.err
}

// opposite returns the upper bound of the orientation (b, a), which an undirected edge also has.
func (s *ieSearch) opposite(a, b graph.Vertex) wide {
	if s.pr.g.Directed() {
		return wide{}
	}
	return s.upper(b, a)
}

func (s *ieSearch) candidate(a, b graph.Vertex) candidate {
	c := candidate{edge: s.pr.edge(a, b), lower: s.lower(s.progress, a, b), upper: s.upper(a, b).plus(s.opposite(a, b))}
	if !s.pr.g.Directed() {
		c.lower = c.lower.plus(s.lower(s.progress, b, a))
	}
	return c
}

// shortlist is step 2: it goes down both rankings, and keeps the edges whose upper bound reaches the k-th lower bound.
// An undirected edge is met in its larger orientation, so the loops break only where twice that falls short.
func (s *ieSearch) shortlist() []candidate {
	heads, tails := s.heads.ranked(), s.tails.ranked()
	if len(tails) == 0 {
		return nil
	}
	list := shortlist{progress: s.progress, floor: bestEntries[wide]{k: s.pr.options.K}}
	list.room = max(1, (s.pr.options.Memory-s.heads.bytes-s.tails.bytes)/candidateBytes)
	for _, a := range heads {
		most := s.upper(a, tails[0])
		if !s.pr.g.Directed() {
			most = most.plus(most)
		}
		if s.err != nil || list.floor.excludes(firstEdge, most) {
			break
		}
		mostOpposite := s.opposite(a, heads[0])
		for _, b := range tails {
			e, own := s.pr.edge(a, b), s.upper(a, b)
			// Equal counts are in the order of ids, so a tie that is lost here is lost by all later tails too.
			if s.spend(1); s.err != nil || list.floor.excludes(e, own.plus(lesser(own, mostOpposite))) {
				break
			}
			opposite := s.opposite(a, b)
			larger := cmp.Or(own.compare(opposite), cmp.Compare(b, a)) > 0
			if larger && !list.floor.excludes(e, own.plus(opposite)) && s.pr.missing(a, b) {
				list.add(s.candidate(a, b))
			}
		}
	}
	list.prune()
	return list.candidates
}

func lesser(x, y wide) wide {
	if x.compare(y) < 0 {
		return x
	}
	return y
}

// shortlist holds candidates and the k best of their lower bounds.
type shortlist struct {
	*progress
	floor      bestEntries[wide]
	candidates []candidate
	room       int64
}

func (l *shortlist) add(c candidate) {
	l.floor.offer(c.edge, c.lower)
	if l.candidates = append(l.candidates, c); int64(len(l.candidates)) > l.room {
		if l.prune(); int64(len(l.candidates)) > l.room/2 {
			l.fail(ErrMemory)
		}
	}
}

// prune drops the candidates that later lower bounds have overtaken.
func (l *shortlist) prune() {
	l.candidates = slices.DeleteFunc(l.candidates, func(c candidate) bool { return l.floor.excludes(c.edge, c.upper) })
}

// evaluate is step 3: it finds true values in the order of the bounds, until no bound reaches the k-th value.
func (s *ieSearch) evaluate(candidates []candidate) []Value {
	slices.SortFunc(candidates, func(a, b candidate) int {
		return cmp.Or(b.upper.compare(a.upper), b.lower.compare(a.lower), cmp.Compare(packEdge(a.edge), packEdge(b.edge)))
	})
	w, best := pinnedWalker(s.progress, s.pr), bestEntries[wide]{k: s.pr.options.K}
	for i, c := range candidates {
		if s.err != nil || best.excludes(firstEdge, c.upper) {
			break
		}
		if best.excludes(c.edge, c.upper) {
			continue
		}
		value := c.lower
		if c.lower != c.upper && !s.lowerIsExact() {
			if s.watch != nil && s.foreseen == 0 {
				s.foresee(w, candidates[i:min(len(candidates), i+min(len(candidates), best.k-best.Len()))])
			}
			value = s.enumerate(w, c.edge.From, c.edge.To)
			if !s.pr.g.Directed() {
				value = value.plus(s.enumerate(w, c.edge.To, c.edge.From))
			}
		}
		best.offer(c.edge, value)
	}
	return best.values()
}

// foresee tells the watcher what it takes to enumerate the candidates, which can be far more than the parts took.
func (s *ieSearch) foresee(w *walker, candidates []candidate) {
	embeddings := 0.0
	for _, c := range candidates {
		embeddings += math.Ldexp(float64(c.upper.high), 64) + float64(c.upper.low)
	}
	s.foreseen = float64(s.work) + embeddings/w.typicalChoices(len(w.levels)-1)
}

// enumerate counts the relaxed query's embeddings with the head at a and the tail at b.
func (s *ieSearch) enumerate(w *walker, a, b graph.Vertex) wide {
	value := s.upper(a, b)
	if value != s.lower(s.progress, a, b) {
		w.pinned(s.heads.positions[a], s.tails.positions[b], func() { value = wide{low: w.count(2)} })
	}
	return value
}
