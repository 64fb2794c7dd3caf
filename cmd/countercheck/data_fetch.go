package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/internal/catalogue"
	"github.com/countercheck/countercheck/internal/files/download"
)

func init() { registerUnder("data", newDataFetch) }

func newDataFetch() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fetch [NAME...]",
		Short: "Download the papers' data sets, or without a name list them",
		Long: `Download the papers' data sets, or without a name list them.

A data set goes to your cache folder, where a config's source = "NAME" finds it.
An interrupted download goes on from where it stopped. A graph without labels
gets random ones, and one without queries gets sampled ones.`,
		Example: "  countercheck data fetch\n  countercheck data fetch yeast youtube",
	}
	dir := cmd.Flags().String("dir", "", "fetch into this `FOLDER` instead of the cache; COUNTERCHECK_DATA then tells studies of it")
	cmd.RunE = func(cmd *cobra.Command, names []string) error {
		roots := catalogue.Roots()
		if *dir != "" {
			roots = []string{*dir}
		}
		if len(names) == 0 {
			return printAll(cmd, catalogue.Entries(), func(e catalogue.Entry) datasetLine { return describeDataset(e, roots) })
		}
		var entries []catalogue.Entry
		for _, name := range names {
			e, err := catalogue.Lookup(name)
			if err != nil {
				return usageError{err}
			}
			entries = append(entries, e)
		}
		p := newPrinter[datasetLine](cmd)
		for _, e := range entries {
			if describeDataset(e, roots).Folder == nil {
				if err := fetchDataset(cmd, e, *dir); err != nil {
					return fmt.Errorf("%s: %w", e.Name, err)
				}
			}
			if err := errors.Join(p.print(describeDataset(e, roots)), p.flush()); err != nil {
				return err
			}
		}
		return nil
	}
	return cmd
}

type datasetLine struct {
	Name        string                `json:"name"`
	Vertices    int                   `json:"vertices"`
	Edges       int                   `json:"edges"`
	Labels      int                   `json:"labels"`
	LabelOrigin catalogue.LabelOrigin `json:"label_origin"`
	Check       string                `json:"check"`
	Folder      *string               `json:"folder"`
	Credit      string                `json:"credit" table:"-"`
	Page        string                `json:"page" table:"-"`
	Address     string                `json:"address" table:"-"`
}

func describeDataset(e catalogue.Entry, roots []string) datasetLine {
	line := datasetLine{e.Name, e.Vertices, e.Edges, e.Labels, e.LabelOrigin, "counts, not yet tried", nil, e.Credit, e.Page, e.Address}
	if e.Pinned() {
		line.Check = "checksum"
	}
	for _, root := range roots {
		if folder, present := e.Folder(root); present {
			line.Folder = &folder
			break
		}
	}
	return line
}

func fetchDataset(cmd *cobra.Command, e catalogue.Entry, root string) (err error) {
	if root == "" {
		if root, err = catalogue.CacheFolder(); err != nil {
			return fmt.Errorf("there is no cache folder (%w): name a folder with --dir", err)
		}
	}
	notef(cmd, "%s: credit goes to %s; see %s", e.Name, e.Credit, e.Page)
	if !e.Pinned() {
		notef(cmd, "%s: this source is not yet tried and has no checksum, so the published numbers of vertices and edges are checked", e.Name)
	}
	meter := download.NewMeter(cmd.ErrOrStderr(), e.Name)
	defer meter.Close()
	o := catalogue.Options{Step: func(step string) {
		meter.Close()
		notef(cmd, "%s: %s", e.Name, step)
	}}
	o.Download.Retrying = func(err error) { o.Step(err.Error() + "; trying again") }
	if !quiet(cmd) {
		o.Download.Progress = meter.Show
	}
	_, err = e.Fetch(cmd.Context(), root, o)
	return err
}
