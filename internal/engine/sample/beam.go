package sample

import (
	"context"
	"math/rand/v2"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/vector"
)

// Outcome is the result of one stratified run.
type Outcome struct {
	Value     float64
	Successes int
	Steps     int64
}

// particle is a partial embedding. Its images and domains lie in the beam's cells.
type particle struct {
	weight  float64 // the partial embeddings that it stands for
	promise float64 // in proportion to the embeddings expected of it
}

// domain is a list of classes with their total promise. Particles share it.
type domain struct {
	classes []int32
	promise float64
}

type extension struct {
	parent, class int32
	particle
}

// beam is the state of one run.
type beam struct {
	*Strata
	particles, next []particle
	// For each particle and query vertex: the class once assigned, and before that an index into domains.
	cells, nextCells []int32
	domains          []domain
	lists            vector.Stack
	extensions       []extension
	used             []int32
	selected         []int32
	chances          []float64
	steps            int64
}

// Run estimates the embeddings that give the pinned vertices one member each of the given
// classes, keeping up to width particles. It passes each one found, with its weight, to visit if that is set.
func (st *Strata) Run(ctx context.Context, random *rand.Rand, width int, pins []int32,
	visit func(images []int32, weight float64),
) (Outcome, error) {
	b, _ := st.beams.Get().(*beam)
	if b == nil {
		b = &beam{Strata: st, used: make([]int32, len(st.space.Sizes))}
	}
	defer st.beams.Put(b)
	b.reset()
	for depth := 0; depth < len(st.levels) && len(b.particles) > 0; depth++ {
		if err := ctx.Err(); err != nil {
			return Outcome{}, err
		}
		b.extend(depth, pins, random, width)
		b.advance(depth)
	}
	outcome := Outcome{Successes: len(b.particles), Steps: b.steps}
	for i, p := range b.particles {
		outcome.Value += p.weight
		if visit != nil {
			visit(b.cellsOf(i), p.weight)
		}
	}
	return outcome, nil
}

func (b *beam) reset() {
	b.particles = append(b.particles[:0], particle{1, 1})
	b.cells, b.domains, b.steps = b.cells[:0], b.domains[:0], 0
	b.lists.Drop(0)
	for u, candidates := range b.space.Candidates {
		b.cells = append(b.cells, int32(u))
		b.domains = append(b.domains, domain{candidates, 1})
	}
}

func (b *beam) cellsOf(i int) []int32 { return b.cells[i*len(b.levels):][:len(b.levels)] }

// occupy counts the given images as used, or stops doing so.
func (b *beam) occupy(cells []int32, depth int, change int32) {
	if b.space.Semantics != graph.Homo {
		for i := range depth {
			b.used[cells[b.levels[i].vertex]] += change
		}
	}
}

// extend lists the particles' extensions and thins them to the given width.
func (b *beam) extend(depth int, pins []int32, random *rand.Rand, width int) {
	l := &b.levels[depth]
	first, promise := b.space.Candidates[l.vertex][0], b.promise[l.vertex]
	b.extensions = b.extensions[:0]
	for i, p := range b.particles {
		cells := b.cellsOf(i)
		d := b.domains[cells[l.vertex]]
		if depth < b.pinned {
			if !vector.Contains(d.classes, pins[depth]) {
				continue
			}
			d.classes = pins[depth : depth+1]
		}
		b.occupy(cells, depth, 1)
		var chances []float64
		if len(d.classes) >= max(longDomain, 32*width) && int(cells[l.vertex]) >= len(b.levels) {
			d.classes, chances = b.preselect(l.vertex, d, random, 8*width)
		}
		for at, x := range d.classes {
			members := float64(b.space.Sizes[x] - b.used[x])
			if members == 0 || promise[x-first] == 0 || (l.closesGap || l.strangers != nil) && !b.admits(l, x, cells) {
				continue
			}
			if depth < b.pinned {
				members = 1
			} else if chances != nil {
				members /= chances[at]
			}
			expected := max(p.promise*members*promise[x-first]/d.promise, leastWeight)
			b.extensions = append(b.extensions, extension{int32(i), x, particle{p.weight * members, expected}})
		}
		b.occupy(cells, depth, -1)
		b.steps += int64(depth + 3*len(d.classes)*(1+len(l.strangers)))
		if l.closesGap {
			b.steps += int64(4 * len(d.classes))
		}
		if len(b.extensions) > 64*width { // thinning early bounds memory, and is as unbiased
			b.thin(random, 8*width)
		}
	}
	b.thin(random, width)
}

// A domain this long is thinned before its extensions are listed.
var longDomain = 1 << 12

// preselect keeps about n of the domain's classes by systematic sampling, and returns each one's chance.
func (b *beam) preselect(vertex int, d domain, random *rand.Rand, n int) ([]int32, []float64) {
	first, promise := b.space.Candidates[vertex][0], b.promise[vertex]
	byPromise, even := float64(n)/d.promise, evenShare*float64(n)/float64(len(d.classes))
	b.selected, b.chances = b.selected[:0], b.chances[:0]
	point := random.Float64()
	for _, x := range d.classes {
		chance := min(1, byPromise*float64(b.space.Sizes[x])*promise[x-first]+even)
		if point -= chance; point < 0 {
			point++
			b.selected, b.chances = append(b.selected, x), append(b.chances, chance)
		}
	}
	b.steps += int64(len(d.classes))
	return b.selected, b.chances
}

func (b *beam) admits(l *level, x int32, cells []int32) bool {
	if l.closesGap {
		head, tail := x, cells[b.gap.Tail]
		if l.vertex == b.gap.Tail {
			head, tail = cells[b.gap.Head], x
		}
		if !b.gap.Allows(head, tail) {
			return false
		}
	}
	return !touches(b.space, x, cells, l.strangers)
}

// A share of every stratum is spread evenly, in case the promise misleads.
const evenShare = 0.2

// thin keeps about width extensions by systematic sampling.
func (b *beam) thin(random *rand.Rand, width int) {
	if len(b.extensions) <= width {
		return
	}
	total := 0.0
	for i := range b.extensions {
		total += b.extensions[i].promise
	}
	even := evenShare * total / float64(len(b.extensions))
	stratum := (1 + evenShare) * total / float64(width)
	for range 3 { // certain extensions take one place each, which leaves more for the others
		certain, others := 0, 0.0
		for i := range b.extensions {
			if size := b.extensions[i].promise + even; size >= stratum {
				certain++
			} else {
				others += size
			}
		}
		if certain == 0 || certain >= width {
			break
		}
		stratum = others / float64(width-certain)
	}
	kept, point := b.extensions[:0], random.Float64()
	for _, e := range b.extensions {
		chance := min(1, (e.promise+even)/stratum)
		if point -= chance; point < 0 {
			point++
			e.weight /= chance
			e.promise /= chance
			kept = append(kept, e)
		}
	}
	b.extensions = kept
}

// advance makes particles of the extensions whose later neighbours all keep a candidate.
func (b *beam) advance(depth int) {
	l := &b.levels[depth]
	b.next, b.nextCells = b.next[:0], b.nextCells[:0]
	largest := leastWeight
	for _, e := range b.extensions {
		start := len(b.nextCells)
		b.nextCells = append(b.nextCells, b.cellsOf(int(e.parent))...)
		cells := b.nextCells[start:]
		cells[l.vertex] = e.class
		// The guess for this class gives way to what its neighbours' domains really hold.
		e.promise /= b.promise[l.vertex][e.class-b.space.Candidates[l.vertex][0]]
		b.occupy(cells, depth+1, 1)
		change := b.narrow(l, cells)
		b.occupy(cells, depth+1, -1)
		b.steps += int64(8 + 2*depth)
		if change == 0 {
			b.nextCells = b.nextCells[:start]
			continue
		}
		e.promise = min(e.promise*change, 1/leastWeight)
		largest = max(largest, e.promise)
		b.next = append(b.next, e.particle)
	}
	for i := range b.next {
		b.next[i].promise /= largest
	}
	b.particles, b.next, b.cells, b.nextCells = b.next, b.particles, b.nextCells, b.cells
}

// narrow restricts the domains of the level's later neighbours, and returns the factor by which their promise changes.
func (b *beam) narrow(l *level, cells []int32) float64 {
	change, domains, lists := 1.0, len(b.domains), b.lists.Height()
	for _, link := range l.forward {
		w := link.To
		before, after := b.domains[cells[w]], domain{classes: link.Row(cells[l.vertex])}
		if int(cells[w]) >= len(b.levels) {
			b.steps += int64(min(len(before.classes), len(after.classes)) + vector.Slack)
			after.classes = b.lists.Intersect(before.classes, after.classes)
		}
		first, promise := b.space.Candidates[w][0], b.promise[w]
		for _, y := range after.classes {
			after.promise += float64(b.space.Sizes[y]-b.used[y]) * promise[y-first]
		}
		b.steps += int64(4 + len(after.classes))
		if after.promise == 0 {
			b.domains = b.domains[:domains]
			b.lists.Drop(lists)
			return 0
		}
		change = min(max(change*after.promise/before.promise, leastWeight), 1/leastWeight)
		cells[w] = int32(len(b.domains))
		b.domains = append(b.domains, after)
	}
	return change
}
