package formats

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/datasets/internal/parse"
)

// GraphML's detection serves both, and the root element then decides.
var gexf = Format{Name: gexfName, read: readXML}

const gexfName = "gexf"

type gexfAttribute struct{ title, fallback string }

// gexfParser descends through Gephi's format. Nested nodes are flattened, and all times are merged.
type gexfParser struct {
	*xmlWalker
	direction  string
	attributes map[string]gexfAttribute // by class and id
	defaults   []string                 // the keys of those that have one
}

func (p *gexfParser) topLevel(element xml.StartElement) error {
	if tag(element) != "graph" {
		return p.skip(element)
	}
	p.Draft, p.attributes, p.defaults = &parse.Draft{Line: p.Items.Line}, map[string]gexfAttribute{}, nil
	p.direction = cmp.Or(attribute(element, "defaultedgetype"), "undirected")
	if strings.EqualFold(attribute(element, "mode"), "dynamic") {
		p.Note(p.Items.Line, "the graph changes over time, and the nodes and edges of all times were read as one graph")
	}
	if _, err := p.children(p.part); err != nil {
		return err
	}
	return p.EndNamedGraph(false)
}

func (p *gexfParser) part(element xml.StartElement) (err error) {
	switch tag(element) {
	case "attributes":
		class := cmp.Or(strings.ToLower(attribute(element, "class")), "node")
		_, err = p.children(func(child xml.StartElement) error { return p.declare(class, child) })
	case "nodes", "edges":
		_, err = p.children(p.part)
	case "node":
		var labels []string
		if labels, err = p.values("node", p.Vertex, nil); err == nil {
			err = p.DeclareNamed(attribute(element, "id"), attribute(element, "label"), labels)
		}
	case "edge":
		err = p.edge(element)
	default:
		err = p.skip(element)
	}
	return cmp.Or(err, p.CheckSize(p.Draft, p.Items.Line))
}

func (p *gexfParser) declare(class string, element xml.StartElement) error {
	key := class + " " + attribute(element, "id")
	declared := gexfAttribute{title: cmp.Or(attribute(element, "title"), attribute(element, "id"))}
	_, err := p.children(func(child xml.StartElement) (err error) {
		if tag(child) != "default" {
			return p.skip(child)
		}
		choice := map[string]*parse.LabelChoice{"node": p.Vertex, "edge": p.Edge}[class]
		if declared.fallback, err = p.text(); choice != nil && choice.Picks(declared.title) {
			p.defaults = append(p.defaults[max(0, len(p.defaults)-1):], key)
		}
		return err
	})
	p.attributes[key] = declared
	return err
}

func (p *gexfParser) edge(element xml.StartElement) error {
	source, target := attribute(element, "source"), attribute(element, "target")
	direction := strings.ToLower(strings.TrimSpace(cmp.Or(attribute(element, "type"), p.direction)))
	switch {
	case source == "" || target == "":
		return errors.New("an edge needs a source and a target")
	case !slices.Contains([]string{"directed", "undirected", "mutual"}, direction):
		return fmt.Errorf("the type of an edge is %.40q, not directed, undirected or mutual", direction)
	}
	var labels []string
	for _, name := range []string{"label", "kind", "weight"} {
		if value := attribute(element, name); value != "" && p.Edge.Picks(name) {
			labels = append(labels, value)
		}
	}
	from, to := p.Mention(source), p.Mention(target)
	labels, err := p.values("edge", p.Edge, labels)
	p.Link(from, to, labels, direction != "directed")
	p.Draft.SaysDirected = p.Draft.SaysDirected || direction == "directed"
	return err
}

// values reads to the end of a node or an edge and appends its values for the chosen attribute, or else that one's default.
func (p *gexfParser) values(class string, choice *parse.LabelChoice, labels []string) ([]string, error) {
	var visit func(xml.StartElement) error
	visit = func(child xml.StartElement) error {
		switch tag(child) {
		case "attvalues":
			_, err := p.children(visit)
			return err
		case "attvalue":
			id := cmp.Or(attribute(child, "for"), attribute(child, "id"))
			if title := cmp.Or(p.attributes[class+" "+id].title, id); title != "networkx_key" && choice.Picks(title) {
				labels = append(labels, attribute(child, "value"))
			}
		case "nodes", "edges":
			p.Note(p.Items.Line, "a nested graph was merged into the outer one")
			return p.part(child)
		}
		return p.skip(child)
	}
	_, err := p.children(visit)
	for _, key := range p.defaults {
		if len(labels) == 0 && strings.HasPrefix(key, class) {
			labels = append(labels, p.attributes[key].fallback)
		}
	}
	return labels, err
}
