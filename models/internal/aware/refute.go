package aware

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/sample"
	"github.com/countercheck/countercheck/internal/engine/space"
)

const (
	// A beam of this width looks for embeddings. What lies in one needs no search.
	witnessWidth = 32
	// A claim is checked if the messages give it this much of their belief.
	leastBelief = 0.05
	// Dropping one claim moves the belief to others, which are checked in their turn, up to this often.
	refutationRounds = 8
	// One claim gets at most one part in this many of the steps.
	claimShare = 8
)

// claim says that some embedding has these images of one query vertex, or of the two ends of a query edge.
// A claim about one vertex has it twice.
type claim [2]exact.Pin

// refuter drops from a propagation's space the claims that exact search proves false.
type refuter struct {
	*propagation
	space   *space.Space
	classes *space.Quotient
	counter *exact.Counter
	// left and each are the steps in all and for one claim.
	left, each int64
	// settled holds the claims that are true or could not be refuted.
	settled map[claim]bool
}

func newRefuter(p *propagation, s *space.Space, classes *space.Quotient, steps int64) *refuter {
	return &refuter{p, s, classes, exact.New(classes, exact.Options{}), steps, steps / claimShare, map[claim]bool{}}
}

// run reports whether it proved that there is no embedding at all.
func (r *refuter) run(ctx context.Context) (empty bool, err error) {
	found, err := sample.NewStrata(r.classes, nil, nil).Run(ctx, rand.New(rand.NewPCG(0, 0)), witnessWidth, nil, func(images []int32, _ float64) {
		for u, v := range r.vertices {
			own := exact.Pin{Vertex: v.number, Class: images[v.number]}
			r.settled[claim{own, own}] = true
			for _, a := range v.arcs {
				if w := r.vertices[a.to].number; a.to < u {
					r.settled[claim{own, {Vertex: w, Class: images[w]}}] = true
				}
			}
		}
	})
	if err == nil && found.Successes == 0 {
		empty, err = r.refutes(ctx, r.left/2)
	}
	setOnes(r.roots)
	r.injective = r.classes.Semantics != graph.Homo
	for round, dropped := 0, true; round < refutationRounds && dropped && r.left > 0 && !empty && err == nil; round++ {
		r.settle(ctx, sweeps)
		dropped, err = r.checkBeliefs(ctx)
	}
	return empty, err
}

func (r *refuter) refutes(ctx context.Context, steps int64, pins ...exact.Pin) (bool, error) {
	budget := &exact.Budget{Left: min(steps, r.left)}
	r.left -= budget.Left
	count, err := r.counter.Count(ctx, budget, pins...)
	if r.left += budget.Left; errors.Is(err, exact.ErrBudget) {
		return false, nil
	}
	return count.IsZero(), err
}

// suspect is a claim about the vertex at position u and, unless arc is -1, the far end of that arc.
type suspect struct {
	claim
	u, arc int
	belief float64
}

// checkBeliefs searches for the unsettled claims, the most believed first.
func (r *refuter) checkBeliefs(ctx context.Context) (dropped bool, err error) {
	suspects := r.suspects()
	slices.SortStableFunc(suspects, func(a, b suspect) int { return cmp.Compare(b.belief, a.belief) })
	for _, s := range suspects {
		if r.settled[s.claim] || r.left <= 0 {
			continue
		}
		r.settled[s.claim] = true
		refuted, err := r.refutes(ctx, r.each, slices.Compact([]exact.Pin{s.claim[0], s.claim[1]})...)
		if err != nil {
			return false, err
		}
		if refuted {
			r.drop(s)
			dropped = true
		}
	}
	return dropped, nil
}

func (r *refuter) pin(u int, candidate int32) exact.Pin {
	number := r.vertices[u].number
	class, _ := r.classes.ClassOf(r.space.Candidates(number)[candidate])
	return exact.Pin{Vertex: number, Class: class}
}

func (r *refuter) suspects() (suspects []suspect) {
	for u, v := range r.vertices {
		for i, belief := range r.state[u].belief {
			if belief < leastBelief {
				continue
			}
			own := r.pin(u, int32(i))
			suspects = append(suspects, suspect{claim{own, own}, u, -1, belief})
			for k, a := range v.arcs {
				if a.to > u {
					continue
				}
				row, wish, total := a.link.Row(int32(i)), r.state[a.to].sent[a.back], 0.0
				for _, j := range row {
					total += wish[j]
				}
				for _, j := range row {
					if share := belief * wish[j] / total; share >= leastBelief {
						suspects = append(suspects, suspect{claim{own, r.pin(a.to, j)}, u, k, share})
					}
				}
			}
		}
	}
	return suspects
}

// drop removes the candidate edges that make the claim.
func (r *refuter) drop(s suspect) {
	for k := range r.vertices[s.u].arcs {
		if s.arc >= 0 && k != s.arc {
			continue
		}
		out := &r.vertices[s.u].arcs[k]
		back := &r.vertices[out.to].arcs[out.back]
		near, far := r.positions(s.u, s.claim[0]), r.positions(out.to, s.claim[1])
		makes := func(i, j int32) bool { return near[i] && (s.arc < 0 || far[j]) }
		out.link, back.link = out.link.Without(makes), back.link.Without(func(j, i int32) bool { return makes(i, j) })
	}
}

// positions marks the candidates of the vertex at position u that are in the pin's class.
func (r *refuter) positions(u int, pin exact.Pin) []bool {
	candidates := r.space.Candidates(r.vertices[u].number)
	marked := make([]bool, len(candidates))
	for _, member := range r.classes.Members(pin.Class) {
		if at, found := slices.BinarySearch(candidates, member); found {
			marked[at] = true
		}
	}
	return marked
}
