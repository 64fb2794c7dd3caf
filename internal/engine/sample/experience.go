package sample

import (
	"math"

	"github.com/countercheck/countercheck/internal/engine/space"
)

// find says that embeddings of that weight map a query vertex to a class.
type find struct {
	vertex, class int32
	weight        float64
}

// experience is where the rounds so far have found embeddings, whatever their order of vertices.
type experience struct {
	space *space.Quotient
	// total is the mean estimate, and found splits it by query vertex and class. Rounds count by their steps.
	total, steps float64
	found        [][]float64
	// met is the most distinct embeddings that one round has met.
	met float64
	// inRole holds the square roots of the shares of found. inAnyRole does so for all query vertices
	// together, since a dense part of the graph holds the query in many ways.
	inRole    [][]float32
	inAnyRole []float32
}

func newExperience(s *space.Quotient) *experience {
	e := &experience{space: s, inAnyRole: make([]float32, len(s.Sizes))}
	for u := range s.Order() {
		e.found, e.inRole = append(e.found, make([]float64, classRange(s, u))), append(e.inRole, make([]float32, classRange(s, u)))
	}
	return e
}

func (e *experience) learn(r round) {
	e.steps, e.met = e.steps+r.steps, max(e.met, r.met)
	share := r.steps / max(1, e.steps)
	e.total += share * (r.value - e.total)
	if r.value == 0 {
		return
	}
	for _, f := range r.finds {
		e.found[f.vertex][f.class-e.space.Candidates[f.vertex][0]] += f.weight / max(r.value, e.total) * r.steps
	}
	clear(e.inAnyRole)
	for u, found := range e.found {
		first := e.space.Candidates[u][0]
		for _, x := range e.space.Candidates[u] {
			if weight := found[x-first]; weight > 0 {
				e.inRole[u][x-first] = float32(math.Sqrt(weight / e.steps))
				e.inAnyRole[x] += float32(weight / e.steps)
			}
		}
	}
	for x, share := range e.inAnyRole {
		if share > 0 {
			e.inAnyRole[x] = float32(math.Sqrt(float64(share)))
		}
	}
}

// siblings holds the totals over the classes that one query vertex may take next.
type siblings struct {
	forecast, roots, members float64
	// The factors that turn a class's values into shares of those totals.
	perForecast, perRoot, perMember, perRole, perAnyRole float64
	// unlearnt is the part of the guide byExperience that is spread by breadth.
	unlearnt float64

	first             int32
	inRole, inAnyRole []float32
}

func (e *experience) siblings(u int, options []choice) siblings {
	const roleShare, anyRoleShare = 0.55, 0.3
	s := siblings{unlearnt: 1, first: e.space.Candidates[u][0], inRole: e.inRole[u], inAnyRole: e.inAnyRole}
	var inRole, inAnyRole float64
	for _, c := range options {
		s.forecast += c.weight
		s.roots += math.Sqrt(c.weight * c.members)
		s.members += c.members
		inRole += float64(s.inRole[c.class-s.first])
		inAnyRole += float64(s.inAnyRole[c.class])
	}
	s.perForecast, s.perRoot, s.perMember = 1/s.forecast, 1/s.roots, 1/s.members
	if inRole > 0 {
		s.perRole, s.unlearnt = roleShare/inRole, s.unlearnt-roleShare
	}
	if inAnyRole > 0 {
		s.perAnyRole, s.unlearnt = anyRoleShare/inAnyRole, s.unlearnt-anyRoleShare
	}
	return s
}

// shares returns the part of its siblings' embeddings that each guide expects of c.
func (s *siblings) shares(c choice) (forecast, root, breadth, experience float64) {
	forecast, root = c.weight*s.perForecast, math.Sqrt(c.weight*c.members)*s.perRoot
	breadth = 0.25*forecast + 0.5*root + 0.25*c.members*s.perMember
	learnt := s.perRole*float64(s.inRole[c.class-s.first]) + s.perAnyRole*float64(s.inAnyRole[c.class])
	return forecast, root, breadth, learnt + s.unlearnt*breadth
}
