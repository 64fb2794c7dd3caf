package offline

import (
	"fmt"
	"path"
	"regexp"
	"strings"

	"github.com/countercheck/countercheck/graph"
)

// layout says where a program looks for its files. Both read G-CARE's text format.
// A variant is one data set under one attack; a query file is "SPLIT_SIZE/NAME.txt".
type layout struct {
	graph func(variant string) string
	// ownGraph is for a query that has a graph to itself.
	ownGraph func(variant, queryFile string) string
	query    func(s graph.Semantics, dataset, variant, queryFile string) string
	// truth is nil where cases.csv alone holds the counts.
	truth func(s graph.Semantics, variant, queryFile string) string
}

// Layouts returns the names of the layouts that Export writes.
func Layouts() []string { return []string{"lss", "gcare"} }

var layouts = map[string]layout{
	"lss": {
		graph:    func(variant string) string { return path.Join("dataset", variant, variant+".txt") },
		ownGraph: func(variant, queryFile string) string { return path.Join("dataset", variant, queryFile) },
		query: func(s graph.Semantics, _, variant, queryFile string) string {
			if s == graph.Homo {
				return path.Join("queryset_homo", variant, queryFile)
			}
			return path.Join("queryset", variant, queryFile)
		},
		truth: func(s graph.Semantics, variant, queryFile string) string {
			if s == graph.Homo {
				return path.Join("true_homo", variant, queryFile)
			}
			return path.Join("true_cardinality", variant, queryFile)
		},
	},
	"gcare": {
		graph:    func(variant string) string { return path.Join("graphs", variant+".txt") },
		ownGraph: func(variant, queryFile string) string { return path.Join("graphs", variant, queryFile) },
		query: func(_ graph.Semantics, dataset, _, queryFile string) string {
			return path.Join("queries", dataset, queryFile)
		},
	},
}

// fileNames turns users' names into names that are safe and distinct on any file system.
type fileNames map[string]bool

var (
	unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_]+`)
	deviceName   = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d)?$`)
)

// next returns a name without dots or hyphens, so that those can join it to others.
func (taken fileNames) next(text string) string {
	stem := unsafeInName.ReplaceAllString(text, "_")
	if stem = stem[:min(len(stem), 100)]; deviceName.MatchString(stem) {
		stem += "_"
	}
	name := stem
	for n := 2; taken[strings.ToLower(name)]; n++ {
		name = fmt.Sprintf("%s_%d", stem, n)
	}
	taken[strings.ToLower(name)] = true
	return name
}

// stemsByName gives a name the same file name each time, and no two names the same.
type stemsByName struct {
	taken fileNames
	stems map[string]string
}

func newStems() stemsByName { return stemsByName{fileNames{}, map[string]string{}} }

func (s stemsByName) of(name string) string {
	if s.stems[name] == "" {
		s.stems[name] = s.taken.next(name)
	}
	return s.stems[name]
}
