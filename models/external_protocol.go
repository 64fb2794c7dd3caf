package models

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/list"
)

// protocolVersion rises only with a change that an old program could misread. New fields are no such change.
const protocolVersion = 1

type startRequest struct {
	Type     string `json:"type"`
	Protocol int    `json:"protocol"`
	Setting
	Options map[string]any `json:"options"`
	Graph   wireGraph      `json:"graph"`
}

type trainRequest struct {
	Type string `json:"type"`
	wireChanges
	Train      []wireExample `json:"train"`
	Validation []wireExample `json:"validation"`
}

type loadRequest struct {
	Type  string          `json:"type"`
	Model json.RawMessage `json:"model"`
}

type estimateRequest struct {
	Type  string    `json:"type"`
	ID    int       `json:"id"`
	Query wireQuery `json:"query"`
}

// reply has the fields of the answers to all requests.
type reply struct {
	Protocol int             `json:"protocol"`
	Model    json.RawMessage `json:"model"`
	ID       *int            `json:"id"`
	Estimate json.RawMessage `json:"estimate"`
	Error    string          `json:"error"`
	abilities
}

// wireGraph numbers vertices from 0, in the order of Labels.
type wireGraph struct {
	Directed bool      `json:"directed"`
	Labels   []string  `json:"labels"`
	Edges    wireEdges `json:"edges"`
}

type wireQuery struct {
	Name string `json:"name"`
	wireGraph
	wireChanges
}

// wireChanges is the difference of a data graph from the clean one.
type wireChanges struct {
	Added   wireEdges `json:"added"`
	Removed wireEdges `json:"removed"`
}

type wireExample struct {
	wireQuery
	Count float64 `json:"count"`
}

// wireEdges is written as [[from, to, "label"], ...] without a copy of the edges.
type wireEdges iter.Seq[graph.PatternEdge]

func (edges wireEdges) MarshalJSON() ([]byte, error) {
	text, quoted := []byte("["), map[string][]byte{}
	for e := range edges {
		if quoted[e.Label] == nil {
			var err error
			if quoted[e.Label], err = json.Marshal(e.Label); err != nil {
				return nil, err
			}
		}
		text = fmt.Appendf(text, "[%d,%d,%s],", e.From, e.To, quoted[e.Label])
	}
	return append(bytes.TrimSuffix(text, []byte(",")), ']'), nil
}

func edgesOnWire(g *graph.Graph, edges iter.Seq[graph.Edge]) wireEdges {
	return func(yield func(graph.PatternEdge) bool) {
		for e := range edges {
			if !yield(graph.PatternEdge{From: int(e.From), To: int(e.To), Label: g.EdgeLabels().Text(e.Label)}) {
				return
			}
		}
	}
}

func changesOnWire(g *graph.Graph) wireChanges {
	var added, removed []graph.Edge
	for _, c := range g.Changes() {
		if c.Remove {
			removed = append(removed, c.Edge)
		} else {
			added = append(added, c.Edge)
		}
	}
	return wireChanges{edgesOnWire(g, slices.Values(added)), edgesOnWire(g, slices.Values(removed))}
}

func graphOnWire(g *graph.Graph) wireGraph {
	labels := make([]string, g.Order())
	for v := range labels {
		labels[v] = g.VertexLabels().Text(g.Label(graph.Vertex(v)))
	}
	return wireGraph{g.Directed(), labels, edgesOnWire(g, g.Edges())}
}

func queryOnWire(q Query) wireQuery {
	labels := list.Map(q.Pattern.Vertices(), func(v graph.PatternVertex) string { return v.Label })
	edges := wireEdges(slices.Values(q.Pattern.Edges()))
	return wireQuery{q.Pattern.Name(), wireGraph{q.Pattern.Directed(), labels, edges}, changesOnWire(q.Graph)}
}

func examplesOnWire(examples []Example) []wireExample {
	return list.Map(examples, func(e Example) wireExample { return wireExample{queryOnWire(e.Query), min(e.Count, math.MaxFloat64)} })
}

// notANumber matches what Python's json module writes for such an estimate, though JSON has no word for it.
var notANumber = regexp.MustCompile(`("estimate"\s*:\s*)(NaN|-?Infinity)`)

func parseReply(line []byte) (r reply, err error) {
	if json.Valid(line) {
		err = json.Unmarshal(line, &r)
	} else {
		err = json.Unmarshal(notANumber.ReplaceAll(line, []byte(`$1"$2"`)), &r)
	}
	if err != nil {
		return r, fmt.Errorf("wrote %.100q, which is no valid answer: %w", line, err)
	}
	return r, nil
}

// value returns the estimate, which may be a number or a number in a string.
func (r reply) value() (float64, error) {
	text := strings.Trim(string(r.Estimate), `"`)
	value, err := strconv.ParseFloat(text, 64)
	switch {
	case r.Error != "":
		return 0, fmt.Errorf("reported: %.500s", r.Error)
	case text == "" || text == "null":
		return 0, errors.New("answered without an estimate")
	case err != nil || !(value >= 0) || math.IsInf(value, 0):
		return 0, fmt.Errorf("gave the estimate %.40s", text)
	}
	return value, nil
}
