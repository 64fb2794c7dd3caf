package parse

import (
	"cmp"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/textfile"
)

// LabelChoice picks the attribute or column that holds the labels, and remembers those that it passed over.
type LabelChoice struct {
	kind    string // "vertex" or "edge"
	option  string
	picked  string
	Found   bool
	ignored []string
	line    int // where they are named, if in one place
}

// EdgeChoice starts the choice of the edge labels.
func (r *Reader) EdgeChoice() *LabelChoice { return &LabelChoice{kind: "edge", option: r.EdgeLabel} }

// VertexChoice starts the choice of the vertex labels, which wants none where other options give them.
func (r *Reader) VertexChoice() *LabelChoice {
	if r.Labels != "" || r.RandomLabels > 0 {
		return &LabelChoice{kind: "vertex", option: NoLabels}
	}
	return &LabelChoice{kind: "vertex", option: r.VertexLabel}
}

// At gives a notice of ignored values its line, unless it has one.
func (c *LabelChoice) At(line int) *LabelChoice {
	c.line = cmp.Or(c.line, line)
	return c
}

// IsAttributeName reports whether --vertex-label or --edge-label names an attribute or column.
func IsAttributeName(option string) bool {
	return option != "" && option != NoLabels && option != FirstLabel && option != AllLabels
}

// Picks reports whether name is the wanted attribute. Of several spellings the first one met counts.
func (c *LabelChoice) Picks(name string) bool {
	const remembered = 20
	switch {
	case c.option == NoLabels:
		return false
	case c.Found:
		return name == c.picked
	case c.Wants(name):
		c.picked, c.Found = name, true
	case len(c.ignored) < remembered && !slices.Contains(c.ignored, name):
		c.ignored = append(c.ignored, name)
	}
	return c.Found
}

// Wants is Picks without remembering anything.
func (c *LabelChoice) Wants(name string) bool {
	folded := textfile.Fold(name)
	if IsAttributeName(c.option) {
		return name == c.option || folded != "" && folded == textfile.Fold(c.option)
	}
	return folded == "label" || folded == "labels" || folded == c.kind+"label"
}

// Settle refuses a name that the graph's file lacks, and points to attributes that might be the labels.
func (r *Reader) Settle(c *LabelChoice) error {
	slices.Sort(c.ignored)
	switch {
	case c.Found:
	case IsAttributeName(c.option) && !r.Query:
		return r.Fail(0, "--%s-label names %q, but the %s attributes are: %s", c.kind, c.option, c.kind, cmp.Or(Quoted(c.ignored), "none"))
	case len(c.ignored) > 0:
		r.Note(c.line, c.kind+" values were ignored: %s; if one holds the labels, name it with --%s-label, or confirm with --%s-label none",
			Quoted(c.ignored), c.kind, c.kind)
	}
	return nil
}

// What to tell the user where a vertex has several labels.
const (
	SeveralLabelsAdvice = "confirm with --vertex-label first, or join them into one label with --vertex-label all"
	SeveralLabelsNotice = "a vertex has several labels and only its first was kept; " + SeveralLabelsAdvice
)

// OneLabel reduces the labels that a vertex lists to the one that a graph can hold.
func (r *Reader) OneLabel(labels []string, line int) string {
	switch {
	case len(labels) == 0:
		return ""
	case r.VertexLabel == AllLabels:
		return JoinLabels(labels)
	case r.VertexLabel != FirstLabel && slices.ContainsFunc(labels, func(l string) bool { return l != labels[0] }):
		r.Note(line, SeveralLabelsNotice)
	}
	return labels[0]
}

// JoinLabels names a set of labels, whatever their order.
func JoinLabels(labels []string) string {
	labels = slices.DeleteFunc(slices.Clone(labels), func(label string) bool { return label == "" })
	slices.SortFunc(labels, graph.CompareIDs)
	return strings.Join(slices.Compact(labels), "+")
}
