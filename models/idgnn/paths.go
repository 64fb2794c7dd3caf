package idgnn

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

const (
	// pathVertices bounds a path's length, and pathsPerVertex is how many start at an uncovered vertex: the paper's l and Np.
	pathVertices, pathsPerVertex = 3, 3
	// A matched vertex weighs less than one that is still to match: the paper's c2, with c1 = 1.
	// Weighting then only lowers an embedding, so the sorted dimensions stay valid bounds.
	matchedWeight = 0.5

	noVertex graph.Vertex = -1
)

// path is a directed path, filled up with noVertex.
type path [pathVertices]graph.Vertex

func (p *path) vertices() []graph.Vertex {
	n := len(p)
	for p[n-1] == noVertex {
		n--
	}
	return p[:n]
}

// partition covers g with random paths, starting at each vertex that is still uncovered, highest degree first.
func partition(g *graph.Graph, kind Paths) []path {
	w, starts := newWalker(g, kind), allVertices(g)
	slices.SortFunc(starts, w.compare)
	var paths []path
	covered := make([]bool, g.Order())
	for _, start := range starts {
		if covered[start] {
			continue
		}
		first := len(paths)
		paths = w.appendPaths(paths, start)
		for _, p := range paths[first:] {
			for _, v := range p.vertices() {
				covered[v] = true
			}
		}
	}
	return paths
}

// walker draws the paths of a partition.
type walker struct {
	g      *graph.Graph
	kind   Paths
	source rand.PCG
	random *rand.Rand
}

func newWalker(g *graph.Graph, kind Paths) *walker {
	w := &walker{g: g, kind: kind}
	w.random = rand.New(&w.source)
	return w
}

// compare gives the order in which vertices may start paths.
func (w *walker) compare(a, b graph.Vertex) int { return cmp.Or(w.g.Degree(b)-w.g.Degree(a), int(a-b)) }

func (w *walker) appendPaths(paths []path, start graph.Vertex) []path {
	// Seeded by vertex, so that a changed edge leaves distant paths as they were.
	w.source.Seed(uint64(start), 1)
	first := len(paths)
	for range pathsPerVertex {
		p := path{start, noVertex, noVertex}
		if w.kind != NoPaths {
			p.walk(w.g, w.random)
		}
		if !slices.Contains(paths[first:], p) {
			paths = append(paths, p)
		}
	}
	return paths
}

// walk extends a path of one vertex along random edges, without going back.
func (p *path) walk(g *graph.Graph, random *rand.Rand) {
	for i := 1; i < len(p) && p[i-1] != noVertex; i++ {
		next := g.Out(p[i-1])
		offset := random.IntN(max(len(next), 1))
		for k := range min(len(next), len(p)) {
			if v := next[(offset+k)%len(next)]; !slices.Contains(p[:i], v) {
				p[i] = v
				break
			}
		}
	}
}

// pathSpace is a graph's paths with the embeddings of their vertices.
type pathSpace struct {
	paths      []path
	embeddings []float32
	// stride is how far apart a path's vertices lie in its embedding: 0 to sum them, dim to concatenate.
	stride int

	// After a refresh these follow the paths, and replace some embeddings.
	newPaths      []path
	newEmbeddings map[graph.Vertex][]float32
}

func (s *pathSpace) path(id int32) *path {
	if int(id) < len(s.paths) {
		return &s.paths[id]
	}
	return &s.newPaths[int(id)-len(s.paths)]
}

func (s *pathSpace) embedding(v graph.Vertex) []float32 {
	if s.newEmbeddings != nil {
		if fresh, ok := s.newEmbeddings[v]; ok {
			return fresh
		}
	}
	return s.embeddings[int(v)*dim:][:dim]
}

func pathStride(kind Paths) int {
	if kind == ConcatPaths {
		return dim
	}
	return 0
}

func pathWidth(stride int) int { return dim + (pathVertices-1)*stride }

func weightOf(v graph.Vertex, matched []graph.Vertex) float32 {
	if slices.Contains(matched, v) {
		return matchedWeight
	}
	return 1
}

// embed writes p's embedding, weighted by the matched vertices.
func (s *pathSpace) embed(k kernels, out []float32, p *path, matched []graph.Vertex) {
	clear(out)
	for i, v := range p.vertices() {
		k.addScaled((*[dim]float32)(out[i*s.stride:]), (*[dim]float32)(s.embedding(v)), weightOf(v, matched))
	}
}

// entry returns one dimension of p's embedding with nothing matched.
func (s *pathSpace) entry(p *path, dimension int) float32 {
	var sum float32
	for i, v := range p.vertices() {
		if at := dimension - i*s.stride; at >= 0 && at < dim {
			sum += s.embedding(v)[at]
		}
	}
	return sum
}
