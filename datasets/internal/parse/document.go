package parse

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
)

// Document reads graphs with named attributes, whose edges may come before the vertices that they name.
type Document struct {
	*Reader
	Items        itemReader
	Vertex, Edge *LabelChoice
	Draft        *Draft
	Awaited      []int    // by vertex: the line that first named it, or 0 once it is declared
	names        []string // by vertex; see DeclareNamed
}

// NewDocument starts at the first line that opens a document, or at the first row if none does.
func (r *Reader) NewDocument(start *regexp.Regexp) *Document {
	first := max(0, FindStart(r.Preview, start))
	if first > 0 {
		r.NoteTitle(r.Preview.Rows[0])
	}
	r.File.SkipTo(r.Preview.Rows[first].Number)
	p := &Document{Reader: r, Vertex: r.VertexChoice(), Edge: r.EdgeChoice()}
	p.Items = itemReader{source: r.File, buffer: make([]byte, 32<<10), Line: r.File.Number(), ended: true}
	return p
}

// Declare adds a vertex, which edges may have named already.
func (p *Document) Declare(id string) (int32, error) {
	v := p.Mention(id)
	if p.Awaited[v] == 0 {
		return v, fmt.Errorf("vertex %.40s is declared twice", id)
	}
	p.Awaited[v] = 0
	return v, nil
}

// Mention returns the vertex that an edge names.
func (p *Document) Mention(id string) int32 {
	v := p.Draft.Vertices.Handle([]byte(id))
	if int(v) == len(p.Awaited) {
		p.Awaited = append(p.Awaited, p.Items.Line)
	}
	return v
}

// Link adds an edge for each label, or one without any. If it is undirected, --directed adds its reverse too.
func (p *Document) Link(from, to int32, labels []string, undirected bool) {
	if len(labels) == 0 {
		labels = []string{""}
	}
	for _, label := range labels {
		p.Join(p.Draft, from, to, []byte(label), undirected)
	}
}

// EndGraph emits the draft, if all its vertices are declared.
func (p *Document) EndGraph() error {
	if v := slices.IndexFunc(p.Awaited, func(line int) bool { return line > 0 }); v >= 0 {
		return p.Fail(p.Awaited[v], "an edge names vertex %.40s, which no node declares", p.Draft.Vertices.ID(int32(v)))
	}
	p.Awaited = nil
	return p.Emit(p.Draft)
}

// Finish gives the decoder's error its place, or else settles which attributes held the labels.
func (p *Document) Finish(err error) error {
	if err != nil {
		return p.File.Wrap(p.Items.Line, err)
	}
	return errors.Join(p.Settle(p.Vertex), p.Settle(p.Edge))
}

// itemReader feeds a decoder of XML or JSON. It bounds what one item may take, which
// those decoders would buffer whole, and hands out a line at a time so that the place is known.
type itemReader struct {
	source io.Reader
	buffer []byte
	ready  []byte
	Line   int // of the text handed out last
	ended  bool
	taken  int // since the item began
}

func (i *itemReader) NextItem() { i.taken = 0 }

func (i *itemReader) Read(p []byte) (int, error) {
	if i.taken > MaxItem {
		return 0, fmt.Errorf("one value is longer than the limit of %d MiB", MaxItem>>20)
	}
	if len(i.ready) == 0 {
		n, err := i.source.Read(i.buffer)
		if n == 0 {
			return 0, err
		}
		i.ready = i.buffer[:n]
	}
	part := i.ready[:min(len(p), len(i.ready))]
	if i.ended {
		i.Line++
	}
	end := bytes.IndexByte(part, '\n')
	if i.ended = end >= 0; i.ended {
		part = part[:end+1]
	}
	i.ready, i.taken = i.ready[len(part):], i.taken+len(part)
	return copy(p, part), nil
}
