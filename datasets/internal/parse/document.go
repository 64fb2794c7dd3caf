package datasets

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
)

// document reads graphs with named attributes, whose edges may come before the vertices that they name.
type document struct {
	*reader
	items        itemReader
	vertex, edge *labelChoice
	d            *draft
	awaited      []int // by vertex: the line that first named it, or 0 once it is declared
}

// newDocument starts at the first line that opens a document, or at the first row if none does.
func (r *reader) newDocument(start *regexp.Regexp) *document {
	first := max(0, findStart(r.preview, start))
	if first > 0 {
		r.noteTitle(r.preview.Rows[0])
	}
	r.file.SkipTo(r.preview.Rows[first].Number)
	p := &document{reader: r, vertex: &labelChoice{kind: "vertex", option: r.VertexLabel}, edge: r.edgeChoice()}
	if r.Labels != "" || r.RandomLabels > 0 {
		p.vertex.option = noLabels
	}
	p.items = itemReader{source: r.file, buffer: make([]byte, 32<<10), line: r.file.Number(), ended: true}
	return p
}

// declare adds a vertex, which edges may have named already.
func (p *document) declare(id string) (int32, error) {
	v := p.mention(id)
	if p.awaited[v] == 0 {
		return v, fmt.Errorf("vertex %.40s is declared twice", id)
	}
	p.awaited[v] = 0
	return v, nil
}

// mention returns the vertex that an edge names.
func (p *document) mention(id string) int32 {
	v := p.d.vertices.handle([]byte(id))
	if int(v) == len(p.awaited) {
		p.awaited = append(p.awaited, p.items.line)
	}
	return v
}

// link adds an edge for each label, or one without any. If it is undirected, --directed adds its reverse too.
func (p *document) link(from, to int32, labels []string, undirected bool) {
	if len(labels) == 0 {
		labels = []string{""}
	}
	for _, label := range labels {
		if p.d.addEdge(from, to, []byte(label)); undirected && p.Directed && from != to {
			p.note(0, mirroredNotice)
			p.d.addEdge(to, from, []byte(label))
		}
	}
}

// endGraph emits the draft, if all its vertices are declared.
func (p *document) endGraph() error {
	if v := slices.IndexFunc(p.awaited, func(line int) bool { return line > 0 }); v >= 0 {
		return p.fail(p.awaited[v], "an edge names vertex %.40s, which no node declares", p.d.vertices.id(int32(v)))
	}
	p.awaited = nil
	return p.emit(p.d)
}

// finish gives the decoder's error its place, or else settles which attributes held the labels.
func (p *document) finish(err error) error {
	if err != nil {
		return p.file.Wrap(p.items.line, err)
	}
	return errors.Join(p.settle(p.vertex), p.settle(p.edge))
}

// itemReader feeds a decoder of XML or JSON. It bounds what one item may take, which
// those decoders would buffer whole, and hands out a line at a time so that the place is known.
type itemReader struct {
	source io.Reader
	buffer []byte
	ready  []byte
	line   int // of the text handed out last
	ended  bool
	taken  int // since the item began
}

func (i *itemReader) nextItem() { i.taken = 0 }

func (i *itemReader) Read(p []byte) (int, error) {
	if i.taken > maxItem {
		return 0, fmt.Errorf("one value is longer than the limit of %d MiB", maxItem>>20)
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
		i.line++
	}
	end := bytes.IndexByte(part, '\n')
	if i.ended = end >= 0; i.ended {
		part = part[:end+1]
	}
	i.ready, i.taken = i.ready[len(part):], i.taken+len(part)
	return copy(p, part), nil
}
