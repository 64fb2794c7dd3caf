package graphlet

import (
	"math/bits"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// ranked is a graph whose vertices are numbered by ascending degree, to within a factor of two. That keeps most of
// the order of the file, in which neighbours tend to be close. An arc is a position in targets.
type ranked struct {
	// rows has one more entry than there are vertices.
	rows    []rowStart
	targets []int32
}

// rowStart holds a vertex's first arc, and its first to a higher vertex.
type rowStart struct{ start, higher int32 }

// A vertex's class is the number of bits in its degree.
const classes = 32

// rowsWithin returns g's rows among the vertices of one label. All other rows are empty.
func rowsWithin(g *graph.Graph, label graph.Label) func(graph.Vertex) []graph.Vertex {
	ends, targets := make([]int32, g.Order()+1), make([]graph.Vertex, 2*g.Size())
	n := 0
	for v := range graph.Vertex(g.Order()) {
		if g.Label(v) == label {
			for _, w := range g.Out(v) {
				targets[n] = w
				n += oneIf(g.Label(w) == label)
			}
		}
		ends[v+1] = int32(n)
	}
	return func(v graph.Vertex) []graph.Vertex { return targets[ends[v]:ends[v+1]] }
}

// rank keeps only the edges among vertices of the label, unless that is everyLabel.
func rank(g *graph.Graph, label graph.Label) *ranked {
	order, rowOf := g.Order(), g.Out
	if label != everyLabel {
		rowOf = rowsWithin(g, label)
	}
	classOf, rankOf := make([]uint8, order), make([]int32, order)
	var vertices, arcs [classes]int32
	for v := range graph.Vertex(order) {
		degree := len(rowOf(v))
		class := bits.Len(uint(degree))
		classOf[v], rankOf[v] = uint8(class), vertices[class]
		vertices[class]++
		arcs[class] += int32(degree)
	}
	accumulate(vertices[:])
	total := accumulate(arcs[:])
	for v, class := range classOf {
		rankOf[v] += vertices[class]
	}
	r := &ranked{rows: make([]rowStart, order+1), targets: make([]int32, total)}
	r.rows[order].start = total
	for v, x := range rankOf {
		neighbours, first := rowOf(graph.Vertex(v)), arcs[classOf[v]]
		arcs[classOf[v]] += int32(len(neighbours))
		row, higher := r.targets[first:][:len(neighbours)], first
		sortRanks(row, neighbours, rankOf, classOf)
		for _, y := range row {
			higher += int32(oneIf(y < x))
		}
		r.rows[x] = rowStart{first, higher}
	}
	return r
}

// accumulate replaces each count by the sum of those before it, and returns the sum of all.
func accumulate(counts []int32) (sum int32) {
	for i, count := range counts {
		counts[i], sum = sum, sum+count
	}
	return sum
}

// sortRanks writes the ranks of ascending vertices in ascending order. Neither way has a branch to mispredict.
func sortRanks(sorted []int32, vertices []graph.Vertex, rankOf []int32, classOf []uint8) {
	var few [8]int32
	if len(vertices) <= len(few) {
		ranks := few[:len(vertices)]
		for i, v := range vertices {
			ranks[i] = rankOf[v]
		}
		for _, x := range ranks {
			lower := 0
			for _, y := range ranks {
				lower += oneIf(y < x)
			}
			sorted[lower] = x
		}
		return
	}
	var next [classes]int32
	for _, v := range vertices {
		next[classOf[v]%classes]++
	}
	accumulate(next[:])
	for _, v := range vertices {
		at := &next[classOf[v]%classes]
		sorted[*at] = rankOf[v]
		*at++
	}
}

func (r *ranked) order() int { return len(r.rows) - 1 }

func (r *ranked) row(v int32) []int32 { return r.targets[r.rows[v].start:r.rows[v+1].start] }

// arcs returns the range of v's arcs to one side.
func (r *ranked) arcs(v int32, s side) (first, end int32) {
	switch s {
	case below:
		return r.rows[v].start, r.rows[v].higher
	case above:
		return r.rows[v].higher, r.rows[v+1].start
	}
	return r.rows[v].start, r.rows[v+1].start
}

func (r *ranked) neighbours(v int32, s side) []int32 {
	first, end := r.arcs(v, s)
	return r.targets[first:end]
}

// arc returns the arc from u to its neighbour v.
func (r *ranked) arc(u, v int32) int32 {
	at, _ := slices.BinarySearch(r.row(u), v)
	return r.rows[u].start + int32(at)
}
