package study

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/suggest"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/motif"
)

// AllDatasets returns every [[dataset]], read or not.
func (e *Env) AllDatasets() []*Dataset { return e.datasets }

// Datasets returns, with their graphs and queries, the data sets that a
// study's key "datasets" names, or all that have one graph if names is nil.
func (e *Env) Datasets(ctx context.Context, names []string) ([]*Dataset, error) {
	return e.load(ctx, names, "a graph", func(d *Dataset) bool { return d.DatabasePath == "" })
}

// Databases is Datasets for databases of many graphs. It reads only their
// queries, if the config gives any: the study reads DatabasePath and calls AddInput.
func (e *Env) Databases(ctx context.Context, names []string) ([]*Dataset, error) {
	return e.load(ctx, names, "a database", func(d *Dataset) bool { return d.DatabasePath != "" })
}

func (e *Env) load(ctx context.Context, names []string, need string, fits func(*Dataset) bool) ([]*Dataset, error) {
	picked, err := pick("datasets", names, e.datasets, func(d *Dataset) string { return d.Name })
	if err != nil {
		return nil, err
	}
	var fitting []*Dataset
	for _, d := range picked {
		if fits(d) {
			fitting = append(fitting, d)
		} else if names != nil {
			return nil, fmt.Errorf("datasets lists %q, but this study needs %s", d.Name, need)
		}
	}
	if len(fitting) == 0 {
		return nil, fmt.Errorf("this study needs a [[dataset]] with %s", need)
	}
	for _, d := range fitting {
		if !d.loaded {
			if err := e.read(ctx, d); err != nil {
				return nil, d.table.Locate(err)
			}
			d.loaded = true
		}
	}
	return fitting, nil
}

func (e *Env) read(ctx context.Context, d *Dataset) (err error) {
	var notices []datasets.Notice
	var byFolder []datasets.Split
	// The queries come first, because their faults show soonest.
	if d.queryPath != "" {
		if d.Queries, byFolder, notices, err = datasets.ReadSplitQueries(ctx, []string{d.queryPath}, d.ReadOptions); err != nil {
			return fmt.Errorf("queries: %w", err)
		}
		e.notice(notices)
	}
	if d.DatabasePath == "" {
		if err := e.readGraph(ctx, d); err != nil {
			return err
		}
	}
	if d.Queries = append(d.Queries, d.patterns...); d.Queries == nil {
		return nil
	}
	if err := d.TakeSplit(ctx, e.Path(d.SplitFile), byFolder, e.Noticef); err != nil {
		return fmt.Errorf("split_file: %w", err)
	}
	e.placePatterns(d)
	if d.Queries, err = d.selectQueries(); err != nil {
		return err
	}
	e.AddInput(d.Name+": queries", DigestQueries(d.Queries))
	if d.SplitFile != "" {
		e.AddInput(d.Name+": split", d.digestSplit())
	}
	return nil
}

// placePatterns makes test queries of the named patterns, unless a key divides them like the others.
func (e *Env) placePatterns(d *Dataset) {
	for _, p := range d.patterns {
		if _, directions, _ := motif.New(p.Name(), d.Directed); directions != "" {
			e.Noticef("%s: %s", p.Name(), directions)
		}
		if d.Shares != nil || d.SplitFile != "" {
			continue
		}
		if d.ownSplit == nil {
			d.ownSplit = map[*graph.Pattern]datasets.Split{}
		}
		d.ownSplit[p] = datasets.Test
	}
}

func (e *Env) readGraph(ctx context.Context, d *Dataset) (err error) {
	var notices []datasets.Notice
	if d.Generate != nil {
		if d.Graph, err = datasets.Generate(ctx, *d.Generate); err != nil {
			return d.locateIn("generate", err)
		}
	} else if d.Graph, notices, err = datasets.ReadGraph(ctx, d.graphPath, d.ReadOptions); err != nil {
		return fmt.Errorf("graph: %w", err)
	}
	e.notice(notices)
	e.AddInput(d.Name+": graph", d.Graph.Digest())
	if d.queryPath != "" || d.onlyPatterns {
		e.notice(datasets.UnknownLabels(d.Graph, d.Queries))
		return nil
	}
	if d.Sample == nil {
		d.Sample = new(datasets.DefaultSampleOptions())
	}
	if err := e.fitDefaultSizes(ctx, d); err != nil {
		return err
	}
	d.Queries, notices, err = datasets.Sample(ctx, d.Graph, *d.Sample)
	e.notice(notices)
	return d.locateIn("sample", err)
}

// fitDefaultSizes lowers the sizes of sampled queries where the config names none and the default ones would not finish.
func (e *Env) fitDefaultSizes(ctx context.Context, d *Dataset) error {
	usual := d.Sample.Sizes
	if sample, _ := d.table.Sub("sample"); sample.Has("sizes") || d.Sizes != nil || slices.Equal(e.EarlierSizes[d.Name], usual) {
		return nil
	}
	sizes, err := suggest.SizesThatFinish(ctx, d.Graph, *d.Sample, d.Semantics)
	if err == nil && !slices.Equal(sizes, usual) {
		d.Sample.Sizes = sizes
		e.Noticef("%s has no labels, and larger queries take too long to count exactly, so the sampled ones have %s vertices; "+
			"sizes in [dataset.sample] chooses others", d.Name, strings.Join(list.Map(sizes, strconv.Itoa), ", "))
	}
	return err
}

func (e *Env) notice(notices []datasets.Notice) {
	for _, n := range notices {
		e.Noticef("%s", n)
	}
}

// selectQueries keeps the given sizes, and of each at most PerSize queries. Those are spread evenly
// over the list, so that sets such as dense and sparse keep their shares. So do the user's own splits,
// none of which is emptied. Named patterns beside other queries all stay.
func (d *Dataset) selectQueries() ([]*graph.Pattern, error) {
	type part struct {
		size  int
		split datasets.Split
	}
	exempt := func(p *graph.Pattern) bool { return !d.onlyPatterns && slices.Contains(d.patterns, p) }
	ofSize, total, seen, names := map[int]int{}, map[part]int{}, map[part]int{}, map[string]bool{}
	for _, p := range d.Queries {
		if names[p.Name()] {
			return nil, fmt.Errorf("queries: two are called %q", p.Name())
		}
		if names[p.Name()] = true; !exempt(p) {
			ofSize[p.Order()]++
			total[part{p.Order(), d.ownSplit[p]}]++
		}
	}
	for _, size := range d.Sizes {
		if !slices.ContainsFunc(d.Queries, func(p *graph.Pattern) bool { return p.Order() == size }) {
			return nil, fmt.Errorf("sizes lists %d, but no query has that many vertices", size)
		}
	}
	var kept []*graph.Pattern
	for _, p := range d.Queries {
		if exempt(p) {
			kept = append(kept, p)
			continue
		}
		at, all := part{p.Order(), d.ownSplit[p]}, ofSize[p.Order()]
		wanted := max(1, min(cmp.Or(d.PerSize, all), all)*total[at]/all)
		if (d.Sizes == nil || slices.Contains(d.Sizes, at.size)) && seen[at]*wanted%total[at] < wanted {
			kept = append(kept, p)
		}
		seen[at]++
	}
	return kept, nil
}

// DigestQueries hashes the queries with their names, in order.
func DigestQueries(queries []*graph.Pattern) [sha256.Size]byte {
	hash := sha256.New()
	for _, p := range queries {
		fmt.Fprintf(hash, "%q %x\n", p.Name(), p.Digest())
	}
	return [sha256.Size]byte(hash.Sum(nil))
}
