// Package parse is what the readers of all formats share. A Reader opens a file and gives notices and errors their place. A format
// fills a Draft for each graph, and the Reader applies the user's options to it, so that they mean the same in every format.
package parse

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/textfile"
	"github.com/countercheck/countercheck/internal/list"
)

// Limits on what a file may hold or claim. docs/formats.md states them.
const (
	MaxVertices = 1_000_000_000
	// MaxClaimedEdges bounds a header's number of edges. No header's number is ever allocated.
	MaxClaimedEdges = 1 << 40
	// MaxUnlisted bounds the vertices that exist only because a header counts them.
	MaxUnlisted = 1 << 20
	MaxNesting  = 64
	// MaxItem bounds one value of XML or JSON, where a whole file may be one line.
	MaxItem = 2 << 20
	// maxQueryEdges allows a complete directed graph on the most vertices that a query may have.
	maxQueryEdges = 1 << 20
)

// Values of VertexLabel and EdgeLabel that name no attribute.
const (
	NoLabels   = "none"
	FirstLabel = "first"
	AllLabels  = "all"
)

// Options are the fields of datasets.Options that a parser heeds.
type Options struct {
	Directed, Undirected           bool
	Labels, VertexLabel, EdgeLabel string
	RandomLabels                   int
	LabelSeed                      uint64
	Header, Ends, Encoding         string
}

// Reader is the state of reading one file. A parser turns the file into drafts and hands each to Emit.
type Reader struct {
	Options
	Ctx    context.Context
	Query  bool // the file holds queries, which are small and may have bound vertices
	Emit   func(*Draft) error
	Notify func(source, text string)

	Name, Format string
	Detected     bool // the user did not name the format
	File         *textfile.File
	Preview      textfile.Preview

	noted          []string // the topics of the notices
	loops, repeats int
	firstLoop      string // its place, where the format knows it
}

// ReadText calls parse with r.File open and r.Preview filled.
func (r *Reader) ReadText(path string, parse func() error) error {
	return r.read(textfile.Open, path, parse)
}

// ReadData is ReadText for a file that may be NumPy's, in which case r.File.Binary is set.
func (r *Reader) ReadData(path string, parse func() error) error {
	return r.read(textfile.OpenData, path, parse)
}

func (r *Reader) read(open func(ctx context.Context, path, encoding string) (*textfile.File, error), path string, parse func() error) (err error) {
	if r.File, err = open(r.Ctx, path, r.Encoding); err != nil {
		return err
	}
	defer r.File.Close()
	r.Name, r.noted = r.File.Name(), nil
	if r.Preview, err = r.File.Preview(); err != nil {
		return err
	}
	if err = parse(); r.File.GuessedCodePage() && len(r.Preview.Rows) > 0 {
		r.Note(0, "the file is not UTF-8 and was read as Windows-1252; name another code page with --encoding")
	}
	return err
}

// Fail returns an error at a line of the file, or at none for 0.
func (r *Reader) Fail(line int, format string, arguments ...any) error {
	return &textfile.Error{Name: r.Name, Line: line, Err: fmt.Errorf(format, arguments...)}
}

// Note adds a notice, unless the file already has one of this wording.
func (r *Reader) Note(line int, format string, arguments ...any) {
	if !slices.Contains(r.noted, format) {
		r.noted = append(r.noted, format)
		r.Notify(textfile.Place(r.Name, line), fmt.Sprintf(format, arguments...))
	}
}

// NoteTitle says that a line above the data was skipped.
func (r *Reader) NoteTitle(line textfile.Line) {
	r.Note(line.Number, "skipped %.40q as a title", line.Text)
}

// CheckSize stops a parser as soon as the draft passes a limit.
func (r *Reader) CheckSize(d *Draft, line int) error {
	if d.Vertices.Len() <= graph.MaxPatternOrder && d.Size <= maxQueryEdges || !r.Query && d.Vertices.Len() <= MaxVertices {
		return nil
	}
	switch {
	case !r.Query:
		return r.Fail(line, "the graph has more than the limit of %d vertices", MaxVertices)
	case d.Size > maxQueryEdges:
		return r.Fail(line, "the query has more than the limit of %d edges"+partOfGraph, maxQueryEdges)
	}
	return r.Fail(line, "the query has more than the limit of %d vertices"+partOfGraph, graph.MaxPatternOrder)
}

// partOfGraph is for users who list a graph's files, of which all but the first are then taken for queries.
const partOfGraph = "; if this file is part of the data graph, give the folder that holds all its files as the graph"

// CheckClaim refuses a header's sizes at once where no file could honour them.
func (r *Reader) CheckClaim(line int, vertices, edges uint64) error {
	switch {
	case r.Query && vertices > graph.MaxPatternOrder:
		return r.Fail(line, "the header claims %d vertices; the limit for a query is %d", vertices, graph.MaxPatternOrder)
	case vertices > MaxVertices:
		return r.Fail(line, "the header claims %d vertices; the limit is %d", vertices, MaxVertices)
	case edges > MaxClaimedEdges:
		return r.Fail(line, "the header claims %d edges; the limit is %d", edges, uint64(MaxClaimedEdges))
	}
	return nil
}

// CheckUnlisted refuses a header whose vertices are far more than the file has named.
func (r *Reader) CheckUnlisted(line int, vertices, named uint64) error {
	if vertices > named+MaxUnlisted {
		return r.Fail(line, "the header claims %d vertices; the limit is %d beyond those that the file names", vertices, MaxUnlisted)
	}
	return nil
}

// Join adds an edge. If it is undirected, --directed adds its reverse too.
func (r *Reader) Join(d *Draft, from, to int32, label []byte, undirected bool) {
	if d.AddEdge(from, to, label); undirected && r.Directed && from != to {
		r.Note(0, mirroredNotice)
		d.AddEdge(to, from, label)
	}
}

// Mirror honours a file's word that all edges of d have no direction.
func (r *Reader) Mirror(d *Draft) {
	if !r.Directed {
		return
	}
	r.Note(0, mirroredNotice)
	for e := range d.Edges() {
		if e.From != e.To {
			d.Push(e.To, e.From, e.Label)
		}
	}
}

const mirroredNotice = "the file says that its edges are undirected, so with --directed each goes both ways"

// dropLabels applies "none".
func (r *Reader) dropLabels(d *Draft) {
	if r.VertexLabel == NoLabels {
		d.Labels = nil
	}
	if r.EdgeLabel == NoLabels {
		clear(d.EdgeLabels.List)
	}
}

// noteDirection speaks up when dropping directions lost something: not every edge came with its reverse.
func (r *Reader) noteDirection(d *Draft, kept, repeats int) {
	if d.SaysDirected && !r.Directed && !r.Undirected && repeats < kept {
		r.Note(0, "the file is directed but was read as undirected; keep its directions with --directed, or confirm with --undirected")
	}
}

// NoteDropped gives one notice for all loops and one for all repeated edges of the file.
func (r *Reader) NoteDropped() {
	if r.loops > 0 {
		r.Notify(cmp.Or(r.firstLoop, r.Name), "dropped "+list.Counted(r.loops, "loop", "loops")+
			"; counts are those of the graph without loops, which under homo semantics can be lower")
	}
	if r.repeats == 0 {
		return
	}
	advice := ""
	if !r.Directed && !r.Undirected {
		advice = " (an edge listed in both directions counts once; --directed keeps the two apart)"
	}
	r.Note(0, "merged %s%s", list.Counted(r.repeats, "repeated edge", "repeated edges"), advice)
}

// ToGraph applies the options to a draft, and empties it.
func (r *Reader) ToGraph(d *Draft) (*graph.Graph, error) {
	if d.Built != nil {
		return d.Built, r.Ctx.Err()
	}
	r.dropLabels(d)
	if err := r.assignLabels(d); err != nil {
		return nil, err
	}
	r.noteOddLabels(d)
	g, dropped, err := d.build(r.Directed)
	if err != nil {
		return nil, r.Fail(d.Line, "%w", err)
	}
	r.noteDirection(d, g.Size(), dropped.Repeats)
	if r.loops += dropped.Loops; !d.RepeatsExpected || dropped.Repeats > g.Size() {
		r.repeats += dropped.Repeats
	}
	return g, r.Ctx.Err()
}

// ToPattern is ToGraph for a query.
func (r *Reader) ToPattern(d *Draft, name string) (*graph.Pattern, error) {
	r.dropLabels(d)
	p, err := d.pattern(name, r.Directed)
	if err != nil {
		return nil, r.Fail(d.Line, "%w", err)
	}
	repeats := d.Size - len(p.Edges())
	if r.noteDirection(d, len(p.Edges()), repeats); !d.RepeatsExpected {
		r.repeats += repeats
	}
	return p, nil
}

// Quoted lists the first few of a user's texts for a message.
func Quoted(texts []string) string {
	const shown = 5
	parts := list.Map(texts[:min(shown, len(texts))], func(text string) string { return fmt.Sprintf("%.40q", text) })
	if len(texts) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(parts, ", "), len(texts)-shown)
	}
	return strings.Join(parts, ", ")
}

// IsFolder follows links.
func IsFolder(path string) bool {
	info, err := os.Stat(filepath.Clean(path))
	return err == nil && info.IsDir()
}

// IsDocument knows the files that describe a folder of data.
func IsDocument(name string) bool {
	name = strings.ToLower(name)
	return strings.HasPrefix(name, "readme") || strings.HasPrefix(name, "license") || strings.HasSuffix(name, ".md")
}

// IsLitter knows what editors and file managers leave in folders.
func IsLitter(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasSuffix(name, "~") ||
		slices.Contains([]string{"thumbs.db", "desktop.ini", "__macosx"}, strings.ToLower(name))
}
