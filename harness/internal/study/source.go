package study

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/countercheck/countercheck/internal/catalogue"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/motif"
)

// findFiles turns a data set's keys into paths, and makes sure that they exist.
func (e *Env) findFiles(d *Dataset) error {
	if motif.IsName(d.QueryFiles) && existing(e.Dir, d.QueryFiles) == "" {
		d.Patterns, d.QueryFiles = list.Including(d.Patterns, d.QueryFiles), ""
	}
	for _, name := range d.Patterns {
		p, _, err := motif.New(name, d.Directed)
		if err != nil {
			return fmt.Errorf("patterns: %w", err)
		}
		d.patterns = append(d.patterns, p)
	}
	d.onlyPatterns = d.Patterns != nil && d.QueryFiles == "" && d.Sample == nil
	for _, file := range []struct{ key, path string }{
		{"graph", d.GraphFile}, {"database", d.DatabaseFile}, {"queries", d.QueryFiles}, {"labels", d.Labels}, {"split_file", d.SplitFile},
	} {
		if _, err := os.Stat(e.Path(file.path)); file.path != "" && errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("%s: there is no %s (paths are relative to the config's folder)", file.key, e.Path(file.path))
		}
	}
	d.graphPath, d.DatabasePath, d.queryPath = e.Path(d.GraphFile), e.Path(d.DatabaseFile), e.Path(d.QueryFiles)
	d.ReadOptions = d.Options
	d.ReadOptions.Labels = e.Path(d.Labels)
	if d.Source == "" {
		return nil
	}
	var tried []string
	for _, root := range catalogue.Roots() {
		dir, queries := catalogue.Place(root, d.Source)
		if d.findIn(dir, queries) {
			return nil
		}
		tried = append(tried, dir)
	}
	if known, err := catalogue.Lookup(d.Source); err == nil && known.Name == d.Source {
		return fmt.Errorf("source %q is not on this machine: run `countercheck data fetch %s`, "+
			"or set COUNTERCHECK_DATA to a folder that holds %s/", d.Source, d.Source, d.Source)
	}
	return fmt.Errorf("source %q is not on this machine: put %s.graph and its queries into %s, "+
		"or set COUNTERCHECK_DATA to a folder that holds %s/", d.Source, d.Source, strings.Join(tried, " or "), d.Source)
}

// findIn looks for NAME.snapshot, NAME.graph or a database in the TU layout, and for queries beside it.
func (d *Dataset) findIn(dir, queries string) bool {
	name := filepath.Base(dir)
	if d.graphPath = cmp.Or(existing(dir, name+".snapshot"), existing(dir, name+".graph")); d.graphPath == "" {
		if edgeFiles, _ := fs.Glob(os.DirFS(dir), "*_A.txt"); len(edgeFiles) == 0 {
			return false
		}
		d.DatabasePath = dir
	}
	if d.Sample == nil && !d.onlyPatterns {
		d.queryPath = cmp.Or(d.queryPath, existing(dir, queries), existing(dir, "queries.txt"))
	}
	return true
}

func existing(dir, name string) string {
	path := filepath.Join(dir, name)
	if _, err := os.Stat(path); err != nil {
		return ""
	}
	return path
}
