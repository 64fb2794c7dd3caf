package sample

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/countercheck/countercheck/internal/engine/space"
)

// Scouting sets the work of Scout.
type Scouting struct {
	Seed uint64
	// SearchSteps bounds the search from every candidate of one vertex, and SampleSteps is about the work of the sample after it.
	SearchSteps, SampleSteps float64
	// Gap may be nil.
	Gap *Gap
}

// Scout passes a weighted sample of the embeddings to visit, as Strata does. It costs more for each,
// but does not miss a small part of the space that holds most of them. The query needs two vertices.
func Scout(ctx context.Context, s *space.Quotient, o Scouting, visit func(images []int32, weight float64)) error {
	p := newPlanner(s)
	start := p.nextStart(nil)
	if o.Gap != nil { // a rare pair of ends is found best from one of them
		for _, end := range []int{o.Gap.Tail, o.Gap.Head} {
			if !p.hanging[end] {
				start = end
			}
		}
	}
	r := &runner{ctx: ctx, Options: Options{Seed: o.Seed}}
	v := r.newSurvey(p.plan(start), newExperience(s))
	v.listing = &listing{order: v.plan.order, gap: o.Gap, images: make([]int32, s.Order())}
	if o.Gap != nil {
		v.listing.head, v.listing.tail = slices.Index(v.plan.order, o.Gap.Head), slices.Index(v.plan.order, o.Gap.Tail)
	}
	if _, err := v.scout(o.SearchSteps); err != nil {
		return err
	}
	v.listing.visit = visit
	return v.sample(o.SampleSteps)
}

// listing makes a descent keep to a gap and report its embeddings. A nil listing does neither.
type listing struct {
	order      []int
	gap        *Gap
	head, tail int // the depths of the gap's ends
	visit      func(images []int32, weight float64)
	images     []int32 // by query vertex
}

// allowed drops the options that the gap forbids.
func (l *listing) allowed(depth int, images []int32, options []choice) []choice {
	if l == nil || l.gap == nil || depth != max(l.head, l.tail) {
		return options
	}
	return slices.DeleteFunc(options, func(c choice) bool {
		images[depth] = c.class
		return !l.gap.Allows(images[l.head], images[l.tail])
	})
}

// report visits one of the last vertex's options, drawn by its members, with the weight of them all.
func (l *listing) report(images []int32, options []choice, weight float64, random *rand.Rand) {
	if l == nil || l.visit == nil {
		return
	}
	for depth, u := range l.order {
		l.images[u] = images[depth]
	}
	members := 0.0
	for _, c := range options {
		if members += c.members; random.Float64()*members < c.members {
			l.images[l.order[len(l.order)-1]] = c.class
		}
	}
	l.visit(l.images, weight*members)
}
