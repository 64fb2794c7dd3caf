//go:build unix

package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/catalogue"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

// dataset is a folder NAME with NAME.graph, a folder of queries, and perhaps published counts.
type dataset struct {
	name, folder, queryFolder string
	queries                   []*graph.Pattern
	published                 map[string]string
}

// loadDataset reads a set's queries. The files' names
// begin with their kind and size, so every n-th of them is an even sample of both.
func (b *bench) loadDataset(ctx context.Context, name string) (*dataset, error) {
	d := &dataset{name: name}
	d.folder, d.queryFolder = catalogue.Place(b.data, name)
	queries, _, err := datasets.ReadQueries(ctx, []string{filepath.Join(d.folder, d.queryFolder)}, datasets.Options{})
	if err != nil {
		return nil, err
	}
	for i := b.skip; i < len(queries); i += b.every {
		d.queries = append(d.queries, queries[i])
	}
	if name == "dblp-benchmark" {
		d.published, err = countsByDAF(filepath.Join(b.data, "..", "expected", "dblp.tsv"))
	} else {
		d.published, err = testkit.PublishedCounts(d.folder)
	}
	return d, err
}

// countsByDAF stands in for published counts where there are none.
func countsByDAF(path string) (map[string]string, error) {
	rows, err := testkit.ReadAnswers(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, nil
	}
	counts := map[string]string{}
	for _, row := range rows {
		counts[row[0]] = row[len(row)-1]
	}
	return counts, err
}

func (d *dataset) graphPath() string {
	return filepath.Join(d.folder, filepath.Base(d.folder)+".graph")
}

func (d *dataset) queryPaths(queries ...*graph.Pattern) []string {
	return list.Map(queries, func(p *graph.Pattern) string { return filepath.Join(d.folder, d.queryFolder, p.Name()) })
}

// check reports whether the query has a published count, and fails if that differs.
func (d *dataset) check(query, count string) (bool, error) {
	want, published := d.published[query]
	if published && want != count {
		return true, fmt.Errorf("%s %s: counted %s, but %s is published", d.name, query, count, want)
	}
	return published, nil
}

// spread returns n evenly spaced items.
func spread[T any](items []T, n int) []T {
	n = min(n, len(items))
	chosen := make([]T, n)
	for i := range chosen {
		chosen[i] = items[(2*i+1)*len(items)/(2*n)]
	}
	return chosen
}
