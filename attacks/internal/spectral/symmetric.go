package spectral

import (
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/scattered"
)

// symmetric is an undirected graph's adjacency matrix, laid out for products with vectors. Its rows
// go by falling degree, and it lists each edge once, in the row of the lesser end. So a
// product reads one end of an edge in order, and the other is mostly a hub that stays in the cache.
type symmetric struct {
	g             *graph.Graph
	places        []int32 // each vertex's row
	rows, columns []int32 // by edge
	flips         []flip
}

// flip is an entry that changes have set (+1) or cleared (-1).
type flip struct {
	row, column int32
	sign        float64
}

// entry keeps a vector's entry beside that of its product, so that an edge's far end costs one cache miss.
type entry struct{ x, product float64 }

func newSymmetric(g *graph.Graph) symmetric {
	a := symmetric{g: g, places: scattered.Make[int32](g.Order())}
	vertices, arcs := byFallingDegree(g)
	for place, v := range vertices {
		a.places[v] = int32(place)
	}
	// Every arc is written and only half are kept, because a branch would be a coin toss.
	rows, columns, kept := scattered.Make[int32](arcs/2+1), scattered.Make[int32](arcs/2+1), 0
	for place, v := range vertices {
		const ahead = 8
		scattered.Prefetch(a.places, 1, g.Out(vertices[min(place+ahead, len(vertices)-1)]))
		for _, w := range g.Out(v) {
			rows[kept], columns[kept] = int32(place), a.places[w]
			kept += int(uint32(a.places[w]-int32(place)) >> 31)
		}
	}
	a.rows, a.columns = rows[:kept], columns[:kept]
	return a
}

// byFallingDegree is a counting sort. It also returns the sum of the degrees.
func byFallingDegree(g *graph.Graph) (vertices []graph.Vertex, arcs int) {
	var next []int32 // by degree
	for v := range graph.Vertex(g.Order()) {
		degree := len(g.Out(v))
		if degree >= len(next) {
			next = append(next, make([]int32, degree+1-len(next))...)
		}
		next[degree]++
		arcs += degree
	}
	var place int32
	for degree, count := range slices.Backward(next) {
		next[degree], place = place, place+count
	}
	vertices = scattered.Make[graph.Vertex](g.Order())
	for v := range graph.Vertex(g.Order()) {
		at := &next[len(g.Out(v))]
		vertices[*at] = v
		*at++
	}
	return vertices, arcs
}

// with returns the matrix of g, which the changes made from a's graph, sharing the old rows. Parallel edges count once.
func (a symmetric) with(g *graph.Graph, changes []graph.Change) symmetric {
	a.flips = slices.Clip(a.flips)
	seen := map[[2]graph.Vertex]bool{}
	for _, c := range changes {
		ends, joined := [2]graph.Vertex{min(c.From, c.To), max(c.From, c.To)}, g.Adjacent(c.From, c.To)
		if seen[ends] || joined == a.g.Adjacent(c.From, c.To) {
			continue
		}
		f := flip{a.places[ends[0]], a.places[ends[1]], 1}
		if !joined {
			f.sign = -1
		}
		seen[ends], a.flips = true, append(a.flips, f)
	}
	return a
}

// addProduct adds A·x to the entries' products, and returns xᵀ·A·x. The entries go by row.
func (a symmetric) addProduct(entries []entry) float64 {
	const piece = 32
	var half float64
	for start := 0; start < len(a.rows); start += piece {
		end := min(start+piece, len(a.rows))
		scattered.Prefetch(entries, 1, a.columns[min(end+piece, len(a.rows)):min(end+2*piece, len(a.rows))])
		half += addEdges(entries, a.rows[start:end], a.columns[start:end])
	}
	for _, f := range a.flips {
		near, far := &entries[f.row], &entries[f.column]
		near.product += f.sign * far.x
		far.product += f.sign * near.x
		half += f.sign * near.x * far.x
	}
	return 2 * half
}

// Inlined, this loop would lose its registers to the caller's.
//
//go:noinline
func addEdges(entries []entry, rows, columns []int32) (products float64) {
	columns = columns[:len(rows)]
	for i, row := range rows {
		near, far := &entries[row], &entries[columns[i]]
		near.product += far.x
		far.product += near.x
		products += near.x * far.x
	}
	return products
}
