package datasets

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/textfile"
)

// Limits on what a file may hold or claim. docs/formats.md states them.
const (
	maxVertices = 1_000_000_000
	// maxClaimedEdges bounds a header's number of edges. No header's number is ever allocated.
	maxClaimedEdges = 1 << 40
	// maxUnlisted bounds the vertices that exist only because a header counts them.
	maxUnlisted = 1 << 20
	maxNesting  = 64
	// maxItem bounds one value of XML or JSON, where a whole file may be one line.
	maxItem = 2 << 20
	// maxQueryEdges allows a complete directed graph on the most vertices that a query may have.
	maxQueryEdges = 1 << 20
)

// Values of VertexLabel and EdgeLabel that name no attribute.
const (
	noLabels   = "none"
	firstLabel = "first"
	allLabels  = "all"
)

// options are the fields of datasets.Options that a parser heeds.
type options struct {
	Directed, Undirected           bool
	Labels, VertexLabel, EdgeLabel string
	RandomLabels                   int
	LabelSeed                      uint64
	Header, Encoding               string
}

// reader is the state of reading one file. A parser turns the file into drafts and hands each to Emit.
type reader struct {
	options
	ctx    context.Context
	query  bool // the file holds queries, which are small and may have bound vertices
	emit   func(*draft) error
	notify func(source, text string)

	name, format string
	detected     bool // the user did not name the format
	file         *textfile.File
	preview      textfile.Preview

	noted          []string // the topics of the notices
	loops, repeats int
}

// readText calls parse with r.File open and r.Preview filled.
func (r *reader) readText(path string, parse func() error) (err error) {
	if r.file, err = textfile.Open(r.ctx, path, r.Encoding); err != nil {
		return err
	}
	defer r.file.Close()
	r.name = r.file.Name()
	if r.preview, err = r.file.Preview(); err != nil {
		return err
	}
	if err = parse(); r.file.GuessedCodePage() && len(r.preview.Rows) > 0 {
		r.note(0, "the file is not UTF-8 and was read as Windows-1252; name another code page with --encoding")
	}
	return err
}

// fail returns an error at a line of the file, or at none for 0.
func (r *reader) fail(line int, format string, arguments ...any) error {
	return &textfile.Error{Name: r.name, Line: line, Err: fmt.Errorf(format, arguments...)}
}

// note adds a notice, unless the file already has one of this wording.
func (r *reader) note(line int, format string, arguments ...any) {
	if !slices.Contains(r.noted, format) {
		r.noted = append(r.noted, format)
		r.notify(textfile.Place(r.name, line), fmt.Sprintf(format, arguments...))
	}
}

func (r *reader) noteTitle(line textfile.Line) {
	r.note(line.Number, "skipped %.40q as a title", line.Text)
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

// mirror honours a file's word that all edges of d have no direction.
func (r *reader) mirror(d *draft) {
	if !r.Directed {
		return
	}
	r.note(0, mirroredNotice)
	for e := range d.edges() {
		if e.from != e.to {
			d.push(e.to, e.from, e.label)
		}
	}
}

const mirroredNotice = "the file says that its edges are undirected, so with --directed each goes both ways"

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

func counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

// quoted lists the first few of a user's texts for a message.
func quoted(texts []string) string {
	const shown = 5
	var parts []string
	for _, text := range texts[:min(shown, len(texts))] {
		parts = append(parts, fmt.Sprintf("%.40q", text))
	}
	if len(texts) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(parts, ", "), len(texts)-shown)
	}
	return strings.Join(parts, ", ")
}

func isFolder(path string) bool {
	info, err := os.Stat(filepath.Clean(path))
	return err == nil && info.IsDir()
}

// isLitter knows what editors and file managers leave in folders.
func isLitter(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasSuffix(name, "~") ||
		slices.Contains([]string{"thumbs.db", "desktop.ini", "__macosx"}, strings.ToLower(name))
}
