package formats

import (
	"errors"
	"io"
	"os"
	"sync"

	"github.com/countercheck/countercheck/datasets/internal/emit"
	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/graph"
)

var snapshot = Format{Name: "snapshot", claims: isSnapshot, readPath: readSnapshot, Write: writeSnapshot, traits: traits{NoQueries: true}}

// Smaller snapshots are read like any file, and so are freed with their graph.
const leastMappedBytes = 1 << 20

// mapped holds the graphs of mapped files. A graph's slices may be held anywhere, so
// a mapping lasts as long as the process, and a file that is opened again shares it.
var mapped struct {
	sync.Mutex
	files []mappedFile
}

type mappedFile struct {
	info  os.FileInfo
	graph *graph.Graph
}

// isSnapshot leaves pipes alone, because a look would take their first bytes.
func isSnapshot(path string, _ bool) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || path == "-" {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	head := make([]byte, 8)
	_, err = io.ReadFull(file, head)
	return err == nil && graph.IsSnapshot(head)
}

func openSnapshot(path string) (*graph.Graph, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() < leastMappedBytes {
		return loadSnapshot(file, info.Size())
	}
	mapped.Lock()
	defer mapped.Unlock()
	for _, m := range mapped.files {
		if os.SameFile(m.info, info) && m.info.Size() == info.Size() && m.info.ModTime().Equal(info.ModTime()) {
			return m.graph, nil
		}
	}
	data, unmap, err := mapFile(file, int(info.Size()))
	if err != nil { // some systems and file systems cannot map
		return loadSnapshot(file, info.Size())
	}
	g, err := graph.FromSnapshot(data)
	if err != nil {
		return nil, errors.Join(err, unmap())
	}
	mapped.files = append(mapped.files, mappedFile{info, g})
	return g, nil
}

func loadSnapshot(file io.Reader, size int64) (*graph.Graph, error) {
	data := make([]byte, size)
	if _, err := io.ReadFull(file, data); err != nil {
		return nil, err
	}
	return graph.FromSnapshot(data)
}

// readSnapshot uses the graph in place, unless the options change it.
func readSnapshot(r *parse.Reader, path string) error {
	g, err := openSnapshot(path)
	if err != nil {
		return r.Fail(0, "%w", err)
	}
	relabels := r.Labels != "" || r.RandomLabels > 0 || r.VertexLabel == parse.NoLabels || r.EdgeLabel == parse.NoLabels
	if !r.Query && !relabels && r.Directed == g.Directed() {
		return r.Emit(&parse.Draft{Built: g})
	}
	if err := r.CheckClaim(0, uint64(g.Order()), uint64(g.Size())); err != nil {
		return err
	}
	d := draftOf(g)
	if !g.Directed() {
		r.Mirror(d)
	}
	return r.Emit(d)
}

func writeSnapshot(o *emit.Output, l emit.Listing) { o.Fail(l.Built.WriteSnapshot(o.To)) }

func draftOf(g *graph.Graph) *parse.Draft {
	d := &parse.Draft{SaysDirected: g.Directed()}
	handles := make([]int32, g.Order())
	for v := range graph.Vertex(g.Order()) {
		handles[v] = d.Vertices.Handle([]byte(g.ID(v)))
		d.SetLabel(handles[v], []byte(g.VertexLabels().Text(g.Label(v))))
	}
	for e := range g.Edges() {
		d.AddEdge(handles[e.From], handles[e.To], []byte(g.EdgeLabels().Text(e.Label)))
	}
	return d
}
