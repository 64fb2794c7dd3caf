//go:build unix

package main

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

// dataset is a folder NAME with NAME.graph, a folder of queries, and perhaps published counts.
type dataset struct {
	name, folder string
	queries      []*graph.Pattern
	published    map[string]string
}

func loadDataset(ctx context.Context, folder string, every int) (*dataset, error) {
	d := &dataset{name: filepath.Base(folder), folder: folder}
	queries, _, err := datasets.ReadQueries(ctx, []string{filepath.Join(folder, "queries")}, datasets.Options{})
	if err != nil {
		return nil, err
	}
	for i := 0; i < len(queries); i += every {
		d.queries = append(d.queries, queries[i])
	}
	d.published, err = testkit.PublishedCounts(folder)
	return d, err
}

func (d *dataset) graphPath() string { return filepath.Join(d.folder, d.name+".graph") }

func (d *dataset) queryPaths(queries ...*graph.Pattern) []string {
	return list.Map(queries, func(p *graph.Pattern) string { return filepath.Join(d.folder, "queries", p.Name()) })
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
