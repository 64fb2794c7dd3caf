package space

import (
	"context"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

const (
	// A set that loses less than one part in this many does not send its neighbours back for another look.
	revisitShare = 32
	// Cycle counts are skipped in regions where they take more steps than this for each arc.
	cycleStepsPerArc = 8
	// A vertex's demands are checked one bit each; any beyond these are left to the search.
	checkedDemands = 64
)

// filter shrinks the candidate sets, and the region with them.
type filter struct {
	query      *Query
	semantics  graph.Semantics
	demands    [][]demand
	region     *region
	candidates [][]int32 // ascending positions in the region
	check      neighborCheck
}

func runFilter(ctx context.Context, q *Query, semantics graph.Semantics) (*filter, error) {
	if err := q.Check(); err != nil {
		return nil, err
	}
	f := &filter{query: q, semantics: semantics, demands: q.demands(), candidates: make([][]int32, q.Order())}
	if err := f.seed(ctx); err != nil {
		return nil, err
	}
	f.check = neighborCheck{filter: f, serves: make([]uint64, f.region.order())}
	if !q.cyclesLast {
		f.useCycles()
	}
	if err := f.refine(ctx); err != nil {
		return nil, err
	}
	arcs := len(f.region.arcs)
	f.shrink()
	if (q.cyclesLast || len(f.region.arcs) < arcs/2) && f.useCycles() {
		if err := f.refine(ctx); err != nil {
			return nil, err
		}
		f.shrink()
	}
	return f, ctx.Err()
}

// useCycles brings the arcs' supports up to date, and reports whether they are in use.
func (f *filter) useCycles() bool {
	if f.semantics == graph.Homo {
		return false
	}
	cyclic := f.query.demands()
	if !demandCycles(cyclic) || !f.region.countCycles(cycleStepsPerArc, f.query.threads) {
		return false
	}
	f.demands = cyclic
	return true
}

// refine removes candidates whose neighbours cannot serve the query vertex's own, until little changes.
func (f *filter) refine(ctx context.Context) error {
	stale := make([]bool, len(f.candidates))
	for u := range stale {
		stale[u] = true
	}
	for {
		u := f.mostSelective(stale)
		if u < 0 {
			return nil
		}
		stale[u] = false
		before := len(f.candidates[u])
		if err := f.check.prune(ctx, u); err != nil {
			return err
		}
		after := len(f.candidates[u])
		if after == 0 {
			clear(f.candidates)
			return nil
		}
		if (before-after)*revisitShare >= before {
			for _, d := range f.demands[u] {
				stale[d.to] = true
			}
		}
	}
}

func (f *filter) mostSelective(stale []bool) int {
	best := -1
	for u := range stale {
		if stale[u] && (best < 0 || len(f.candidates[u])*len(f.demands[best]) < len(f.candidates[best])*len(f.demands[u])) {
			best = u
		}
	}
	return best
}

// shrink cuts the region down to the candidates and the arcs that matter to some query edge.
// Under induced semantics all arcs matter, since they can forbid an embedding.
func (f *filter) shrink() {
	vertices := make([]uint8, f.region.order())
	arcs := make([]uint8, len(f.region.arcs))
	keepAll := f.semantics == graph.Induced ||
		slices.ContainsFunc(f.demands, func(row []demand) bool { return len(row) > checkedDemands })
	for u, set := range f.candidates {
		for _, x := range set {
			vertices[x] = 1
		}
		if !keepAll {
			f.check.markUseful(u, arcs)
		}
	}
	for i := 0; keepAll && i < len(arcs); i++ {
		arcs[i] = 1
	}
	renumbered := f.region.keep(vertices, arcs)
	for _, set := range f.candidates {
		for i, x := range set {
			set[i] = renumbered[x]
		}
	}
}

// acceptedKinds tabulates which arc kinds meet d, as 1 or 0.
func (f *filter) acceptedKinds(d *demand) []uint8 {
	accepted := make([]uint8, len(f.region.kinds))
	for kind, k := range f.region.kinds {
		if d.acceptsKind(k, f.semantics) {
			accepted[kind] = 1
		}
	}
	return accepted
}
