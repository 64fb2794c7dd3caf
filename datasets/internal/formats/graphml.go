package formats

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/datasets/internal/emit"
	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/graph"
)

var graphML = Format{Name: "graphml", detect: startsWith(xmlStart), read: readXML, Write: writeGraphML}

// graphMLKey declares an attribute.
type graphMLKey struct {
	name, domain string
	fallback     string
}

// graphMLParser descends through a GraphML document. Nested graphs are flattened and ports ignored.
type graphMLParser struct {
	*xmlWalker
	keys     map[string]graphMLKey
	keyOrder []string // of the keys that have a default
}

func (p *graphMLParser) topLevel(element xml.StartElement) error {
	switch tag(element) {
	case "key":
		return p.key(element)
	case "graph":
		p.Draft = &parse.Draft{ID: attribute(element, "id"), Line: p.Items.Line}
		if err := p.graph(element); err != nil {
			return err
		}
		return p.EndGraph()
	}
	return p.skip(element)
}

func (p *graphMLParser) key(element xml.StartElement) error {
	id := attribute(element, "id")
	key := graphMLKey{
		name:   cmp.Or(attribute(element, "attr.name"), attribute(element, "yfiles.type"), id),
		domain: cmp.Or(strings.ToLower(attribute(element, "for")), "all"),
	}
	if p.Draft != nil {
		return errors.New("a <key> comes after the graph that it describes")
	}
	_, err := p.children(func(child xml.StartElement) (err error) {
		if tag(child) != "default" {
			return p.skip(child)
		}
		key.fallback, err = p.text()
		p.keyOrder = append(p.keyOrder, key.domain+" "+id)
		return err
	})
	// Some programs use one id for a key of nodes and another of edges.
	p.keys[key.domain+" "+id] = key
	return err
}

func (p *graphMLParser) graph(element xml.StartElement) error {
	direction := strings.ToLower(strings.TrimSpace(attribute(element, "edgedefault")))
	if !slices.Contains([]string{"", "directed", "undirected"}, direction) {
		return fmt.Errorf("edgedefault is %.40q, not directed or undirected", direction)
	}
	_, err := p.children(func(child xml.StartElement) (err error) {
		switch tag(child) {
		case "node":
			err = p.node(child)
		case "edge":
			err = p.edgeElement(child, direction)
		case "hyperedge", "locator":
			err = fmt.Errorf("<%s> is not supported", tag(child))
		default:
			err = p.skip(child)
		}
		return cmp.Or(err, p.CheckSize(p.Draft, p.Items.Line))
	})
	return err
}

func (p *graphMLParser) node(element xml.StartElement) error {
	id := attribute(element, "id")
	if id == "" {
		return errors.New("a node has no id")
	}
	v, err := p.Declare(id)
	if err != nil {
		return err
	}
	labels, err := p.labels("node", p.Vertex)
	p.Draft.SetLabel(v, []byte(p.OneLabel(labels, p.Items.Line)))
	return err
}

func (p *graphMLParser) edgeElement(element xml.StartElement, direction string) error {
	source, target := attribute(element, "source"), attribute(element, "target")
	if source == "" || target == "" {
		return errors.New("an edge needs a source and a target")
	}
	switch own := strings.ToLower(attribute(element, "directed")); own {
	case "":
	case "true", "1":
		direction = "directed"
	case "false", "0":
		direction = "undirected"
	default:
		return fmt.Errorf("directed is %.40q, not true or false", own)
	}
	from, to := p.Mention(source), p.Mention(target)
	labels, err := p.labels("edge", p.Edge)
	p.Link(from, to, labels, direction == "undirected")
	p.Draft.SaysDirected = p.Draft.SaysDirected || direction == "directed"
	return err
}

// labels reads to the end of a node or an edge and returns its values for the chosen key, or else that key's default.
func (p *graphMLParser) labels(domain string, choice *parse.LabelChoice) (labels []string, err error) {
	_, err = p.children(func(child xml.StartElement) error {
		switch tag(child) {
		case "graph":
			p.Note(p.Items.Line, "a nested graph was merged into the outer one")
			return p.graph(child)
		case "data":
			id := attribute(child, "key")
			if choice.Picks(cmp.Or(p.keys[domain+" "+id].name, p.keys["all "+id].name, id)) {
				label, err := p.text()
				labels = append(labels, label)
				return err
			}
		}
		return p.skip(child)
	})
	for _, id := range p.keyOrder {
		if key := p.keys[id]; len(labels) == 0 && (key.domain == domain || key.domain == "all") && choice.Picks(key.name) {
			labels = append(labels, key.fallback)
		}
	}
	return labels, err
}

func writeGraphML(o *emit.Output, l emit.Listing) {
	escape := func(text string) string {
		var escaped strings.Builder
		o.Fail(xml.EscapeText(&escaped, []byte(text)))
		if strings.Count(escaped.String(), "\uFFFD") != strings.Count(text, "\uFFFD") || strings.TrimSpace(text) != text {
			o.Fail(fmt.Errorf("GraphML cannot hold the text %.40q: use json", text))
		}
		return escaped.String()
	}
	direction := "undirected"
	if l.Directed {
		direction = "directed"
	}
	o.Word(xml.Header + `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="v" for="node" attr.name="label" attr.type="string"/>
  <key id="e" for="edge" attr.name="label" attr.type="string"><default>0</default></key>
  <graph edgedefault="` + direction + `">`).End()
	for v := range l.Order {
		o.Word(`    <node id="` + escape(l.ID(v)) + `"><data key="v">` + escape(l.Label(v)) + `</data></node>`).End()
	}
	for e := range l.Edges {
		rest := "/>"
		if e.Label != graph.DefaultLabel {
			rest = `><data key="e">` + escape(e.Label) + `</data></edge>`
		}
		if !o.Word(`    <edge source="` + escape(l.ID(e.From)) + `" target="` + escape(l.ID(e.To)) + `"` + rest).End() {
			return
		}
	}
	o.Word("  </graph>\n</graphml>").End()
}
