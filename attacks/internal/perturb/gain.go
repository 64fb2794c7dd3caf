package perturb

import (
	"cmp"
	"context"
	"errors"
	"math/big"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/recount"
	"github.com/countercheck/countercheck/internal/engine/sample"
	"github.com/countercheck/countercheck/internal/engine/space"
)

// Gain returns how much adding the absent edge e would raise p's count. g must come from WithLabels.
func Gain(ctx context.Context, g *graph.Graph, p *graph.Pattern, e graph.Edge, o Options) (Value, error) {
	o.Effort = cmp.Or(o.Effort, 1)
	s := &search{ctx: ctx, graph: g, pattern: p, options: o}
	valued, err := s.countPinned(e, roles(p), cmp.Or(o.Steps, DefaultSteps))
	return valued.asValue(), err
}

// ExactGain is Gain without sampling. It returns nil if the steps run out.
func ExactGain(ctx context.Context, g *graph.Graph, p *graph.Pattern, e graph.Edge, o Options) (*big.Int, error) {
	after, err := g.With(e)
	if err != nil {
		return nil, err
	}
	failures := cmp.Or(o.Failures, &Failures{})
	budget := &exact.Budget{Left: stepsAfter(failures.gain, cmp.Or(o.Steps, DefaultSteps))}
	gain, err := recount.Difference(ctx, g, after, p, graph.Mono, budget)
	if failures.gain = errors.Is(err, exact.ErrBudget); failures.gain {
		return nil, nil
	}
	return gain, err
}

// Fits reports whether e's labels let it play any edge of p. If not, it changes neither p's count nor any value.
func Fits(g *graph.Graph, p *graph.Pattern, e graph.Edge) bool {
	bound := space.Bind(g, p)
	return slices.ContainsFunc(p.Edges(), func(played graph.PatternEdge) bool {
		return suits(g, played, e) && (bound.Admits(played.From, e.From) && bound.Admits(played.To, e.To) ||
			!g.Directed() && bound.Admits(played.From, e.To) && bound.Admits(played.To, e.From))
	})
}

func suits(g *graph.Graph, played graph.PatternEdge, e graph.Edge) bool {
	return played.Label == graph.Wildcard || played.Label == g.EdgeLabels().Text(e.Label)
}

// The finalists of sampling share this many steps of exact counting, at effort 1.
const finalSteps = 60e6

// settleGuesses gives the best sampled edges a careful value and a place in the ranking.
func (s *search) settleGuesses() error {
	steps := int64(finalSteps * s.options.Effort / float64(max(1, len(s.guesses.entries))))
	steps = stepsAfter(s.options.Failures.finalists, steps)
	counted, sampled := false, false
	for _, guess := range s.guesses.entries {
		if guess.value.Float()*1.5 < s.best.floor().Float() {
			break
		}
		valued, err := s.countPinned(guess.edge, guess.roles, steps)
		if err != nil {
			return err
		}
		s.best.offer(valued)
		counted, sampled = counted || !valued.sampled, sampled || valued.sampled
	}
	s.options.Failures.finalists = sampled && !counted
	return nil
}

// countPinned adds up e's values for the given roles. Filtering starts from e's ends, so it stays near them.
func (s *search) countPinned(e graph.Edge, roles group, steps int64) (entry, error) {
	total := entry{edge: e}
	bound := space.Bind(s.graph, s.pattern)
	budget := &exact.Budget{Left: steps}
	for _, r := range roles {
		played := s.pattern.Edges()[r.edge]
		for _, ends := range orientations(s.graph, e, played.Label == graph.Wildcard) {
			if !suits(s.graph, played, e) || !bound.Admits(played.From, ends[0]) || !bound.Admits(played.To, ends[1]) {
				continue
			}
			budget.Left = max(budget.Left, steps/int64(4*len(roles)))
			pinned := bound.Without(r.edge).Only(played.From, ends[0]).Only(played.To, ends[1])
			o := sample.Options{Seed: s.options.Seed + (s.streams+1)*0x9E3779B97F4A7C15, Effort: 2 * s.options.Effort, Threads: s.options.Threads}
			answer, err := sample.CountOrEstimate(s.ctx, pinned, graph.Mono, budget, o)
			if err != nil {
				return entry{}, err
			}
			if answer.Sampled != nil {
				total.sampled = true
				s.streams++
			}
			total.value = total.value.Plus(answer.Rounded().Scaled(r.copies))
		}
	}
	return total, nil
}
