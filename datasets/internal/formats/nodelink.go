package datasets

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
)

var nodeLink = codec{name: "json", detect: startsWith(jsonStart), read: readNodeLink, write: writeNodeLink}

// nodeLinkParser streams the JSON of NetworkX and D3: one graph, a list of graphs, or a graph a line.
type nodeLinkParser struct {
	*document
	decoder *json.Decoder
	nodes   []int32 // in the order of the file
}

func readNodeLink(r *reader) error {
	p := &nodeLinkParser{document: r.newDocument(jsonStart)}
	p.decoder = json.NewDecoder(&depthGuard{source: &p.items})
	err := p.graphs()
	if _, ok := errors.AsType[*json.SyntaxError](err); ok {
		err = fmt.Errorf("the JSON is malformed: %w", err)
	} else if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("the JSON is truncated")
	}
	return p.finish(err)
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
	p.d, p.nodes = &draft{line: p.items.line}, nil
	seen, direction := map[string]bool{}, ""
	for p.decoder.More() {
		p.items.nextItem()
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
		p.d.saysDirected = true
	case "false", "0":
		p.mirror(p.d)
	case "":
	default:
		return fmt.Errorf("directed is %.40q, not true or false", direction)
	}
	return p.endGraph()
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
		p.items.nextItem()
		err := p.decoder.Decode(&object)
		if _, mistyped := errors.AsType[*json.UnmarshalTypeError](err); mistyped || object == nil {
			return fmt.Errorf("each of the %s must be an object", name)
		}
		if err != nil {
			return err
		}
		if err := cmp.Or(visit(object), p.checkSize(p.d, p.items.line)); err != nil {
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
	v, err := p.declare(id)
	if err != nil {
		return err
	}
	p.nodes = append(p.nodes, v)
	p.d.setLabel(v, []byte(p.oneLabel(jsonLabels(object, p.vertex), p.items.line)))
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
		ends[i] = p.mention(jsonText(value))
	}
	if !p.edge.wants("key") {
		delete(object, "key") // NetworkX's number for a parallel edge
	}
	p.link(ends[0], ends[1], jsonLabels(object, p.edge), false)
	return nil
}

func jsonLabels(object jsonObject, choice *labelChoice) (labels []string) {
	if len(object) == 0 {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(object)) {
		if !choice.picks(name) {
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
	if p.d.size == 0 {
		return
	}
	for e := range p.d.edges() {
		for _, v := range []int32{e.from, e.to} {
			if p.awaited[v] == 0 || p.d.vertices.keys[v] >= uint64(len(p.nodes)) {
				return
			}
		}
	}
	old := p.d
	p.d, p.awaited = &draft{line: old.line, edgeLabels: old.edgeLabels}, nil
	for _, v := range p.nodes {
		p.d.setLabel(p.d.vertices.handle([]byte(old.vertices.id(v))), []byte(old.label(v)))
	}
	for e := range old.edges() {
		p.d.push(int32(old.vertices.keys[e.from]), int32(old.vertices.keys[e.to]), e.label)
	}
	p.note(0, "the edges name no node's id, so their numbers were read as positions in the list of nodes")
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
		if g.depth > maxNesting {
			break
		}
	}
	if g.depth > maxNesting {
		return 0, fmt.Errorf("values are nested deeper than the limit of %d", maxNesting)
	}
	return n, err
}

func writeNodeLink(o *output, l listing) {
	value := func(text string) string {
		if isSmallNumber(text) {
			return text
		}
		encoded, err := json.Marshal(text)
		o.fail(err)
		return strings.ReplaceAll(string(encoded), "\uFEFF", `\ufeff`)
	}
	comma := func(i, items int) string {
		if i == items-1 {
			return ""
		}
		return ","
	}
	o.word(fmt.Sprintf(`{"directed": %t, "multigraph": %t, "graph": {}, "nodes": [`, l.directed, l.edgeLabelled)).end()
	for v := range l.order {
		o.word(`  {"id": ` + value(l.id(v)) + `, "label": ` + value(l.label(v)) + "}" + comma(v, l.order)).end()
	}
	o.word(`], "edges": [`).end()
	written := 0
	for e := range l.edges {
		line := `  {"source": ` + value(l.id(e.From)) + `, "target": ` + value(l.id(e.To))
		if l.edgeLabelled {
			line += `, "label": ` + value(e.Label)
		}
		if !o.word(line + "}" + comma(written, l.size)).end() {
			return
		}
		written++
	}
	o.word("]}").end()
}
