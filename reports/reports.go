// Package reports reads the results that a run stored, and turns them into
// tables, figures and one self-contained web page. It needs no graph, model or
// store, so a report can be drawn again anywhere without computing. Doubt
// travels with the numbers: estimated truths, failures and small samples are
// marked wherever they enter a result.
//
// Results come from [Load] or from package harness, which also scores
// estimates that were made elsewhere.
package reports

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/countercheck/countercheck/internal/files/stored"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/reports/internal/page"
	"github.com/countercheck/countercheck/reports/internal/robustness"
)

// Results is everything that a run measured.
type Results struct {
	records records.Results
	view    View
}

// Load reads the results of the run folder dir.
func Load(dir string) (*Results, error) {
	r, err := records.Load(dir, list.Map(studies, func(s study) records.Study { return s.empty() })...)
	if err != nil {
		return nil, err
	}
	for _, study := range r.Studies {
		if kindOf(study) < 0 {
			return nil, fmt.Errorf("the results in %s list the unknown study %q: %w", dir, study.Key(), stored.ErrNewer)
		}
	}
	slices.SortStableFunc(r.Studies, func(a, b records.Study) int { return kindOf(a) - kindOf(b) })
	return &Results{records: *r}, nil
}

// Summary returns the findings that open the report, at most five, and the caveats that qualify them.
func (r *Results) Summary() (findings, caveats []string, err error) {
	sections, err := r.sections()
	findings, caveats = page.Summary(r.records.Run, sections)
	return findings, caveats, err
}

// Write fills dir with results/, figures/, tables/ and report.html, drawing on
// up to jobs threads. It removes the files of an earlier report that this one
// lacks, and touches no others. Nothing changes until all is drawn, and each
// file is replaced atomically.
func Write(ctx context.Context, dir string, r *Results, jobs int) error {
	sections, err := r.sections()
	if err != nil {
		return err
	}
	files, err := page.Draw(ctx, r.records.Run, sections, jobs)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	return records.Save(dir, &r.records, files...)
}

// Print writes the findings and one summary table as text of at most 80 columns.
func Print(w io.Writer, r *Results) error { return PrintWith(w, r, PrintOptions{}) }

// PrintOptions say how much PrintWith writes.
type PrintOptions struct {
	Width int  // in columns of a terminal; 0 means 80, and the least is 30
	Full  bool // adds the further findings, the caveats and the main tables
}

// PrintWith is Print with options.
func PrintWith(w io.Writer, r *Results, o PrintOptions) error {
	return r.print(w, func(w io.Writer, run records.Run, sections []page.Section) error {
		return page.Print(w, run, sections, max(cmp.Or(o.Width, 80), 30), o.Full)
	})
}

// PrintJSON writes each row of the main tables as one JSON object
// a line. The field "table" names the table; the others are its CSV columns.
func PrintJSON(w io.Writer, r *Results) error { return r.print(w, page.PrintJSON) }

func (r *Results) print(w io.Writer, format func(io.Writer, records.Run, []page.Section) error) error {
	sections, err := r.sections()
	if err != nil {
		return err
	}
	return format(w, r.records.Run, sections)
}

// WriteTrainingCurve draws one training as STEM.pdf, .svg and .png, with its data as STEM.csv.
// It serves the command "train counter"; a study's report has its curves under figures/.
func WriteTrainingCurve(stem string, t records.Training) error {
	return robustness.TrainingFigure(t).Save(stem)
}
