package index

import (
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
)

// Filter names a way to choose candidates. None of them ever drops an answer.
type Filter string

// The filters: first the steps by which the paper arrives at its own, then ours.
const (
	// None makes every graph a candidate.
	None Filter = "none"
	// Window asks for the query's labelled edges and 2-paths that occur in at least 3 graphs and at most 8% of them.
	Window Filter = "window"
	// Fallback is Window without the upper bound on edges.
	Fallback Filter = "fallback"
	// Paper is Fallback with edges counted, and with the numbers of vertices and edges and the largest degree.
	Paper Filter = "paper"
	// Paths counts all labelled paths of up to 7 edges.
	Paths Filter = "paths"
	// Features is Paths with counted stars of 3 and 4 edges and cycles of up to 8.
	Features Filter = "features"
	// Full is Features and then a check of each vertex's neighbourhood.
	Full Filter = "full"
)

// Filters lists the filters, weakest first.
func Filters() []Filter { return []Filter{None, Window, Fallback, Paper, Paths, Features, Full} }

// MarshalText returns the name that flags and configs use.
func (f Filter) MarshalText() ([]byte, error) { return []byte(f), nil }

// UnmarshalText reads a filter's name.
func (f *Filter) UnmarshalText(text []byte) error {
	*f = Filter(text)
	return f.validate()
}

func (f Filter) validate() error {
	if slices.Contains(Filters(), f) {
		return nil
	}
	names := list.Map(Filters(), func(known Filter) string { return string(known) })
	return fmt.Errorf("unknown filter %q: use %s", string(f), strings.Join(names, ", "))
}

// selective reports whether the index leaves features out, so that the absence of one proves nothing.
func (f Filter) selective() bool { return f == Window || f == Fallback || f == Paper }

// list leaves the features of c in l.found.
func (f Filter) list(l *lister, c *compact, a *alphabet, isQuery bool) (unlisted familySet) {
	l.load(c, a, isQuery)
	switch f {
	case None:
		return 0
	case Window, Fallback:
		return l.edgesAndTwoPaths()
	case Paper:
		l.sizes(c)
		return l.edgesAndTwoPaths()
	case Paths:
		l.sizes(c)
		return l.paths(false)
	}
	l.sizes(c)
	return l.paths(true) | l.stars()
}

// keeps applies the paper's frequency window to a feature that occurs in support graphs.
func (f Filter) keeps(family family, support, graphs int) bool {
	const fewestGraphs, mostPercent = 3, 8
	if !f.selective() || family == sizeFamily {
		return true
	}
	return support >= fewestGraphs && (100*support <= mostPercent*graphs || family == edgeFamily && f != Window)
}

// ceiling is the count at which a feature stops being counted: 1 makes it binary.
func (f Filter) ceiling(family family) int {
	if f.selective() && (f != Paper || family == twoPathFamily) {
		return 1
	}
	return 1<<16 - 1
}
