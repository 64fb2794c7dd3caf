package harness

import (
	"context"

	"github.com/countercheck/countercheck/harness/internal/folder"
	"github.com/countercheck/countercheck/harness/internal/offline"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/reports"
)

// ScoreOptions say which estimates Score reads.
type ScoreOptions struct {
	// File is a CSV file with the columns query and estimate, and any of
	// dataset, attack, budget, scope, seed, mode and counter.
	File string
	// Name is what the report calls the counter. The default is the column counter, or the file's name.
	Name string
}

// Score adds estimates that were made elsewhere to the report of the run in
// o.Out. Notices name the queries that are missing and those that the run lacks.
func Score(ctx context.Context, s ScoreOptions, o Options) (*reports.Results, error) {
	rows, err := offline.ReadRows(ctx, s.File, s.Name, o.noticef)
	if err != nil {
		return nil, err
	}
	out, err := folder.Open(o.Out)
	if err != nil {
		return nil, err
	}
	defer out.Close()
	results, err := loadRobustness(o.Out)
	if err != nil {
		return nil, err
	}
	if err := offline.Score(results.Robustness(), rows, o.noticef); err != nil {
		return nil, err
	}
	return publish(ctx, out, results, o, nil)
}

// keepScores carries what Score added over to a new run in the same folder.
func keepScores(results *records.Results, o Options) {
	if earlier, err := loadResults(o.Out); err == nil {
		offline.KeepScores(earlier, results, o.noticef)
	}
}
