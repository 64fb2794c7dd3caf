// Package idgnn is a learned oracle for package vf3.
//
// An identity-aware GNN embeds the vertices of the graph once and those of each
// pattern when it is bound. A prediction compares paths through the newest pair
// of the partial match in an order-embedding space, and a small MLP turns that
// into a confidence. Embeddings describe a vertex, not a partial match, and say
// little once graded simulation has run. So by default the MLP also sees how many
// options the partial match leaves each neighbouring pattern vertex; Options.Inputs
// gives the paper's form.
//
// Paths have up to three vertices, and their embedding is the sum of their vertices',
// with matched ones at half weight. Each pattern path is paired with the nearest data
// path by one-sided Chebyshev distance. A margin loss trains the embeddings on equally
// many valid and dead states, and on pairs of vertices whose order is known.
package idgnn

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/graph"
)

// Inputs says what the confidence MLP reads.
type Inputs string

const (
	// AllInputs is both of the others.
	AllInputs Inputs = "all"
	// PathInputs is the paper's form: path embeddings alone.
	PathInputs Inputs = "paths"
	// LookAheadInputs is the options left for the next pattern vertices, and no embeddings.
	LookAheadInputs Inputs = "look-ahead"
)

// Paths says how a path's embedding comes from those of its vertices.
type Paths string

const (
	// SumPaths adds them, as the paper's formula does.
	SumPaths Paths = "sum"
	// ConcatPaths sets them side by side, as the paper's text does.
	ConcatPaths Paths = "concat"
	// NoPaths compares single vertices.
	NoPaths Paths = "none"
)

// Options describes a model and its training. Start from DefaultOptions.
type Options struct {
	// Layers is the GNN's depth, and so the radius of the ego networks.
	Layers int `toml:"layers" json:"layers"`
	Epochs int `toml:"epochs" json:"epochs"`
	// Enrichment is how many extensions of a dead state to add for each vertex left to match: the paper's Cs.
	Enrichment int `toml:"enrichment" json:"enrichment"`
	// MissCost multiplies the odds that a state is valid, because a lost match is worse than a wasted call.
	MissCost float64 `toml:"miss_cost" json:"miss_cost"`
	Inputs   Inputs  `toml:"inputs" json:"inputs"`
	Paths    Paths   `toml:"paths" json:"paths"`
	// PlainGNN treats the centre's messages like any others.
	PlainGNN bool `toml:"plain_gnn" json:"plain_gnn"`
}

// DefaultOptions returns settings that train in under a minute on a graph of 100,000 edges.
func DefaultOptions() Options {
	return Options{Layers: 2, Epochs: 8, Enrichment: 1, MissCost: 4, Inputs: AllInputs, Paths: SumPaths}
}

// Validate names the first setting that is wrong.
func (o Options) Validate() error {
	switch {
	case o.Layers < 1 || o.Layers > len(fanouts):
		return fmt.Errorf("layers is %d; it must be from 1 to %d", o.Layers, len(fanouts))
	case o.Epochs < 1:
		return fmt.Errorf("epochs is %d; it must be at least 1", o.Epochs)
	case o.Enrichment < 0 || o.Enrichment > 1000:
		return fmt.Errorf("enrichment is %d; it must be from 0 to 1000", o.Enrichment)
	case !(o.MissCost >= 1e-6 && o.MissCost <= 1e6):
		return fmt.Errorf("the miss cost is %g; it must be from 1e-6 to 1e6", o.MissCost)
	case !slices.Contains([]Inputs{AllInputs, PathInputs, LookAheadInputs}, o.Inputs):
		return fmt.Errorf("unknown inputs %q: use all, paths or look-ahead", o.Inputs)
	case !slices.Contains([]Paths{SumPaths, ConcatPaths, NoPaths}, o.Paths):
		return fmt.Errorf("unknown paths %q: use sum, concat or none", o.Paths)
	}
	return nil
}

func (o Options) readsPaths() bool { return o.Inputs != LookAheadInputs }
func (o Options) looksAhead() bool { return o.Inputs != PathInputs }

// subject is what an oracle was trained for.
type subject struct {
	Semantics graph.Semantics `json:"semantics"`
	Directed  bool            `json:"directed"`
	Vertices  int             `json:"vertices"`
	Edges     int             `json:"edges"`
	Digest    []byte          `json:"digest"`
	// The labels' texts, in the order of the model's weights.
	VertexLabels []string `json:"vertex_labels"`
	EdgeLabels   []string `json:"edge_labels"`
}

func subjectOf(g *graph.Graph, semantics graph.Semantics) subject {
	g = g.Clean()
	digest := g.Digest()
	return subject{semantics, g.Directed(), g.Order(), g.Size(), digest[:], texts(g.VertexLabels()), texts(g.EdgeLabels())}
}

func texts(d *graph.Dictionary) []string {
	all := make([]string, d.Len())
	for l := range all {
		all[l] = d.Text(graph.Label(l))
	}
	return all
}

// differences returns an error that names each way in which other is not s.
func (s subject) differences(other subject) error {
	var found []string
	differ := func(format string, trained, given any) {
		if trained != given {
			found = append(found, fmt.Sprintf(format, trained, given))
		}
	}
	direction := map[bool]string{true: "a directed", false: "an undirected"}
	differ("on %s graph, not %s one", direction[s.Directed], direction[other.Directed])
	differ("on %d vertices, not %d", s.Vertices, other.Vertices)
	differ("on %d edges, not %d", s.Edges, other.Edges)
	differ("on %d vertex labels, not %d", len(s.VertexLabels), len(other.VertexLabels))
	differ("on %d edge labels, not %d", len(s.EdgeLabels), len(other.EdgeLabels))
	if len(found) == 0 && (len(s.Digest) != sha256.Size || !slices.Equal(s.Digest, other.Digest)) {
		found = append(found, "on a graph of this size, but with other ids, labels or edges")
	}
	differ("for %s semantics, not %s", s.Semantics, other.Semantics)
	if len(found) == 0 {
		return nil
	}
	return errors.New("the oracle was trained " + strings.Join(found, "; "))
}
