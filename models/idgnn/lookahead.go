package idgnn

import (
	"math"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/matching/vf3"
)

const (
	// A prediction looks at the first maxFrontier unmatched neighbours of the
	// partial match, and finds up to maxOptions data vertices for each.
	maxFrontier, maxOptions = 8, 4
)

// The look-ahead inputs. Those before inEmpty depend on the depth alone.
const (
	inProgress = iota
	inRemaining
	inFrontier
	inOpenCycles // cycles that the rest of the pattern still has to close
	inFarCycles  // those of them that reach beyond the frontier
	inClosed     // edges from the newest vertex to earlier ones
	inCandidates
	inRivals // unmatched vertices beyond the frontier whose label another vertex has too
	inEmpty
	inCrowded // frontier vertices outnumber their options
	inFewest
	inMean
	inSingles
	inBroken  // a frontier edge has no data edge between its ends' options
	inUnknown // it has none among the options that were found
	inJoined
	inDegree
	inFarOptions // the fewest options of a frontier vertex from which a far cycle leaves
	inFarDegree
	inMinDegree
	lookAheadWidth
)

// frontier is what a partial match of one size leaves to do next.
type frontier struct {
	depths []int
	edges  [][2]int // pattern edges between positions in depths
	far    []bool   // by position: it lies on a cycle that leaves the frontier
	beyond []int    // the depths for which maxFrontier leaves no room
	fixed  [inEmpty]float32
}

func newFrontier(plan *vf3.Plan, depthOf []int, size int) frontier {
	var f frontier
	p, order := plan.Pattern(), plan.Order()
	matched := func(u int) bool { return depthOf[u] < size }
	cyclic := unmatchedCore(p, matched)
	openCycles, rivals := 0, 0
	for depth := size; depth < len(order); depth++ {
		u := order[depth]
		openCycles += countFunc(p.Neighbors(u), func(w int) bool { return depthOf[w] < depth }) - 1
		adjacent := slices.ContainsFunc(p.Neighbors(u), matched)
		if adjacent && len(f.depths) < maxFrontier {
			f.depths = append(f.depths, depth)
			continue
		}
		if adjacent {
			f.beyond = append(f.beyond, depth)
		}
		if countFunc(order, func(w int) bool { return p.Vertices()[w].Label == p.Vertices()[u].Label }) > 1 {
			rivals++
		}
	}
	for _, e := range p.Edges() {
		if from, to := slices.Index(f.depths, depthOf[e.From]), slices.Index(f.depths, depthOf[e.To]); from >= 0 && to >= 0 {
			f.edges = append(f.edges, [2]int{from, to})
		}
	}
	farCycles := openCycles - len(f.edges)
	for _, depth := range f.depths {
		neighbors := p.Neighbors(order[depth])
		farCycles -= countFunc(neighbors, matched) - 1
		f.far = append(f.far, slices.ContainsFunc(neighbors, func(w int) bool { return cyclic[w] && !slices.Contains(f.depths, depthOf[w]) }))
	}
	f.fixed = [...]float32{
		inProgress:   float32(size) / float32(len(order)),
		inRemaining:  scaled(len(order) - size),
		inFrontier:   scaled(len(f.depths)),
		inOpenCycles: scaled(openCycles),
		inFarCycles:  2 * scaled(max(farCycles, 0)),
		inClosed:     scaled(countFunc(p.Neighbors(order[size-1]), matched)),
		inCandidates: scaled(plan.Candidates(size-1)) / 4,
		inRivals:     scaled(rivals),
	}
	return f
}

// unmatchedCore marks the unmatched vertices that are left when hanging trees are stripped.
func unmatchedCore(p *graph.Pattern, matched func(int) bool) []bool {
	core := make([]bool, p.Order())
	for u := range core {
		core[u] = !matched(u)
	}
	for stripped := true; stripped; {
		stripped = false
		for u := range core {
			if core[u] && countFunc(p.Neighbors(u), func(w int) bool { return core[w] || matched(w) }) < 2 {
				core[u], stripped = false, true
			}
		}
	}
	return core
}

func countFunc(vertices []int, counts func(int) bool) int {
	n := 0
	for _, u := range vertices {
		if counts(u) {
			n++
		}
	}
	return n
}

// scaled is about log2(1+n)/2. A float's bits are a piecewise linear logarithm, which is all that an input needs.
func scaled[N int | float32](n N) float32 {
	return float32(math.Float32bits(1+float32(n))-math.Float32bits(1)) / (1 << 24)
}

// lookAheadScratch computes the look-ahead inputs.
type lookAheadScratch struct {
	plan     *vf3.Plan
	storage  [maxFrontier][maxOptions]graph.Vertex
	found    [maxFrontier][]graph.Vertex
	distinct [maxFrontier * maxOptions]graph.Vertex
}

func (s *lookAheadScratch) look(in *[lookAheadWidth]float32, f *frontier, partial []graph.Vertex) {
	*in = [lookAheadWidth]float32{}
	copy(in[:], f.fixed[:])
	g, share := s.plan.Graph(), 1/float32(len(f.depths))
	in[inDegree] = scaled(g.Degree(partial[len(partial)-1]))
	fewest, farOptions, farDegree, minDegree := float32(1<<10), float32(1<<10), 1<<10, 1<<10
	for i, depth := range f.depths {
		options, seen := s.plan.Options(depth, partial, s.storage[i][:])
		if len(options) == 0 {
			in[inEmpty], in[inMean], in[inSingles] = 2, 0, 0
			return
		}
		s.found[i] = options
		estimate, degrees := float32(len(options))/seen, 0
		for _, v := range options {
			degrees += g.Degree(v)
		}
		fewest, minDegree = min(fewest, estimate), min(minDegree, degrees)
		if f.far[i] {
			farOptions, farDegree = min(farOptions, estimate), min(farDegree, degrees)
		}
		in[inMean] += share * scaled(estimate)
		if len(options) == 1 {
			in[inSingles] += share
		}
	}
	in[inFewest], in[inMinDegree] = scaled(fewest), scaled(minDegree)
	if in[inFarCycles] > 0 {
		in[inFarOptions], in[inFarDegree] = scaled(farOptions), scaled(farDegree)
	}
	if s.crowded(len(f.depths)) {
		in[inCrowded] = 2
	}
	for _, e := range f.edges {
		s.join(in, s.found[e[0]], s.found[e[1]], 1/float32(len(f.edges)))
	}
}

func (s *lookAheadScratch) lacksOptions(depths []int, partial []graph.Vertex) bool {
	return slices.ContainsFunc(depths, func(depth int) bool {
		options, _ := s.plan.Options(depth, partial, s.distinct[:1])
		return len(options) == 0
	})
}

// crowded reports whether the frontier vertices whose options are all known have too few between them.
func (s *lookAheadScratch) crowded(frontier int) bool {
	distinct, vertices := s.distinct[:0], 0
	for size := 1; size < min(maxOptions, frontier); size++ {
		for _, options := range s.found[:frontier] {
			if len(options) != size {
				continue
			}
			for _, v := range options {
				if !slices.Contains(distinct, v) {
					distinct = append(distinct, v)
				}
			}
			if vertices++; vertices > len(distinct) {
				return true
			}
		}
	}
	return false
}

// join looks for a data edge between the options of a pattern edge's ends.
func (s *lookAheadScratch) join(in *[lookAheadWidth]float32, from, to []graph.Vertex, share float32) {
	for _, v := range from {
		for _, w := range to {
			if s.plan.Graph().Adjacent(v, w) {
				in[inJoined] += share
				return
			}
		}
	}
	if len(from) < maxOptions && len(to) < maxOptions {
		in[inBroken] = 2
	} else {
		in[inUnknown]++
	}
}
