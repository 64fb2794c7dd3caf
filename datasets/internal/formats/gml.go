package formats

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"html"
	"io"
	"regexp"
	"strings"

	"github.com/countercheck/countercheck/datasets/internal/parse"
)

var gml = Format{Name: "gml", detect: startsAcrossLines(gmlStart, regexp.MustCompile(`(?i)\bgraph\s*\[`)), read: readGML}

var gmlStart = regexp.MustCompile(`(?i)^\s*(creator\s+"|version\s+\S+\s*($|graph)|graph\s*(\[|$))`)

// gmlParser reads nested lists of keys and values: "graph [ node [ id 0 ] edge [ source 0 target 1 ] ]".
type gmlParser struct {
	*parse.Document
	text  *bufio.Reader
	depth int
}

type gmlToken struct {
	text   string
	quoted bool
}

func (t gmlToken) is(mark string) bool { return !t.quoted && t.text == mark }

func readGML(r *parse.Reader) error {
	p := &gmlParser{Document: r.NewDocument(gmlStart)}
	p.text = bufio.NewReader(&p.Items)
	err := p.pairs(func(key string, value gmlToken) error {
		if strings.EqualFold(key, "graph") && value.is("[") {
			return p.graph()
		}
		return p.skip(key, value)
	})
	if errors.Is(err, io.EOF) {
		err = errors.New("the GML is truncated: a list or a string is not closed")
	} else if err == nil && p.Draft == nil {
		err = errors.New(`the file has no "graph [", so it is not GML`)
	}
	return p.Finish(err)
}

func (p *gmlParser) token() (gmlToken, error) {
	var word []byte
	for {
		if len(word) == 0 {
			p.Items.NextItem()
		}
		b, err := p.text.ReadByte()
		switch ends := err != nil || b <= ' ' || b == '[' || b == ']' || b == '"'; {
		case ends && len(word) > 0:
			if err == nil {
				err = p.text.UnreadByte()
			} else if errors.Is(err, io.EOF) {
				err = nil
			}
			return gmlToken{text: string(word)}, err
		case err != nil:
			return gmlToken{}, err
		case b == '[' || b == ']':
			return gmlToken{text: string(b)}, nil
		case b == '"':
			return p.quoted()
		case b == '#' && len(word) == 0:
			if _, err := p.text.ReadString('\n'); err != nil {
				return gmlToken{}, err
			}
		case !ends:
			word = append(word, b)
		}
	}
}

// quoted reads the rest of a string. GML has entities such as &quot; in place of escapes.
func (p *gmlParser) quoted() (gmlToken, error) {
	text, err := p.text.ReadString('"')
	return gmlToken{gmlEntity.ReplaceAllStringFunc(strings.TrimSuffix(text, `"`), html.UnescapeString), true}, err
}

var gmlEntity = regexp.MustCompile(`&#?\w+;`)

// pairs reads to the end of the current list. Where a value opens another list, visit must consume that.
func (p *gmlParser) pairs(visit func(key string, value gmlToken) error) error {
	if p.depth++; p.depth > parse.MaxNesting {
		return fmt.Errorf("lists are nested deeper than the limit of %d", parse.MaxNesting)
	}
	for {
		key, err := p.token()
		switch {
		case p.depth == 1 && errors.Is(err, io.EOF) && !key.quoted, p.depth > 1 && key.is("]"):
			p.depth--
			return nil
		case err != nil:
			return err
		case p.depth == 1 && strings.HasPrefix(key.text, "```"): // the fence of a pasted block
			continue
		case key.quoted || key.is("[") || key.is("]") || parse.IsNumber(key.text):
			return fmt.Errorf("the GML is malformed: expected a key but found %.40q", key.text)
		}
		value, err := p.token()
		if err == nil && value.is("]") {
			err = fmt.Errorf("the GML is malformed: the key %.40q has no value", key.text)
		}
		if err != nil {
			return err
		}
		if err := visit(key.text, value); err != nil {
			return err
		}
	}
}

func (p *gmlParser) skip(_ string, value gmlToken) error {
	if value.is("[") {
		return p.pairs(p.skip)
	}
	return nil
}

func (p *gmlParser) graph() error {
	p.Draft = &parse.Draft{Line: p.Items.Line}
	err := p.pairs(func(key string, value gmlToken) (err error) {
		switch key = strings.ToLower(key); {
		case key == "node" && value.is("["):
			err = p.node()
		case key == "edge" && value.is("["):
			err = p.edge()
		case key == "directed":
			err = p.direction(value.text)
		default:
			err = p.skip(key, value)
		}
		return cmp.Or(err, p.CheckSize(p.Draft, p.Items.Line))
	})
	if err != nil {
		return err
	}
	if !p.Draft.SaysDirected {
		p.Mirror(p.Draft)
	}
	return p.EndNamedGraph(true)
}

func (p *gmlParser) direction(value string) error {
	if value != "0" && value != "1" {
		return fmt.Errorf("directed is %.40q, not 0 or 1", value)
	}
	p.Draft.SaysDirected = p.Draft.SaysDirected || value == "1"
	return nil
}

// attributes reads a node's or an edge's list: the wanted keys' values into own, and the labels.
func (p *gmlParser) attributes(own map[string]string, choice *parse.LabelChoice) (labels []string, err error) {
	err = p.pairs(func(key string, value gmlToken) error {
		known, isOwn := own[strings.ToLower(key)]
		switch {
		case value.is("["):
			return p.skip(key, value)
		case isOwn && known != "":
			return fmt.Errorf("the key %.40q is given twice", key)
		case isOwn:
			own[strings.ToLower(key)] = value.text
		case value.text != "_networkx_list_start" && choice.Picks(key):
			labels = append(labels, value.text)
		}
		return nil
	})
	return labels, err
}

func (p *gmlParser) node() error {
	own := map[string]string{"id": "", "label": ""}
	labels, err := p.attributes(own, p.Vertex)
	if err != nil {
		return err
	}
	return p.DeclareNamed(own["id"], own["label"], labels)
}

func (p *gmlParser) edge() error {
	own := map[string]string{"source": "", "target": "", "id": "", "key": "", "directed": ""}
	for name := range own {
		if p.Edge.Wants(name) && (name == "id" || name == "key") {
			delete(own, name)
		}
	}
	labels, err := p.attributes(own, p.Edge)
	switch {
	case err != nil:
		return err
	case own["source"] == "" || own["target"] == "":
		return errors.New("an edge needs a source and a target")
	}
	p.Link(p.Mention(own["source"]), p.Mention(own["target"]), labels, false)
	return p.direction(cmp.Or(own["directed"], "0"))
}
