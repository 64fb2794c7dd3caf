package space

import (
	"math"
	"runtime"
	"slices"
	"sync"
	"weak"

	"github.com/countercheck/countercheck/graph"
)

// LargeGraphEdges is the size from which a region no longer fits in a cache, and it pays to keep it small from
// the start: candidates must have neighbours of the right labels, and arcs must suit a query edge.
var LargeGraphEdges = 1 << 18

// labelIndex knows the labels around each vertex of one clean graph, a bit for each label modulo 64.
// All queries share it. It is filled a label at a time, as they ask.
type labelIndex struct {
	bitOf  []uint8 // of each vertex's own label; a quarter of the labels' size, so it stays in cache
	filled []sync.Once
	around []uint64
	// sharesBits says that there are more labels than bits.
	sharesBits bool
}

// labelIndexes maps weak pointers to graphs onto functions that return their index.
var labelIndexes sync.Map

func labelIndexOf(clean *graph.Graph) *labelIndex {
	key := weak.Make(clean)
	entry, known := labelIndexes.Load(key)
	if !known {
		build := sync.OnceValue(func() *labelIndex { return newLabelIndex(key.Value()) })
		if entry, known = labelIndexes.LoadOrStore(key, build); !known {
			runtime.AddCleanup(clean, func(key weak.Pointer[graph.Graph]) { labelIndexes.Delete(key) }, key)
		}
	}
	defer runtime.KeepAlive(clean)
	return entry.(func() *labelIndex)()
}

func newLabelIndex(g *graph.Graph) *labelIndex {
	labels := g.VertexLabels().Len()
	index := &labelIndex{make([]uint8, g.Order()), make([]sync.Once, labels), make([]uint64, g.Order()), labels > 64}
	for v := range index.bitOf {
		index.bitOf[v] = uint8(g.Label(graph.Vertex(v)) % 64)
	}
	return index
}

func (index *labelIndex) fill(clean *graph.Graph, l graph.Label, threads int) {
	index.filled[l].Do(func() {
		pieces := slices.Collect(slices.Chunk(clean.WithLabel(l), verticesPerPiece))
		inParallel(threads, len(pieces), func(i int) {
			for _, v := range pieces[i] {
				index.around[v] = index.bitsOf(clean.Out(v))
				if clean.Directed() {
					index.around[v] |= index.bitsOf(clean.In(v))
				}
			}
		})
	})
}

func (index *labelIndex) bitsOf(vertices []graph.Vertex) (bits uint64) {
	for _, w := range vertices {
		bits |= 1 << (index.bitOf[w] % 64)
	}
	return bits
}

// surrounded appends those of the vertices that have a neighbour of each label
// that u's neighbours have. The index does not know changed edges, so their ends always pass.
func (s *seeder) surrounded(kept []graph.Vertex, u int, vertices []graph.Vertex) []graph.Vertex {
	q := s.query
	var wanted uint64
	for _, d := range s.demands[u] {
		if l := q.labels[d.to]; l >= 0 {
			wanted |= 1 << (l % 64)
		}
	}
	s.index.fill(q.graph.Clean(), q.labels[u], q.threads)
	for _, v := range vertices {
		// Another label with the same bit may be being filled, so its entries must not be read.
		if s.index.sharesBits && !q.Admits(u, v) {
			continue
		}
		if s.index.around[v]&wanted == wanted || s.touched.has(v) {
			kept = append(kept, v)
		}
	}
	return kept
}

// roughSet may also claim vertices that were not put in, and is quick to ask.
type roughSet [256]uint64

func (s *roughSet) add(v graph.Vertex)      { s[uint32(v)/64%256] |= 1 << (uint32(v) % 64) }
func (s *roughSet) has(v graph.Vertex) bool { return s[uint32(v)/64%256]>>(uint32(v)%64)&1 != 0 }

// withLabels appends the vertices of row whose label's bit is set. It looks a batch
// up before it uses any of it, so that the waits for memory overlap.
func (index *labelIndex) withLabels(to, row []graph.Vertex, labels uint64) []graph.Vertex {
	if labels == 0 {
		return to
	}
	n := len(to)
	to = slices.Grow(to, len(row))[:n+len(row)]
	var found [128]uint8
	for batch := range slices.Chunk(row, len(found)) {
		for i, w := range batch {
			found[i] = index.bitOf[w]
		}
		for i, w := range batch {
			to[n] = w
			n += int(labels >> (found[i] % 64) & 1)
		}
	}
	return to[:n]
}

// prepareForSize sets up the shortcuts if the graph is large.
func (s *seeder) prepareForSize() {
	g := s.query.graph
	if g.Clean().Size() < LargeGraphEdges {
		return
	}
	s.index, s.touched, s.labelBits = labelIndexOf(g.Clean()), new(roughSet), new([64]uint64)
	for _, e := range s.query.changes() {
		s.touched.add(e.From)
		s.touched.add(e.To)
	}
	for u, l := range s.query.labels {
		if l >= 0 {
			s.labelBits[u%64] |= 1 << (l % 64)
		} else {
			s.labelBits[u%64] = math.MaxUint64
		}
	}
}
