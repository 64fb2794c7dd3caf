package graph

import (
	"fmt"
	"maps"
	"slices"
)

// Change adds an absent edge, or removes a present one.
type Change struct {
	Edge
	Remove bool
}

// Apply returns the graph with the given changes made. It copies only the rows of their ends.
// These are errors: adding a loop or a present edge, removing an absent edge, changing
// an edge that has been changed since Clean, and an unknown vertex or label.
func (g *Graph) Apply(changes ...Change) (*Graph, error) {
	if len(changes) == 0 {
		return g, nil
	}
	h := g.derive()
	h.out.patch = clonePatch(g.out.patch)
	h.in.patch = h.out.patch
	if g.directed {
		h.in.patch = clonePatch(g.in.patch)
	}
	for _, c := range changes {
		if err := h.CheckChange(c); err != nil {
			return nil, err
		}
		labels := slices.Clone(h.LabelsBetween(c.From, c.To))
		if at, present := slices.BinarySearch(labels, c.Label); present {
			labels = slices.Delete(labels, at, at+1)
			h.edgeTally[c.Label]--
		} else {
			labels = slices.Insert(labels, at, c.Label)
			h.edgeTally[c.Label]++
		}
		set := noLabels
		if len(labels) > 0 {
			set, h.labelSets = labelSet(len(h.labelSets)), append(h.labelSets, labels)
		}
		h.out.replace(c.From, c.To, set)
		h.in.replace(c.To, c.From, set)
		h.changes = append(h.changes, Change{g.Canonical(c.Edge), c.Remove})
	}
	return h, nil
}

// With is Apply for changes that only add.
func (g *Graph) With(edges ...Edge) (*Graph, error) {
	changes := make([]Change, len(edges))
	for i, e := range edges {
		changes[i].Edge = e
	}
	return g.Apply(changes...)
}

// WithEdgeLabel returns a graph that knows the edge label with this text, and that label.
// It lets an added edge carry a label that no edge has yet. Existing labels keep their numbers.
func (g *Graph) WithEdgeLabel(text string) (*Graph, Label) {
	if l, ok := g.edgeText.Lookup(text); ok {
		return g, l
	}
	h := g.derive()
	h.edgeText = g.edgeText.clone()
	l := h.edgeText.intern(text)
	h.edgeTally = append(h.edgeTally, 0)
	return h, l
}

// Clean returns the graph as it was built, without any changes.
func (g *Graph) Clean() *Graph {
	if g.clean == nil {
		return g
	}
	return g.clean
}

// Changes returns the whole difference from Clean, in order and in canonical form.
func (g *Graph) Changes() []Change { return g.changes }

// Added returns the edges added since Clean, in order and in canonical form.
// It says nothing of removed edges; Changes has both.
func (g *Graph) Added() (added []Edge) {
	for _, c := range g.changes {
		if !c.Remove {
			added = append(added, c.Edge)
		}
	}
	return added
}

func (g *Graph) derive() *Graph {
	h := *g
	h.clean, h.digest = g.Clean(), new(digestOnce)
	h.changes = slices.Clip(g.changes)
	h.labelSets = slices.Clip(g.labelSets)
	h.edgeTally = slices.Clone(g.edgeTally)
	return &h
}

// CheckChange returns the reason why Apply would refuse c, or nil.
func (g *Graph) CheckChange(c Change) error {
	var fault string
	switch e := c.Edge; {
	case min(e.From, e.To) < 0 || int(max(e.From, e.To)) >= g.Order():
		return fmt.Errorf("edge %d-%d names a vertex outside the graph", e.From, e.To)
	case e.Label < 0 || int(e.Label) >= g.edgeText.Len():
		fault = fmt.Sprintf("has the unknown label number %d", e.Label)
	case e.From == e.To:
		fault = "is a loop"
	case !c.Remove && g.Has(e):
		fault = "is already in the graph"
	case g.Has(e) != g.Clean().Has(e):
		fault = "is changed twice"
	case c.Remove && !g.Has(e):
		fault = "is not in the graph"
	default:
		return nil
	}
	return fmt.Errorf("edge %s-%s %s", g.ID(c.From), g.ID(c.To), fault)
}

func clonePatch(p *patch) *patch {
	if p == nil {
		return &patch{rows: map[Vertex]row{}}
	}
	return &patch{filter: p.filter, rows: maps.Clone(p.rows)}
}

// noLabels is the set of a pair that no edge joins.
const noLabels labelSet = -1

// replace gives v a fresh row in which target carries set.
func (r *rows) replace(v, target Vertex, set labelSet) {
	targets := slices.Clone(r.targetsOf(v))
	sets := make([]labelSet, len(targets), len(targets)+1)
	for i := range sets {
		sets[i] = r.setAt(v, i)
	}
	switch i, found := slices.BinarySearch(targets, target); {
	case set == noLabels:
		targets, sets = slices.Delete(targets, i, i+1), slices.Delete(sets, i, i+1)
	case found:
		sets[i] = set
	default:
		targets, sets = slices.Insert(targets, i, target), slices.Insert(sets, i, set)
	}
	r.patch.put(v, row{slices.Clip(targets), sets})
}
