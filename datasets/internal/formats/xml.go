package formats

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/countercheck/countercheck/datasets/internal/parse"
)

var xmlStart = regexp.MustCompile(`(?i)^\s*<(\?xml|!--|!doctype|(\w+:)?graphml|gexf|graph\s|gxl|html)`)

// xmlWalker descends through a document within the limits on nesting and on one value.
type xmlWalker struct {
	*parse.Document
	decoder *xml.Decoder
	depth   int
}

// foreignRoots names the formats that are refused by their root element.
var foreignRoots = map[string]string{"graph": "Cytoscape's XGMML", "gxl": "GXL", "rdf": "RDF/XML", "html": "a web page"}

// readXML reads GraphML or GEXF.
func readXML(r *parse.Reader) error {
	p := &xmlWalker{Document: r.NewDocument(xmlStart)}
	p.decoder = xml.NewDecoder(&p.Items)
	// The text is UTF-8 by now, whatever its declaration says.
	p.decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	_, err := p.children(func(root xml.StartElement) (err error) {
		if r.Detected && tag(root) == gexfName {
			r.Format = gexfName
		}
		switch name, isForeign := foreignRoots[tag(root)]; {
		case isForeign:
			err = fmt.Errorf("the file seems to be %s, which cannot be read: export the graph as GraphML", name)
		case tag(root) != r.Format:
			err = fmt.Errorf("the XML document is <%.40s>, not <%s>", root.Name.Local, r.Format)
		case r.Format == gexfName:
			_, err = p.children((&gexfParser{xmlWalker: p}).topLevel)
		default:
			_, err = p.children((&graphMLParser{xmlWalker: p, keys: map[string]graphMLKey{}}).topLevel)
		}
		return err
	})
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		err = errors.New("the XML is malformed or truncated: " + syntax.Msg)
	} else if errors.Is(err, io.EOF) {
		err = nil
	}
	return p.Finish(err)
}

func tag(element xml.StartElement) string { return strings.ToLower(element.Name.Local) }

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Space == "" && strings.EqualFold(a.Name.Local, name) {
			return a.Value
		}
	}
	return ""
}

// children reads to the end of the current element and returns its own text. Each child goes to visit, which must consume it.
func (p *xmlWalker) children(visit func(xml.StartElement) error) (string, error) {
	if p.depth++; p.depth > parse.MaxNesting {
		return "", fmt.Errorf("elements are nested deeper than the limit of %d", parse.MaxNesting)
	}
	var text []byte
	for {
		p.Items.NextItem()
		token, err := p.decoder.Token()
		if err != nil {
			return "", err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if err := visit(token); err != nil {
				return "", err
			}
			text = text[:0]
		case xml.CharData:
			if text = append(text, token...); len(text) > parse.MaxItem {
				return "", fmt.Errorf("one value is longer than the limit of %d MiB", parse.MaxItem>>20)
			}
		case xml.EndElement:
			p.depth--
			return strings.TrimSpace(string(text)), nil
		}
	}
}

func (p *xmlWalker) skip(xml.StartElement) error {
	_, err := p.children(p.skip)
	return err
}

// text returns the first text anywhere inside the current element, which is where yEd keeps a label.
func (p *xmlWalker) text() (string, error) {
	inner := ""
	own, err := p.children(func(xml.StartElement) error {
		text, err := p.text()
		inner = cmp.Or(inner, text)
		return err
	})
	return cmp.Or(own, inner), err
}
