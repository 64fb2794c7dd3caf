package parse

import (
	"errors"
	"slices"
)

// In GML and GEXF a node's "label" is what NetworkX and Gephi call it, but a file may also use it as its name says.

// DeclareNamed adds a node that has this text as its "label", and the labels that its other attributes give.
func (p *Document) DeclareNamed(id, name string, labels []string) error {
	if id == "" {
		return errors.New("a node has no id")
	}
	v, err := p.Declare(id)
	if err != nil {
		return err
	}
	p.names = append(p.names, make([]string, max(0, int(v)+1-len(p.names)))...)
	if p.names[v] = name; len(labels) > 0 {
		p.Draft.SetLabel(v, []byte(p.OneLabel(labels, p.Items.Line)))
	}
	return nil
}

// EndNamedGraph is EndGraph after DeclareNamed. The texts are labels if they repeat, and otherwise
// names, which take the place of the ids if rename is set.
func (p *Document) EndNamedGraph(rename bool) error {
	names, d := p.names, p.Draft
	if p.names = nil; slices.ContainsFunc(p.Awaited, func(line int) bool { return line > 0 }) {
		return p.EndGraph()
	}
	var named VertexTable
	given, numbers := 0, true // whether the names only number the vertices
	for _, name := range names {
		if name != "" {
			named.Handle([]byte(name))
			_, isID := d.Vertices.Find([]byte(name))
			number, isNumber := WholeNumber(name)
			given, numbers = given+1, numbers && (isID || isNumber && number <= uint64(len(names)))
		}
	}
	open, distinct := p.Vertex.option == "" && d.Labels == nil, named.Len() == given
	switch {
	case given == 0:
	case IsAttributeName(p.Vertex.option) && p.Vertex.Wants("label") && d.Labels == nil, !distinct && d.Labels == nil && p.Vertex.Wants("label"):
		for v, name := range names {
			d.SetLabel(int32(v), []byte(name))
		}
		p.Vertex.Picks("label")
		return p.EndGraph()
	case open && p.Query && !numbers:
		return p.Fail(d.Line, "each node has another \"label\", which may be its name or its label: "+
			"say --vertex-label label, or the attribute that holds the labels, or none (in a config, the key vertex_label)")
	case open && (p.Query || !numbers):
		p.Note(d.Line, "each node has another \"label\", so those were taken for names; read them as labels with --vertex-label label, or confirm with --vertex-label none")
	}
	if rename && named.Len() == d.Vertices.Len() {
		d.Vertices = named
	}
	return p.EndGraph()
}
