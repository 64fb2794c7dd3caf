package perturb

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/sample"
	"github.com/countercheck/countercheck/internal/engine/space"
)

const (
	// Each of the three sampling stages takes about this many steps at effort 1, over all roles.
	stepsPerStage = 60e6
	// The search for small dense parts may take this many more for each candidate edge, however low the effort.
	scoutingStepsPerEdge = 64

	narrowest = 24
	widest    = 1 << 13
	// A particle reads whole rows. Where some are this long, a run may have fewer particles.
	hubRow          = 1 << 12
	narrowestOnHubs = 4
	// The busiest classes at each end get a run of their own.
	closerLooks = 12
	// This many edges beyond k are sampled with both ends pinned, and a few of them counted with care.
	spareCandidates = 60
	spareFinalists  = 5
	// A rough value must be within this factor of the k-th to stay in the running.
	benefitOfDoubt = 3
)

// rankBySampling shortlists edges from samples of the relaxed queries, and then
// samples each with its ends pinned. Fresh samples keep luck in one stage out of the next.
func (c *ranker) rankBySampling() error {
	rough := map[graph.Edge]float64{}
	for _, x := range c.relaxed {
		x.counter = nil
		survey := c.surveyConnected
		if x.sides[0] != nil {
			survey = c.surveySides
		}
		pairs, err := survey(x)
		if err != nil {
			return err
		}
		for _, classes := range largest(pairs, 4*c.shortlistLength(), comparePairs) {
			c.eachNewEdge(x, classes, c.best.k+1, func(e graph.Edge) { rough[e] += pairs[classes] * float64(x.copies) })
		}
	}
	shortlist := ranking{k: c.shortlistLength()}
	for e, value := range rough {
		if c.mayRank(value) {
			shortlist.offer(entry{edge: e, value: natural.Round(value + 1)})
		}
	}
	return c.samplePinned(shortlist.entries)
}

func (c *ranker) shortlistLength() int {
	return min(c.best.k, 1<<12)*2 + int(spareCandidates*min(1, 8*c.options.Effort))
}

func (c *ranker) mayRank(value float64) bool {
	floor := c.best.floor()
	if len(c.guesses.entries) >= c.best.k && c.guesses.entries[c.best.k-1].value.Compare(floor) > 0 {
		floor = c.guesses.entries[c.best.k-1].value
	}
	return value*benefitOfDoubt >= floor.Float()
}

func comparePairs(a, b [2]int32) int { return slices.Compare(a[:], b[:]) }

// largest returns the n keys of largest weight.
func largest[K comparable](weights map[K]float64, n int, compare func(a, b K) int) []K {
	keys := slices.SortedFunc(maps.Keys(weights), func(a, b K) int {
		return cmp.Or(cmp.Compare(weights[b], weights[a]), compare(a, b))
	})
	return keys[:min(n, len(keys))]
}

// eachNewEdge visits up to limit absent edges between the members of two classes.
func (c *ranker) eachNewEdge(x *relaxed, classes [2]int32, limit int, visit func(graph.Edge)) {
	for _, from := range x.space.Members(classes[0]) {
		for _, to := range x.space.Members(classes[1]) {
			if e := c.graph.Canonical(graph.Edge{From: from, To: to, Label: c.label}); wouldBeNew(c.graph, e, x.wildcard) {
				if visit(e); limit <= 1 {
					return
				}
				limit--
			}
		}
	}
}

// sampler is a stratified sampler that learns what its particles cost.
type sampler struct {
	*search
	strata           *sample.Strata
	particles, steps float64
	onHubs           bool
}

func (s *search) newSampler(over *space.Quotient, pinned []int, gap *sample.Gap) *sampler {
	return &sampler{search: s, strata: sample.NewStrata(over, pinned, gap), onHubs: over.LongestRow() >= hubRow}
}

// draw spends the given share of one role's stage, and returns its estimate.
func (s *sampler) draw(share float64, pins []int32, visit func(images []int32, weight float64)) (float64, error) {
	steps := share * s.options.Effort * stepsPerStage / float64(s.roles)
	// No particle costs less than this, however early the first ones happen to die.
	least := 16 * float64(s.pattern.Order())
	fewest, pilot := narrowest, min(widest, max(narrowest, int(steps/least/64)))
	if s.onHubs {
		fewest, pilot = narrowestOnHubs, narrowest
	}
	if s.particles == 0 && steps > 8*narrowest*least {
		if _, err := s.run(pilot, pins, nil); err != nil {
			return 0, err
		}
	}
	particles := max(fewest, int(steps/max(least, s.steps/max(1, s.particles))))
	runs := (particles + widest - 1) / widest
	total := 0.0
	for range runs {
		value, err := s.run(particles/runs, pins, func(images []int32, weight float64) {
			if visit != nil {
				visit(images, weight/float64(runs))
			}
		})
		if err != nil {
			return 0, err
		}
		total += value / float64(runs)
	}
	return total, nil
}

func (s *sampler) run(width int, pins []int32, visit func(images []int32, weight float64)) (float64, error) {
	s.streams++
	outcome, err := s.strata.Run(s.ctx, rand.New(rand.NewPCG(s.options.Seed, s.streams*0x9E3779B97F4A7C15)), width, pins, visit)
	s.particles, s.steps = s.particles+float64(width), s.steps+float64(outcome.Steps)
	return outcome.Value, err
}

// drawFreely averages two samples without pins: a large one, and one that seeks out the small dense parts that the first can miss.
func (s *search) drawFreely(over *space.Quotient, gap *sample.Gap, visit func(images []int32, weight float64)) error {
	half := func(images []int32, weight float64) { visit(images, weight/2) }
	if _, err := s.newSampler(over, nil, gap).draw(0.75, nil, half); err != nil {
		return err
	}
	s.streams++
	steps := 0.25 * s.options.Effort * stepsPerStage / float64(s.roles)
	return sample.Scout(s.ctx, over, sample.Scouting{
		Seed: s.options.Seed + s.streams*0x9E3779B97F4A7C15, Gap: gap,
		SearchSteps: steps + max(1, s.options.Effort)*scoutingStepsPerEdge*float64(over.Edges()), SampleSteps: steps,
	}, half)
}

// gap lets the ends of x take only classes with an absent edge between them.
func (c *ranker) gap(x *relaxed) *sample.Gap {
	// The pairs of one head are looked up when it is first asked about.
	joined := map[int32]map[int32]int64{}
	joinedTo := func(head int32) map[int32]int64 {
		if joined[head] == nil {
			joined[head] = c.presentEdges(x, head)
		}
		return joined[head]
	}
	return &sample.Gap{Head: x.ends[0], Tail: x.ends[1], Allows: func(head, tail int32) bool {
		partners := int64(x.space.Sizes[tail])
		if head == tail {
			partners--
		}
		return joinedTo(head)[tail] < int64(x.space.Sizes[head])*partners
	}}
}

// presentEdges counts the edges from the head's members that need no adding, by the class of their other end.
func (c *ranker) presentEdges(x *relaxed, head int32) map[int32]int64 {
	edges := map[int32]int64{}
	for _, from := range x.space.Members(head) {
		for _, to := range c.graph.Out(from) {
			if !x.query.Admits(x.ends[1], to) {
				continue
			}
			if tail, ok := x.space.ClassOf(to); ok && !wouldBeNew(c.graph, graph.Edge{From: from, To: to, Label: c.label}, x.wildcard) {
				edges[tail]++
			}
		}
	}
	return edges
}

// surveyConnected estimates the values of pairs of classes: from free samples, and then around the busiest ends.
func (c *ranker) surveyConnected(x *relaxed) (map[[2]int32]float64, error) {
	gap := c.gap(x)
	size := func(images []int32, end int) float64 { return float64(x.space.Sizes[images[x.ends[end]]]) }
	pairs := map[[2]int32]float64{}
	busy := [2]map[int32]float64{{}, {}}
	err := c.drawFreely(x.space, gap, func(images []int32, weight float64) {
		pairs[[2]int32{images[x.ends[0]], images[x.ends[1]]}] += weight / size(images, 0) / size(images, 1)
		for end := range busy {
			busy[end][images[x.ends[end]]] += weight / size(images, end)
		}
	})
	for end := range busy {
		classes := largest(busy[end], closerLooks, cmp.Compare)
		if err != nil || len(classes) == 0 || !c.mayRank(2*busy[end][classes[0]]*float64(x.copies)*float64(len(c.relaxed))) {
			break
		}
		pinned, closer := c.newSampler(x.space, []int{x.ends[end]}, gap), map[[2]int32]float64{}
		for _, class := range classes {
			if _, err = pinned.draw(0.5/closerLooks, []int32{class}, func(images []int32, weight float64) {
				closer[[2]int32{images[x.ends[0]], images[x.ends[1]]}] += weight / size(images, 1-end)
			}); err != nil {
				break
			}
		}
		maps.Copy(pairs, closer)
	}
	return pairs, err
}

// surveySides multiplies the two sides' counts at their busiest classes, which ignores only collisions.
func (c *ranker) surveySides(x *relaxed) (map[[2]int32]float64, error) {
	var counts [2]map[int32]float64
	for end, s := range x.sides {
		var err error
		if counts[end], err = c.surveySide(s); err != nil {
			return nil, err
		}
	}
	pairs := map[[2]int32]float64{}
	tails := largest(counts[1], c.shortlistLength(), cmp.Compare)
	for rank, head := range largest(counts[0], c.shortlistLength(), cmp.Compare) {
		for _, tail := range tails[:min(len(tails), 1+4*c.shortlistLength()/(rank+1))] {
			pairs[[2]int32{head, tail}] = counts[0][head] * counts[1][tail]
		}
	}
	return pairs, nil
}

func (c *ranker) surveySide(s *side) (map[int32]float64, error) {
	counts := map[int32]float64{}
	if s.counts.values != nil || s.space.Order() <= 2 { // a tree bound is then about the count itself
		for i, bound := range s.bounds() {
			counts[s.space.Candidates[0][i]] = bound
		}
		return counts, nil
	}
	err := c.drawFreely(s.space, nil, func(images []int32, weight float64) {
		counts[images[0]] += weight / float64(s.space.Sizes[images[0]])
	})
	if err != nil {
		return nil, err
	}
	pinned := c.newSampler(s.space, []int{0}, nil)
	for _, x := range largest(counts, 2*closerLooks, cmp.Compare) {
		if counts[x], err = pinned.draw(0.5/closerLooks, []int32{x}, nil); err != nil {
			return nil, err
		}
	}
	return counts, nil
}

// samplePinned estimates each edge's value, and enters it among the search's guesses.
func (c *ranker) samplePinned(edges []entry) error {
	values := make([]float64, len(edges))
	for _, x := range c.relaxed {
		if len(edges) == 0 {
			break
		}
		pinned := c.newSampler(x.space, x.ends[:], nil)
		known := map[[2]int32]float64{}
		for i, e := range edges {
			for _, classes := range classesOf(c.graph, x.space, e.edge, x.wildcard) {
				if _, ok := known[classes]; !ok {
					value, err := pinned.draw(1/float64(len(edges)), classes[:], nil)
					if err != nil {
						return err
					}
					known[classes] = value
				}
				values[i] += known[classes] * float64(x.copies)
			}
		}
	}
	for i, e := range edges {
		// An edge that was seen in a survey but not here keeps a place at the end.
		c.guesses.offer(entry{edge: e.edge, value: natural.Round(max(1, values[i])), sampled: true, roles: c.roles})
	}
	return nil
}

// orientations returns the ways in which an added edge can play a query edge.
func orientations(g *graph.Graph, e graph.Edge, wildcard bool) [][2]graph.Vertex {
	switch {
	case !wouldBeNew(g, e, wildcard):
		return nil
	case g.Directed():
		return [][2]graph.Vertex{{e.From, e.To}}
	}
	return [][2]graph.Vertex{{e.From, e.To}, {e.To, e.From}}
}

func classesOf(g *graph.Graph, s *space.Quotient, e graph.Edge, wildcard bool) (classes [][2]int32) {
	for _, ends := range orientations(g, e, wildcard) {
		head, isHead := s.ClassOf(ends[0])
		if tail, isTail := s.ClassOf(ends[1]); isHead && isTail {
			classes = append(classes, [2]int32{head, tail})
		}
	}
	return classes
}
