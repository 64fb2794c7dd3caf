package vf3

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// SurveyOptions says how much of a search tree to look at.
type SurveyOptions struct {
	// Width bounds the states kept at each depth: this many below valid states, half as many below dead ones.
	Width int
	// Steps bounds the exact searches that label the states; 0 means no bound.
	Steps int64
	// Unlabeled skips those searches and calls every state valid. Only Outcome's matches and calls keep their meaning.
	Unlabeled bool
	Seed      uint64
}

// State is a partial match in a Survey.
type State struct {
	// Parent is the position of the state that this one extends by Vertex.
	Parent int
	Vertex graph.Vertex
	// Size is the number of matched vertices.
	Size int
	// Weight is how many states of the whole tree this one stands for.
	Weight float64
	// Feasible says that the state and all before it pass VF3's own check.
	Feasible bool
	// Valid says that the state extends to a match.
	Valid bool

	passes              bool // its own look-ahead
	isNew               bool // the clean graph does not have it
	matches, newMatches int  // among its direct extensions
}

// Survey is a plan's search tree with each state labelled by exact search: all
// of it if it is narrow enough, and otherwise a weighted sample on which sums are
// unbiased. Any oracle and policy can be replayed on it at little cost.
type Survey struct {
	// States has the empty partial match first, and parents before children. Full matches are left out.
	States []State
	// Exact says that no state was left out.
	Exact bool

	plan *Plan
}

// Survey samples the search tree depth by depth. Its cost grows with the width, not with the matches.
func (p *Plan) Survey(ctx context.Context, o SurveyOptions) (*Survey, error) {
	if p.classic {
		return nil, errors.New("a survey needs the plan of vf3-opt")
	}
	if o.Width < 2 {
		return nil, fmt.Errorf("the survey's width is %d; it must be at least 2", o.Width)
	}
	s := &Survey{States: []State{{Weight: 1, Feasible: true, Valid: true}}, Exact: true, plan: p}
	w := surveyor{Survey: s, state: newState(p), truth: newProver(ctx, p, o.Steps), unlabeled: o.Unlabeled}
	random := rand.New(rand.NewPCG(o.Seed, 0))
	for next := 0; next < len(s.States); {
		w.belowValid, w.belowDead = w.belowValid[:0], w.belowDead[:0]
		for ; next < len(s.States); next++ {
			w.visit(next)
			if err := cmp.Or(w.truth.err, ctx.Err()); err != nil {
				return nil, err
			}
		}
		s.keep(w.belowValid, o.Width, random.Float64())
		s.keep(w.belowDead, o.Width/2, random.Float64())
	}
	return s, nil
}

type extension struct {
	parent int32
	vertex graph.Vertex
}

type surveyor struct {
	*Survey
	state
	truth                 *prover
	unlabeled             bool
	buffer                []graph.Vertex
	belowValid, belowDead []extension
}

// visit labels state i and collects its extensions.
func (w *surveyor) visit(i int) {
	st := &w.States[i]
	if i > 0 {
		parent := &w.States[st.Parent]
		w.buffer = w.Partial(i, w.buffer)
		w.moveTo(w.buffer[:st.Size-1])
		st.passes = w.isFeasible(st.Vertex)
		st.Feasible = parent.Feasible && st.passes
		st.Valid = w.unlabeled || parent.Valid && st.passes && w.truth.valid(w.buffer)
		st.isNew = parent.isNew || w.needsChange(st.Vertex)
		w.push(st.Vertex)
	}
	if w.isDead() {
		return
	}
	l := &w.levels[st.Size]
	choices, pivot := w.choices(l, w.partial)
	for _, v := range choices {
		switch {
		case !w.admits(l, v) || !w.joins(w.q.g, l, w.partial, v, pivot):
		case st.Size+1 == len(w.levels):
			st.matches++
			if st.isNew || w.needsChange(v) {
				st.newMatches++
			}
		case st.Valid:
			w.belowValid = append(w.belowValid, extension{int32(i), v})
		default:
			w.belowDead = append(w.belowDead, extension{int32(i), v})
		}
	}
}

// needsChange reports whether v joins the partial match only thanks to an added edge or, under induced semantics, a removed one.
func (w *surveyor) needsChange(v graph.Vertex) bool {
	clean := w.q.g.Clean()
	if clean == w.q.g {
		return false
	}
	parts := func(c graph.Change) bool {
		return c.Remove && (c.From == v && slices.Contains(w.partial, c.To) || c.To == v && slices.Contains(w.partial, c.From)) &&
			!w.q.g.Adjacent(c.From, c.To)
	}
	return !w.joins(clean, &w.levels[len(w.partial)], w.partial, v, -1) || w.q.induced && slices.ContainsFunc(w.q.g.Changes(), parts)
}

// keep adds about width of the extensions by systematic sampling in proportion to their weights.
func (s *Survey) keep(extensions []extension, width int, offset float64) {
	spacing := 0.0
	if len(extensions) > width {
		s.Exact = false
		for _, e := range extensions {
			spacing += s.States[e.parent].Weight / float64(width)
		}
	}
	for _, e := range extensions {
		parent := &s.States[e.parent]
		if parent.Weight < spacing {
			if offset += parent.Weight / spacing; offset < 1 {
				continue
			}
			offset--
		}
		s.States = append(s.States, State{Parent: int(e.parent), Vertex: e.vertex, Size: parent.Size + 1, Weight: max(parent.Weight, spacing)})
	}
}

// Plan returns the plan that was surveyed.
func (s *Survey) Plan() *Plan { return s.plan }

// Partial returns the partial match of state i, in buffer if that has room.
func (s *Survey) Partial(i int, buffer []graph.Vertex) []graph.Vertex {
	partial := slices.Grow(buffer[:0], s.States[i].Size)[:s.States[i].Size]
	for ; i > 0; i = s.States[i].Parent {
		partial[s.States[i].Size-1] = s.States[i].Vertex
	}
	return partial
}

// Ask returns the predictor's confidence in each state.
func (s *Survey) Ask(predictor Predictor) []float64 {
	confidence := make([]float64, len(s.States))
	confidence[0] = 1
	var partial []graph.Vertex
	for i := 1; i < len(s.States); i++ {
		partial = s.Partial(i, partial)
		confidence[i] = predictor.Confidence(partial)
	}
	return confidence
}
