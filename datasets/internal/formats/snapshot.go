package datasets

import (
	"errors"
	"io"
	"os"
	"sync"

	"github.com/countercheck/countercheck/graph"
)

var snapshot = codec{name: "snapshot", claims: isSnapshot, readPath: readSnapshot, write: writeSnapshot, traits: traits{noQueries: true}}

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
func readSnapshot(r *reader, path string) error {
	g, err := openSnapshot(path)
	if err != nil {
		return r.fail(0, "%w", err)
	}
	relabels := r.Labels != "" || r.RandomLabels > 0 || r.VertexLabel == noLabels || r.EdgeLabel == noLabels
	if !r.query && !relabels && r.Directed == g.Directed() {
		return r.emit(&draft{built: g})
	}
	if err := r.checkClaim(0, uint64(g.Order()), uint64(g.Size())); err != nil {
		return err
	}
	d := draftOf(g)
	if !g.Directed() {
		r.mirror(d)
	}
	return r.emit(d)
}

func writeSnapshot(o *output, l listing) { o.fail(l.built.WriteSnapshot(o.to)) }

func draftOf(g *graph.Graph) *draft {
	d := &draft{saysDirected: g.Directed()}
	handles := make([]int32, g.Order())
	for v := range graph.Vertex(g.Order()) {
		handles[v] = d.vertices.handle([]byte(g.ID(v)))
		d.setLabel(handles[v], []byte(g.VertexLabels().Text(g.Label(v))))
	}
	for e := range g.Edges() {
		d.addEdge(handles[e.From], handles[e.To], []byte(g.EdgeLabels().Text(e.Label)))
	}
	return d
}
