package datasets

import (
	"cmp"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/textfile"
)

// labelChoice picks the attribute or column that holds the labels, and remembers those that it passed over.
type labelChoice struct {
	kind    string // "vertex" or "edge"
	option  string
	picked  string
	found   bool
	ignored []string
}

func (r *reader) edgeChoice() *labelChoice { return &labelChoice{kind: "edge", option: r.EdgeLabel} }

func isAttributeName(option string) bool {
	return option != "" && option != noLabels && option != firstLabel && option != allLabels
}

// picks reports whether name is the wanted attribute. Of several spellings the first one met counts.
func (c *labelChoice) picks(name string) bool {
	const remembered = 20
	switch {
	case c.option == noLabels:
		return false
	case c.found:
		return name == c.picked
	case c.wants(name):
		c.picked, c.found = name, true
	case len(c.ignored) < remembered && !slices.Contains(c.ignored, name):
		c.ignored = append(c.ignored, name)
	}
	return c.found
}

func (c *labelChoice) wants(name string) bool {
	folded := textfile.Fold(name)
	if isAttributeName(c.option) {
		return name == c.option || folded != "" && folded == textfile.Fold(c.option)
	}
	return folded == "label" || folded == "labels" || folded == c.kind+"label"
}

// settle refuses a name that the graph's file lacks, and points to attributes that might be the labels.
func (r *reader) settle(c *labelChoice) error {
	slices.Sort(c.ignored)
	switch {
	case c.found:
	case isAttributeName(c.option) && !r.query:
		return r.fail(0, "--%s-label names %q, but the %s attributes are: %s", c.kind, c.option, c.kind, cmp.Or(quoted(c.ignored), "none"))
	case len(c.ignored) > 0:
		r.note(0, c.kind+" values were ignored: %s; if one holds the labels, name it with --%s-label, or confirm with --%s-label none",
			quoted(c.ignored), c.kind, c.kind)
	}
	return nil
}

// What to tell the user where a vertex has several labels.
const (
	severalLabelsAdvice = "confirm with --vertex-label first, or join them into one label with --vertex-label all"
	severalLabelsNotice = "a vertex has several labels and only its first was kept; " + severalLabelsAdvice
)

// oneLabel reduces the labels that a vertex lists to the one that a graph can hold.
func (r *reader) oneLabel(labels []string, line int) string {
	switch {
	case len(labels) == 0:
		return ""
	case r.VertexLabel == allLabels:
		return joinLabels(labels)
	case r.VertexLabel != firstLabel && slices.ContainsFunc(labels, func(l string) bool { return l != labels[0] }):
		r.note(line, severalLabelsNotice)
	}
	return labels[0]
}

// joinLabels names a set of labels, whatever their order.
func joinLabels(labels []string) string {
	labels = slices.DeleteFunc(slices.Clone(labels), func(label string) bool { return label == "" })
	slices.SortFunc(labels, graph.CompareIDs)
	return strings.Join(slices.Compact(labels), "+")
}
