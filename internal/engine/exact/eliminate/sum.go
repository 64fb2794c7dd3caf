package eliminate

import (
	"context"
	"errors"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/vector"
)

// ErrCostly says that the terms took more steps than they were allowed.
var ErrCostly = errors.New("the terms outran their steps")

// Limits bounds a sum.
type Limits struct {
	// Steps is for all terms together. The first terms may take only a few times their share of it.
	Steps int64
	// Threads is the most terms to work on at once. With more than one, chance decides when the steps run out.
	Threads int
}

// The terms may be ahead of their shares by this many.
const sharesInAdvance = 8

// Pin fixes a query vertex to one member of a class.
type Pin struct {
	Vertex int
	Class  int32
}

// Tally returns the embeddings that agree with the pin, if any, and give the vertex each of its
// candidates, in their order and over all members of the class. It also returns the steps that it took.
func (p *Plan) Tally(ctx context.Context, vertex int, pin *Pin, limits Limits) ([]natural.Number, int64, error) {
	candidates := p.space.Candidates[vertex]
	added, taken := make([]natural.Number, len(candidates)), make([]natural.Number, len(candidates))
	var steps int64
	var lock sync.Mutex
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(max(1, limits.Threads))
	for i, blocks := range p.terms {
		group.Go(func() error {
			if err := ctx.Err(); err != nil || !p.admits(blocks, pin) {
				return err
			}
			lock.Lock()
			allowed := limits.Steps/int64(len(p.terms))*int64(min(i+sharesInAdvance, len(p.terms))) - steps
			lock.Unlock()
			t := p.newTerm(blocks, pin, meter{ctx: ctx, limit: allowed})
			root := t.weigh(vertex)
			lock.Lock()
			defer lock.Unlock()
			if steps += t.steps; t.err != nil {
				return t.err
			}
			size, negative := blocks.coefficient()
			sums := added
			if negative {
				sums = taken
			}
			for at, x := range candidates {
				sums[at] = sums[at].Plus(root.weightOf(x).Times(size))
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return nil, steps, err
	}
	for at := range added {
		added[at] = added[at].Minus(taken[at])
	}
	return added, steps, nil
}

func (p *Plan) admits(blocks partition, pin *Pin) bool {
	return pin == nil || vector.Contains(p.common[blocks[blocks.nodeOf(pin.Vertex)]], pin.Class)
}

// meter counts a term's steps, and stops it when they run out or its context ends.
type meter struct {
	ctx                     context.Context
	steps, limit, nextCheck int64
	err                     error
}

const (
	stepsPerRow        = 4
	stepsBetweenChecks = 1 << 14
)

func (m *meter) stopped() bool { return m.steps >= m.nextCheck && m.check() }

func (m *meter) check() bool {
	if m.err = m.ctx.Err(); m.err == nil && m.steps >= m.limit {
		m.err = ErrCostly
	}
	if m.err == nil {
		m.nextCheck = m.steps + stepsBetweenChecks
	}
	return m.err != nil
}
