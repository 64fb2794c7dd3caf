package datasets

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/textfile"
)

// reader is the state of reading one file. A parser turns the file into drafts and hands each to emit.
type reader struct {
	ctx context.Context
	Options
	query bool // the file holds queries, which are small and may have bound vertices
	emit  func(*draft) error

	name    string
	format  Format
	file    *textfile.File
	preview textfile.Preview
	notices []Notice
	noted   []string // the topics of the notices

	loops, repeats int
}

// open starts on a file. The caller closes r.file.
func (r *reader) open(path string) (err error) {
	if r.file, err = textfile.Open(r.ctx, path, r.Encoding); err != nil {
		return err
	}
	r.name = r.file.Name()
	if r.preview, err = r.file.Preview(); err != nil {
		r.file.Close()
	}
	return err
}

func (r *reader) read(path string) error {
	named, _ := r.Format.codec()
	r.format = named.format
	if (r.format == "" || r.format == Snapshot) && isSnapshot(path) {
		return r.readSnapshot(path)
	}
	prefix, isTU, err := findTU(path, r.format)
	if err != nil {
		return err
	}
	if isTU {
		r.name, r.format = path, TU
		return r.readTU(prefix)
	}
	if err := r.open(path); err != nil {
		return err
	}
	defer r.file.Close()
	if len(r.preview.Rows) == 0 {
		return r.fail(0, "%w", errEmpty)
	}
	if r.format == "" {
		if r.format, err = detect(r.preview); err != nil {
			return r.fail(r.preview.Rows[0].Number, "%w", err)
		}
	}
	err = r.parse()
	r.noteCodePage()
	return err
}

var errEmpty = errors.New("the file holds no graph: it is empty, or all comments")

func (r *reader) parse() error {
	switch r.format {
	case GRF:
		return r.readGRF()
	case EdgeList, CSV, TSV:
		return r.readEdgeList()
	case MatrixMarket:
		return r.readMatrixMarket()
	case Snapshot:
		return r.fail(0, "the file is not a snapshot")
	case GraphML:
		return r.readGraphML()
	case NodeLink:
		return r.readNodeLink()
	}
	return r.readTVE()
}

// fail returns an error at a line of the file, or at none for 0.
func (r *reader) fail(line int, format string, arguments ...any) error {
	return &textfile.Error{Name: r.name, Line: line, Err: fmt.Errorf(format, arguments...)}
}

// note adds a notice, unless the file already has one of this wording.
func (r *reader) note(line int, format string, arguments ...any) {
	if !slices.Contains(r.noted, format) {
		r.noted = append(r.noted, format)
		r.notices = append(r.notices, Notice{textfile.Place(r.name, line), fmt.Sprintf(format, arguments...)})
	}
}

func (r *reader) noteTitle(line textfile.Line) {
	r.note(line.Number, "skipped %.40q as a title", line.Text)
}

func (r *reader) noteCodePage() {
	if r.file.GuessedCodePage() {
		r.note(0, "the file is not UTF-8 and was read as Windows-1252; name another code page with --encoding")
	}
}

// checkSize stops a parser as soon as the draft passes a limit.
func (r *reader) checkSize(d *draft, line int) error {
	if d.vertices.len() <= graph.MaxPatternOrder && d.size <= maxQueryEdges || !r.query && d.vertices.len() <= maxVertices {
		return nil
	}
	switch {
	case !r.query:
		return r.fail(line, "the graph has more than the limit of %d vertices", maxVertices)
	case d.size > maxQueryEdges:
		return r.fail(line, "the query has more than the limit of %d edges", maxQueryEdges)
	}
	return r.fail(line, "the query has more than the limit of %d vertices", graph.MaxPatternOrder)
}

// checkClaim refuses a header's sizes at once where no file could honour them.
func (r *reader) checkClaim(line int, vertices, edges uint64) error {
	switch {
	case r.query && vertices > graph.MaxPatternOrder:
		return r.fail(line, "the header claims %d vertices; the limit for a query is %d", vertices, graph.MaxPatternOrder)
	case vertices > maxVertices:
		return r.fail(line, "the header claims %d vertices; the limit is %d", vertices, maxVertices)
	case edges > maxClaimedEdges:
		return r.fail(line, "the header claims %d edges; the limit is %d", edges, uint64(maxClaimedEdges))
	}
	return nil
}

// undirected honours a file's word that all edges of d have no direction.
func (r *reader) undirected(d *draft) {
	if !r.Directed {
		return
	}
	r.noteMirrored()
	for e := range d.edges() {
		if e.from != e.to {
			d.push(draftEdge{e.to, e.from, e.label})
		}
	}
}

func (r *reader) noteMirrored() {
	r.note(0, "the file says that its edges are undirected, so with --directed each goes both ways")
}

// dropLabels applies "none".
func (r *reader) dropLabels(d *draft) {
	if r.VertexLabel == noLabels {
		d.labels = nil
	}
	if r.EdgeLabel == noLabels {
		clear(d.edgeLabels.list)
	}
}

// noteDirection speaks up when dropping directions lost something: not every edge came with its reverse.
func (r *reader) noteDirection(d *draft, kept, repeats int) {
	if d.saysDirected && !r.Directed && !r.Undirected && repeats < kept {
		r.note(0, "the file is directed but was read as undirected; keep its directions with --directed, or confirm with --undirected")
	}
}

// noteDropped gives one notice for all loops and one for all repeated edges of the file.
func (r *reader) noteDropped() {
	if r.loops > 0 {
		r.note(0, "dropped %s", counted(r.loops, "loop", "loops"))
	}
	if r.repeats == 0 {
		return
	}
	advice := ""
	if !r.Directed && !r.Undirected {
		advice = " (an edge listed in both directions counts once; --directed keeps the two apart)"
	}
	r.note(0, "merged %s%s", counted(r.repeats, "repeated edge", "repeated edges"), advice)
}

func (r *reader) toGraph(d *draft) (*graph.Graph, error) {
	if d.built != nil {
		return d.built, r.ctx.Err()
	}
	r.dropLabels(d)
	if err := r.assignLabels(d); err != nil {
		return nil, err
	}
	r.noteOddLabels(d)
	g, dropped, err := d.build(r.Directed)
	if err != nil {
		return nil, r.fail(d.line, "%w", err)
	}
	r.noteDirection(d, g.Size(), dropped.Repeats)
	if r.loops += dropped.Loops; !d.repeatsExpected || dropped.Repeats > g.Size() {
		r.repeats += dropped.Repeats
	}
	return g, r.ctx.Err()
}

func (r *reader) toPattern(d *draft, name string) (*graph.Pattern, error) {
	r.dropLabels(d)
	p, err := d.pattern(name, r.Directed)
	if err != nil {
		return nil, r.fail(d.line, "%w", err)
	}
	repeats := d.size - len(p.Edges())
	if r.noteDirection(d, len(p.Edges()), repeats); !d.repeatsExpected {
		r.repeats += repeats
	}
	return p, nil
}
