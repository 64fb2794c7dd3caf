package sample

import (
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/vector"
)

// A forecast only steers the samples. It may be far off, but is 0 only where no embedding is left.

const (
	greatestForecast = 1e280
	// leastMembers is what is left of a class that others are expected, but not sure, to use up.
	leastMembers = 0.1
)

// times multiplies two forecasts, and keeps a positive product clear of underflow and overflow.
func times(a, b float64) float64 {
	product := a * b
	if product > 1/greatestForecast && product < greatestForecast {
		return product
	}
	if a == 0 || b == 0 {
		return 0
	}
	return min(max(product, 1/greatestForecast), greatestForecast)
}

// mass is a number of data vertices and their total weight.
type mass struct{ weight, members float64 }

// without returns the weight that is left when rivals have taken that many members.
func (m mass) without(rivals float64) float64 {
	if rivals == 0 || m.members == 0 {
		return m.weight
	}
	return m.weight * max(m.members-rivals, leastMembers) / m.members
}

// choice is a class that a subtree's root may take.
type choice struct {
	class int32
	// members are those still free, and weight is the forecast for all of them.
	mass
}

// forecaster holds a partial embedding and the beliefs about its completions.
type forecaster struct {
	*plan
	images     []int32 // by depth
	assignedAt []int64
	clock      int64
	steps      int64

	used     []int32 // by class
	lastUse  []int32 // the depth
	beside   []int32 // assigned vertices adjacent to the class, under induced semantics
	beliefs  []belief
	messages []message

	lists   vector.Stack
	scratch []mass    // by class; zero between uses
	claimed []float64 // likewise
}

func newForecaster(p *plan) *forecaster {
	classes := len(p.space.Sizes)
	f := &forecaster{
		plan: p, images: make([]int32, len(p.order)), assignedAt: make([]int64, len(p.order)),
		used: make([]int32, classes), lastUse: make([]int32, classes), beliefs: make([]belief, p.subtrees), messages: make([]message, p.edges),
		scratch: make([]mass, classes), claimed: make([]float64, classes),
	}
	if p.space.Semantics == graph.Induced {
		f.beside = make([]int32, classes)
	}
	return f
}

// forget outdates all beliefs, so that what follows does not depend on what came before.
func (f *forecaster) forget() {
	f.steps = 0
	f.clock++
	for i := range f.beliefs {
		b := &f.beliefs[i]
		b.made, b.heavy = 0, b.heavy[:0]
	}
}

// assign gives the vertex at that depth a member of class x, and returns what release needs.
func (f *forecaster) assign(depth int, x int32) (lastUse int32) {
	f.clock++
	f.images[depth], f.assignedAt[depth] = x, f.clock
	lastUse, f.lastUse[x] = f.lastUse[x], int32(depth)
	f.occupy(x, 1)
	return lastUse
}

func (f *forecaster) release(depth int, lastUse int32) {
	f.lastUse[f.images[depth]] = lastUse
	f.occupy(f.images[depth], -1)
}

func (f *forecaster) occupy(x, change int32) {
	if f.space.Semantics != graph.Homo {
		f.used[x] += change
	}
	if f.beside != nil {
		row := f.space.Adjacency.Row(x)
		for _, y := range row {
			f.beside[y] += change
		}
		f.steps += int64(len(row))
	}
}

// options appends the classes that the vertex at that depth may take, each with the forecast of all
// the completions through it. Their members are exact.
func (f *forecaster) options(depth int, options []choice) []choice {
	roots := f.forests[depth]
	f.steps += int64(30 + 6*len(roots))
	for i := len(roots) - 1; i >= 0; i-- { // the first tree is the dearest, and is not needed at a dead end
		if f.belief(roots[i]).total == 0 {
			return options
		}
	}
	others := f.claim(roots[1:])
	choices := f.beliefs[roots[0].id].choices
	for _, c := range choices {
		if free := float64(f.space.Sizes[c.class] - f.used[c.class]); free > 0 {
			options = append(options, choice{c.class, mass{times(f.weightOf(c, free), others), free}})
		}
	}
	f.steps += int64(3 * len(choices))
	for _, t := range roots[1:] {
		for _, h := range f.beliefs[t.id].heavy {
			f.claimed[h.class] = 0
		}
	}
	return options
}

// claim multiplies the trees' totals. Each loses what the earlier ones are expected to take of its heavy classes.
func (f *forecaster) claim(roots []*subtree) float64 {
	product := 1.0
	for _, t := range roots {
		b := &f.beliefs[t.id]
		if f.space.Semantics == graph.Homo {
			product = times(product, b.total)
			continue
		}
		heavy, left := b.choices[:b.front], b.light
		for _, c := range heavy {
			left += f.weightOf(c, c.members)
		}
		share := 1 / left
		for _, c := range heavy {
			f.claimed[c.class] += f.weightOf(c, c.members) * share
		}
		f.steps += int64(3 * len(heavy))
		product = times(product, left)
	}
	return product
}

// weightOf is the forecast for that many members of c's class, less those that are claimed.
func (f *forecaster) weightOf(c choice, members float64) float64 {
	members -= f.claimed[c.class]
	if members == c.members {
		return c.weight
	}
	if members < leastMembers {
		members = leastMembers
	}
	return c.weight / c.members * members
}
