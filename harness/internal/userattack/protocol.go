package userattack

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/wire"
	"github.com/countercheck/countercheck/matching"
)

// protocolVersion rises only with a change that an old program could misread. New fields are no such change.
const protocolVersion = 1

type attackRequest struct {
	Type    string       `json:"type"`
	Queries []wire.Query `json:"queries"`
	Budget  int          `json:"budget"`
	Moves   []string     `json:"moves"`
	Keep    attacks.Keep `json:"keep"`
	Asks    int          `json:"asks"`
	Counts  int          `json:"counts"`
}

// message has the fields of all that a program may write.
type message struct {
	Protocol int    `json:"protocol"`
	Type     string `json:"type"`
	Error    string `json:"error"`
	// Sets belongs to ask and count, Query and Steps to count, and Changes to result.
	Sets    []changeSet `json:"sets"`
	Query   int         `json:"query"`
	Steps   int64       `json:"steps"`
	Changes changeSet   `json:"changes"`
}

type estimatesReply struct {
	Type string `json:"type"`
	// Estimates has null where the counter failed.
	Estimates []*float64 `json:"estimates"`
}

func estimatesOnWire(values []float64) estimatesReply {
	reply := estimatesReply{"estimates", make([]*float64, len(values))}
	for i, value := range values {
		if !math.IsNaN(value) && !math.IsInf(value, 0) {
			reply.Estimates[i] = &value
		}
	}
	return reply
}

type countsReply struct {
	Type   string      `json:"type"`
	Counts []wireCount `json:"counts"`
}

type wireCount struct {
	// Count has all its digits if it is exact.
	Count json.Number `json:"count"`
	Exact bool        `json:"exact"`
	Low   float64     `json:"low"`
	High  float64     `json:"high"`
}

func countOnWire(e matching.Estimation) wireCount {
	c := wireCount{json.Number(strconv.FormatFloat(e.Value, 'g', -1, 64)), e.Exact != nil, e.Low, min(e.High, math.MaxFloat64)}
	if c.Exact {
		c.Count = json.Number(e.Exact.String())
	}
	return c
}

// changeSet holds changes of the form ["add", from, to, "label"]. They are decoded one by one, so that an error can name its own.
type changeSet []json.RawMessage

func (set changeSet) apply(g *graph.Graph) (changed, error) {
	after := g
	for i, text := range set {
		var err error
		if after, err = applyChange(after, text); err != nil {
			return changed{}, fmt.Errorf("change %d, %.100s: %w", i+1, text, err)
		}
	}
	return changed{g, after}, nil
}

var errForm = errors.New(`expected ["add" or "remove", from, to, "label"], with vertices as whole numbers; the label may be left out`)

func applyChange(g *graph.Graph, text json.RawMessage) (*graph.Graph, error) {
	var parts []json.RawMessage
	if json.Unmarshal(text, &parts) != nil || len(parts) < 3 || len(parts) > 4 {
		return nil, errForm
	}
	var c graph.Change
	verb, label := "", graph.DefaultLabel
	fields := []any{&verb, &c.From, &c.To, &label}
	for i, part := range parts {
		if string(part) == "null" || json.Unmarshal(part, fields[i]) != nil {
			return nil, errForm
		}
	}
	switch {
	case verb != "add" && verb != "remove":
		return nil, errForm
	case label == "":
		return nil, errors.New("the label is empty")
	case min(c.From, c.To) < 0 || int(max(c.From, c.To)) >= g.Order():
		return nil, fmt.Errorf("the vertices are numbered from 0 to %d", g.Order()-1)
	}
	c.Remove = verb == "remove"
	if present := g.LabelsBetween(c.From, c.To); c.Remove && len(parts) == 3 && len(present) > 1 {
		return nil, fmt.Errorf("%d edges join these vertices, so it needs a label", len(present))
	} else if c.Remove && len(parts) == 3 && len(present) == 1 {
		label = g.EdgeLabels().Text(present[0])
	}
	g, c.Label = g.WithEdgeLabel(label)
	return g.Apply(c)
}
