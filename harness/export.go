package harness

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/countercheck/countercheck/harness/internal/folder"
	"github.com/countercheck/countercheck/harness/internal/offline"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
)

// ExportOptions say what Export writes, and where.
type ExportOptions struct {
	// To is a new or empty folder.
	To string
	// Layout is "lss", the default, or "gcare".
	Layout string
	// Attacks and Scopes, if not empty, keep only those. The clean graph is always written.
	Attacks, Scopes []string
}

// Export writes the graphs, queries, splits and true counts of the robustness
// study in o.Out for a counter that runs elsewhere. Score takes its estimates back.
func Export(ctx context.Context, e ExportOptions, o Options) error {
	e.Layout = cmp.Or(e.Layout, offline.Layouts()[0])
	if err := study.CheckList("the layout", []string{e.Layout}, offline.Layouts()...); err != nil {
		return err
	}
	if entries, err := os.ReadDir(e.To); len(entries) > 0 || err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s exists and is not an empty folder: choose a new one", e.To)
	}
	run, err := folder.Open(o.Out)
	if err != nil {
		return err
	}
	defer run.Close()
	results, err := loadRobustness(o.Out)
	if err != nil {
		return err
	}
	measured := results.Robustness()
	if err := e.checkChoice(measured); err != nil {
		return err
	}
	sets, err := reloadDatasets(ctx, o.Out, measured)
	if err != nil {
		return err
	}
	return writeFolder(e.To, func(dir string) error {
		export := offline.Export{Dir: dir, Layout: e.Layout, Keep: e.keeps, Noticef: o.noticef}
		return export.Write(ctx, measured, sets)
	})
}

func (e ExportOptions) keeps(c records.Case) bool {
	return (len(e.Attacks) == 0 || slices.Contains(e.Attacks, c.Attack)) && (len(e.Scopes) == 0 || slices.Contains(e.Scopes, c.Scope))
}

func (e ExportOptions) checkChoice(measured *records.Robustness) error {
	for _, attack := range e.Attacks {
		if !slices.ContainsFunc(measured.Truths, func(t records.Truth) bool { return t.Attack == attack }) {
			return fmt.Errorf("the run has no attack %q", attack)
		}
	}
	for _, scope := range e.Scopes {
		if !slices.ContainsFunc(measured.Truths, func(t records.Truth) bool { return t.Scope == scope }) {
			return fmt.Errorf("the run has no scope %q", scope)
		}
	}
	return nil
}

// reloadDatasets reads a run's data again, and makes sure that it is what the run read.
func reloadDatasets(ctx context.Context, dir string, measured *records.Robustness) ([]*study.Dataset, error) {
	m, err := readManifest(dir)
	if err != nil {
		return nil, err
	}
	env, err := m.datasets()
	if err != nil {
		return nil, err
	}
	names := list.Map(measured.Datasets, func(d records.Dataset) string { return d.Name })
	sets, err := env.Datasets(ctx, names)
	if err != nil {
		return nil, err
	}
	for _, input := range env.Inputs() {
		if !slices.Contains(m.Inputs, input) {
			return nil, fmt.Errorf("%s changed since the run in %s: run it again first", input.Name, dir)
		}
	}
	return sets, nil
}

// writeFolder makes the folder dir appear whole or not at all.
func writeFolder(dir string, fill func(dir string) error) error {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	staging := filepath.Join(filepath.Dir(dir), ".countercheck-export-"+rand.Text())
	defer os.RemoveAll(staging)
	if err := fill(staging); err != nil {
		return err
	}
	// Removing fails, as it must, if the folder has gained files meanwhile.
	if err := os.Remove(dir); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return os.Rename(staging, dir)
}
