package exact

import (
	"math"

	"github.com/countercheck/countercheck/graph"
)

// strategy steers a search, and changes no count.
type strategy struct {
	// subtracts and joins say what to do about parts that share only candidates; see countApart and joiner. At most one is set.
	subtracts, joins bool
	// delays multiplies what each vertex seems to cost, to push the search towards an order.
	delays *[maxEngineOrder]float64
}

var (
	// basic suits most counts, which are short.
	basic = strategy{subtracts: true}
	// joining is the best first guess for the others.
	joining = strategy{joins: true}
)

// delaysFor turns the depths of a search tree into a strategy's delays. The search keeps some freedom,
// because it knows the actual domains: it leaves the order for a vertex with half the choices for each level.
func delaysFor(depths *[maxEngineOrder]int) *[maxEngineOrder]float64 {
	var delays [maxEngineOrder]float64
	for u, depth := range depths {
		delays[u] = math.Ldexp(1, depth)
	}
	return &delays
}

func (e *engine) adoptStrategy(s strategy) {
	if s == e.strategy {
		return
	}
	e.strategy, e.wasted = s, 0
	clear(e.kinds[:])
	if s.joins && e.joiner == nil && e.space.Semantics == graph.Mono {
		e.joiner = newJoiner(e)
	}
}
