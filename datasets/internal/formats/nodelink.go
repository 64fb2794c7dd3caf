package formats

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/countercheck/countercheck/datasets/internal/emit"
	"github.com/countercheck/countercheck/datasets/internal/parse"
)

var nodeLink = Format{Name: "json", detect: startsWith(parse.JSONStart), read: readNodeLink, Write: writeNodeLink}

// nodeLinkParser streams the JSON of NetworkX and D3: one graph, a list of graphs, or a graph a line.
type nodeLinkParser struct {
	*parse.Document
	decoder *json.Decoder
	nodes   []int32 // in the order of the file
}

func readNodeLink(r *parse.Reader) error {
	p := &nodeLinkParser{Document: r.NewDocument(parse.JSONStart)}
	p.decoder = json.NewDecoder(&depthGuard{source: &p.Items})
	err := p.graphs()
	if _, ok := errors.AsType[*json.SyntaxError](err); ok {
		err = fmt.Errorf("the JSON is malformed: %w", err)
	} else if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("the JSON is truncated")
	}
	return p.Finish(err)
}

var errNotNodeLink = errors.New(`expected an object with "nodes" and with "links" or "edges"`)

func (p *nodeLinkParser) graphs() error {
	for inList := false; ; {
		token, err := p.decoder.Token()
		switch {
		case errors.Is(err, io.EOF) && !inList:
			return nil
		case err != nil:
			return err
		case token == json.Delim('{'):
			if err := p.graph(); err != nil {
				return err
			}
		case token == json.Delim('[') && !inList, token == json.Delim(']'):
			inList = !inList
		default:
			return errNotNodeLink
		}
	}
}

func (p *nodeLinkParser) graph() error {
	p.Draft, p.nodes = &parse.Draft{Line: p.Items.Line}, nil
	seen, direction := map[string]bool{}, ""
	for p.decoder.More() {
		p.Items.NextItem()
		token, err := p.decoder.Token()
		if err != nil {
			return err
		}
		key := strings.ToLower(strings.TrimSpace(fmt.Sprint(token)))
		if key == "edges" {
			key = "links"
		}
		if seen[key] {
			return fmt.Errorf("the graph has two lists of %s", strings.Replace(key, "links", `"links" or "edges"`, 1))
		}
		var value json.RawMessage
		switch key {
		case "nodes":
			seen[key], err = true, p.list(key, p.node)
		case "links":
			seen[key], err = true, p.list(key, p.edgeObject)
		default:
			err = p.decoder.Decode(&value)
		}
		if err != nil {
			return err
		}
		if key == "directed" {
			direction = strings.ToLower(jsonText(value))
		}
	}
	if _, err := p.decoder.Token(); err != nil {
		return err
	}
	if !seen["nodes"] || !seen["links"] {
		return errNotNodeLink
	}
	switch p.resolvePositions(); direction {
	case "true", "1":
		p.Draft.SaysDirected = true
	case "false", "0":
		p.Mirror(p.Draft)
	case "":
	default:
		return fmt.Errorf("directed is %.40q, not true or false", direction)
	}
	return p.EndGraph()
}

type jsonObject map[string]json.RawMessage

// take removes a member, however its name is capitalised, and returns it.
func (o jsonObject) take(name string) json.RawMessage {
	if _, exact := o[name]; !exact {
		for _, key := range slices.Sorted(maps.Keys(o)) {
			if strings.EqualFold(strings.TrimSpace(key), name) {
				name = key
				break
			}
		}
	}
	value := o[name]
	delete(o, name)
	return value
}

func (p *nodeLinkParser) list(name string, visit func(jsonObject) error) error {
	if token, err := p.decoder.Token(); err != nil || token != json.Delim('[') {
		return cmp.Or(err, fmt.Errorf("%s must be a list", name))
	}
	for object := (jsonObject{}); p.decoder.More(); clear(object) {
		p.Items.NextItem()
		err := p.decoder.Decode(&object)
		if _, mistyped := errors.AsType[*json.UnmarshalTypeError](err); mistyped || object == nil {
			return fmt.Errorf("each of the %s must be an object", name)
		}
		if err != nil {
			return err
		}
		if err := cmp.Or(visit(object), p.CheckSize(p.Draft, p.Items.Line)); err != nil {
			return err
		}
	}
	_, err := p.decoder.Token()
	return err
}

func (p *nodeLinkParser) node(object jsonObject) error {
	id := jsonText(object.take("id"))
	if id == "" {
		id = cmp.Or(jsonText(object.take("name")), strconv.Itoa(len(p.nodes)))
	}
	v, err := p.Declare(id)
	if err != nil {
		return err
	}
	p.nodes = append(p.nodes, v)
	p.Draft.SetLabel(v, []byte(p.OneLabel(jsonLabels(object, p.Vertex), p.Items.Line)))
	return nil
}

func (p *nodeLinkParser) edgeObject(object jsonObject) error {
	var ends [2]int32
	for i, name := range []string{"source", "target"} {
		value := object.take(name)
		// D3 replaces the ids by the nodes themselves.
		if node := (jsonObject{}); bytes.HasPrefix(value, []byte("{")) && json.Unmarshal(value, &node) == nil {
			value = node.take("id")
		}
		if jsonText(value) == "" {
			return fmt.Errorf("an edge has no %s", name)
		}
		ends[i] = p.Mention(jsonText(value))
	}
	if !p.Edge.Wants("key") {
		delete(object, "key") // NetworkX's number for a parallel edge
	}
	p.Link(ends[0], ends[1], jsonLabels(object, p.Edge), false)
	return nil
}

func jsonLabels(object jsonObject, choice *parse.LabelChoice) (labels []string) {
	if len(object) == 0 {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(object)) {
		if !choice.Picks(name) {
			continue
		}
		var values []json.RawMessage
		if value := object[name]; value[0] != '[' || json.Unmarshal(value, &values) != nil {
			values = []json.RawMessage{value}
		}
		for _, value := range values {
			labels = append(labels, jsonText(value))
		}
	}
	return labels
}

// jsonText returns a string's text, nothing for null, and any other value as compact JSON.
func jsonText(value json.RawMessage) string {
	var text string
	if len(value) == 0 || (value[0] == '"' || value[0] == 'n') && json.Unmarshal(value, &text) == nil {
		return text
	}
	var compact bytes.Buffer
	if json.Compact(&compact, value) != nil {
		return string(value)
	}
	return compact.String()
}

// resolvePositions reads the older form, in which edges name nodes by position, if no end of any edge is a node's id.
func (p *nodeLinkParser) resolvePositions() {
	if p.Draft.Size == 0 {
		return
	}
	for e := range p.Draft.Edges() {
		for _, v := range []int32{e.From, e.To} {
			if p.Awaited[v] == 0 || p.Draft.Vertices.Keys[v] >= uint64(len(p.nodes)) {
				return
			}
		}
	}
	old := p.Draft
	p.Draft, p.Awaited = &parse.Draft{Line: old.Line, EdgeLabels: old.EdgeLabels}, nil
	for _, v := range p.nodes {
		p.Draft.SetLabel(p.Draft.Vertices.Handle([]byte(old.Vertices.ID(v))), []byte(old.Label(v)))
	}
	for e := range old.Edges() {
		p.Draft.Push(int32(old.Vertices.Keys[e.From]), int32(old.Vertices.Keys[e.To]), e.Label)
	}
	p.Note(0, "the edges name no node's id, so their numbers were read as positions in the list of nodes")
}

// depthGuard refuses JSON that nests too deeply before a decoder buffers it.
type depthGuard struct {
	source            io.Reader
	depth             int
	inString, escaped bool
}

func (g *depthGuard) Read(p []byte) (int, error) {
	n, err := g.source.Read(p)
	for _, b := range p[:n] {
		switch {
		case g.escaped:
			g.escaped = false
		case b == '"':
			g.inString = !g.inString
		case g.inString:
			g.escaped = b == '\\'
		case b == '[' || b == '{':
			g.depth++
		case b == ']' || b == '}':
			g.depth--
		}
		if g.depth > parse.MaxNesting {
			break
		}
	}
	if g.depth > parse.MaxNesting {
		return 0, fmt.Errorf("values are nested deeper than the limit of %d", parse.MaxNesting)
	}
	return n, err
}

func writeNodeLink(o *emit.Output, l emit.Listing) {
	value := func(text string) string {
		if emit.IsSmallNumber(text) {
			return text
		}
		encoded, err := json.Marshal(text)
		o.Fail(err)
		return strings.ReplaceAll(string(encoded), "\uFEFF", `\ufeff`)
	}
	comma := func(i, items int) string {
		if i == items-1 {
			return ""
		}
		return ","
	}
	o.Word(fmt.Sprintf(`{"directed": %t, "multigraph": %t, "graph": {}, "nodes": [`, l.Directed, l.EdgeLabelled)).End()
	for v := range l.Order {
		o.Word(`  {"id": ` + value(l.ID(v)) + `, "label": ` + value(l.Label(v)) + "}" + comma(v, l.Order)).End()
	}
	o.Word(`], "edges": [`).End()
	written := 0
	for e := range l.Edges {
		line := `  {"source": ` + value(l.ID(e.From)) + `, "target": ` + value(l.ID(e.To))
		if l.EdgeLabelled {
			line += `, "label": ` + value(e.Label)
		}
		if !o.Word(line + "}" + comma(written, l.Size)).End() {
			return
		}
		written++
	}
	o.Word("]}").End()
}
