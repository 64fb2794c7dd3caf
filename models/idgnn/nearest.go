package idgnn

import (
	"cmp"
	"math"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

const (
	// maxThrough bounds the paths kept for a hub, and with them the cost of a prediction.
	maxThrough = 32
	// Up to this many paths are quicker to scan than to search.
	scanThrough = 4
)

// pathIndex finds the path through a vertex that is nearest to a pattern's path.
type pathIndex struct {
	pathSpace
	starts  []int // by vertex, into through
	through []int32
	// Vertices with more than scanThrough paths have a number in sorted, for bundles.
	sorted  []int32
	bundles []bundle
	// attacked says that the index was made on a graph with changed edges, and so cannot be patched.
	attacked bool

	// After a refresh, these replace some bundles. Each is sorted when it is first used, for a hub outdates many.
	patchedFor *graph.Graph
	newBundles map[graph.Vertex]func() bundle
}

// bundle is the paths that a prediction compares at one vertex. Only those of more than scanThrough are sorted.
type bundle struct {
	paths  []int32
	tops   []float32 // the largest entry in each dimension
	orders []uint8   // for each dimension, the paths by falling entry
}

func newPathIndex(s pathSpace) *pathIndex {
	order := len(s.embeddings) / dim
	x := listPaths(s, order)
	x.sorted = make([]int32, order)
	for v := range graph.Vertex(order) {
		if paths := x.allThrough(v); len(paths) > scanThrough {
			x.sorted[v], x.bundles = int32(len(x.bundles)), append(x.bundles, x.newBundle(paths))
		}
	}
	return x
}

// listPaths returns the part of an index that needs no embeddings.
func listPaths(s pathSpace, order int) *pathIndex {
	x := &pathIndex{pathSpace: s, starts: make([]int, order+1)}
	for i := range s.paths {
		for _, v := range s.paths[i].vertices() {
			x.starts[v]++
		}
	}
	for v := range order {
		x.starts[v+1] += x.starts[v]
	}
	x.through = make([]int32, x.starts[order])
	for i := len(s.paths) - 1; i >= 0; i-- {
		for _, v := range s.paths[i].vertices() {
			x.starts[v]--
			x.through[x.starts[v]] = int32(i)
		}
	}
	return x
}

func (x *pathIndex) allThrough(v graph.Vertex) []int32 { return x.through[x.starts[v]:x.starts[v+1]] }

func (x *pathIndex) bundleOf(v graph.Vertex) bundle {
	if x.newBundles != nil {
		if fresh, ok := x.newBundles[v]; ok {
			return fresh()
		}
	}
	if paths := x.allThrough(v); len(paths) <= scanThrough {
		return bundle{paths: paths}
	}
	return x.bundles[x.sorted[v]]
}

func compared(paths []int32) []int32 { return paths[:min(len(paths), maxThrough)] }

func (x *pathIndex) newBundle(paths []int32) bundle {
	b := bundle{paths: compared(paths)}
	if len(paths) <= scanThrough {
		return b
	}
	width, count := pathWidth(x.stride), len(b.paths)
	b.tops, b.orders = make([]float32, width), make([]uint8, width*count)
	var embeddings [maxThrough][pathVertices * dim]float32
	for i, id := range b.paths {
		x.embed(kernels{}, embeddings[i][:width], x.path(id), nil)
	}
	for dimension := range width {
		order := b.orders[dimension*count:][:count]
		for i := range order {
			order[i] = uint8(i)
		}
		slices.SortFunc(order, func(i, j uint8) int { return cmp.Compare(embeddings[j][dimension], embeddings[i][dimension]) })
		b.tops[dimension] = embeddings[order[0]][dimension]
	}
	return b
}

// nearest returns the path through v at the least one-sided Chebyshev distance from query, and
// leaves its embedding in out. It walks down the dimension in which query is hardest to cover,
// until that dimension alone puts a path further away than the best.
func (x *pathIndex) nearest(k kernels, out, query []float32, v graph.Vertex, matched []graph.Vertex) (best *path, distance float32) {
	b := x.bundleOf(v)
	paths := b.paths
	var (
		order     []uint8
		dimension int
		last      *path
	)
	if len(paths) > scanThrough {
		dimension, _ = widestGap(query, b.tops)
		order = b.orders[dimension*len(paths):]
	}
	distance = math.MaxFloat32
	for i := range paths {
		p := x.path(paths[i])
		if order != nil {
			if p = x.path(paths[order[i]]); best != nil && query[dimension]-x.entry(p, dimension) >= distance {
				break
			}
		}
		x.embed(k, out, p, matched)
		if d := k.chebyshev(query, out); best == nil || d < distance {
			best, distance = p, d
		}
		last = p
	}
	if best != last {
		x.embed(k, out, best, matched)
	}
	return best, distance
}
