package study

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/config"
)

// DatasetKeys are the keys of a [[dataset]] table.
type DatasetKeys struct {
	Name string `toml:"name"`
	// Exactly one of Source, GraphFile, DatabaseFile and Generate is set.
	Source       string `toml:"source,omitempty"`
	GraphFile    string `toml:"graph,omitempty"`
	DatabaseFile string `toml:"database,omitempty"`
	QueryFiles   string `toml:"queries,omitempty"`
	// Patterns are named ones, such as "triangle".
	Patterns []string `toml:"patterns,omitempty"`
	SplitKeys
	// Sizes and PerSize keep only some of the queries.
	Sizes     []int           `toml:"sizes,omitempty"`
	PerSize   int             `toml:"per_size,omitzero"`
	Semantics graph.Semantics `toml:"semantics"`
	datasets.Options
	Generate *datasets.GenerateOptions `toml:"generate"`
	Sample   *datasets.SampleOptions   `toml:"sample"`
}

// Dataset is one [[dataset]] table and, once a study has asked for it, its content.
type Dataset struct {
	DatasetKeys
	// Graph is nil for a database.
	Graph *graph.Graph
	// Queries have distinct names. Where the config gives none, Env.Datasets samples them.
	Queries []*graph.Pattern
	// DatabasePath and ReadOptions say how to read a database.
	DatabasePath string
	ReadOptions  datasets.Options

	table                config.Table
	graphPath, queryPath string
	loaded               bool
	// patterns are the named ones, and onlyPatterns says that there are no other queries.
	patterns     []*graph.Pattern
	onlyPatterns bool
	// ownSplit holds what the user has said that queries are for.
	ownSplit map[*graph.Pattern]datasets.Split
	// firsts is filled by firstOfShape.
	firsts map[*graph.Pattern]*graph.Pattern
}

func (d *Dataset) firstOfShape(query *graph.Pattern) *graph.Pattern {
	if d.firsts == nil {
		d.firsts = make(map[*graph.Pattern]*graph.Pattern, len(d.Queries))
		for i, first := range datasets.Shapes(d.Queries) {
			d.firsts[d.Queries[i]] = d.Queries[first]
		}
	}
	return d.firsts[query]
}

// Shape returns the name of the data set's first query that is isomorphic to this one.
func (d *Dataset) Shape(query *graph.Pattern) string { return d.firstOfShape(query).Name() }

// IsCopy reports whether an earlier query of the data set has the same shape.
func (d *Dataset) IsCopy(query *graph.Pattern) bool { return d.firstOfShape(query) != query }

// DistinctQueries returns the first query of each shape.
func (d *Dataset) DistinctQueries() []*graph.Pattern {
	return slices.DeleteFunc(slices.Clone(d.Queries), d.IsCopy)
}

// AddDataset checks a [[dataset]] table and finds its files, without reading them.
func (e *Env) AddDataset(table config.Table) error {
	d := &Dataset{table: table}
	if table.Has("generate") {
		d.Generate = new(datasets.DefaultGenerateOptions())
	}
	if table.Has("sample") {
		d.Sample = new(datasets.DefaultSampleOptions())
	}
	if err := table.Decode(&d.DatasetKeys); err != nil {
		return err
	}
	if !table.Has("name") {
		d.Name = cmp.Or(d.Source, stem(d.GraphFile), stem(d.DatabaseFile), "generated")
	}
	if slices.ContainsFunc(e.datasets, func(other *Dataset) bool { return strings.EqualFold(other.Name, d.Name) }) {
		return table.Locate(fmt.Errorf("name %q is taken by an earlier data set", d.Name))
	}
	if err := d.check(); err != nil {
		return table.Locate(err)
	}
	e.datasets = append(e.datasets, d)
	return table.Locate(e.findFiles(d))
}

func stem(path string) string {
	name, _, _ := strings.Cut(filepath.Base(path), ".")
	return name
}

func (d *Dataset) check() error {
	origins := 0
	for _, given := range []bool{d.Source != "", d.GraphFile != "", d.DatabaseFile != "", d.Generate != nil} {
		if given {
			origins++
		}
	}
	switch {
	case origins != 1:
		return errors.New("give exactly one of graph, source, database and [dataset.generate]")
	case d.Source != "" && CheckName(d.Source) != nil:
		return fmt.Errorf("source %q is not the name of a data set; for a path use the key graph", d.Source)
	case d.QueryFiles != "" && d.Sample != nil:
		return errors.New("queries and [dataset.sample] exclude each other")
	case d.table.Has("per_size") && d.PerSize < 1:
		return fmt.Errorf("per_size is %d; it must be at least 1", d.PerSize)
	}
	if d.Sizes != nil {
		if err := CheckList("sizes", d.Sizes); err != nil {
			return err
		}
	}
	if d.Patterns != nil {
		if err := CheckList("patterns", d.Patterns); err != nil {
			return err
		}
	}
	if d.Generate != nil {
		if err := d.checkGenerate(); err != nil {
			return err
		}
	}
	if d.Sample != nil {
		if err := d.locateIn("sample", d.Sample.Validate()); err != nil {
			return err
		}
	}
	return cmp.Or(CheckName(d.Name), d.Check(), d.Validate())
}

func (d *Dataset) checkGenerate() error {
	if (datasets.Options{Directed: d.Directed, Undirected: d.Undirected, QueryFormat: d.QueryFormat, Encoding: d.Encoding}) != d.Options {
		return errors.New("keys such as labels and format are for a graph that is read from a file; a generated one takes its settings from [dataset.generate]")
	}
	d.Generate.Directed = d.Directed
	return d.locateIn("generate", d.Generate.Validate())
}

func (d *Dataset) locateIn(key string, err error) error {
	inner, _ := d.table.Sub(key)
	return inner.Locate(err)
}
