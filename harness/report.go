package harness

import (
	"context"
	"fmt"

	"github.com/countercheck/countercheck/harness/internal/folder"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/reports"
)

// Report draws the report of the run in o.Out again from its records. It needs
// neither the data nor the store, and computes nothing.
func Report(ctx context.Context, o Options) (*reports.Results, error) {
	return ReportWith(ctx, reports.View{}, o)
}

// ReportWith is Report with a choice of counters, attacks and display names. The choice is not stored.
func ReportWith(ctx context.Context, v reports.View, o Options) (*reports.Results, error) {
	out, err := folder.Open(o.Out)
	if err != nil {
		return nil, err
	}
	defer out.Close()
	results, err := loadResults(o.Out)
	if err != nil {
		return nil, err
	}
	return publishView(ctx, out, results, v, o, nil)
}

func loadResults(dir string) (*records.Results, error) {
	if _, err := readManifest(dir); err != nil {
		return nil, err
	}
	return records.Load(dir, new(records.Robustness))
}

// publish replaces the folder's report, and returns the results as stored. If extra is set, it adds its own files.
func publish(ctx context.Context, out *folder.Folder, results *records.Results, o Options, extra func(dir string) error) (*reports.Results, error) {
	return publishView(ctx, out, results, reports.View{}, o, extra)
}

func publishView(ctx context.Context, out *folder.Folder, results *records.Results, v reports.View, o Options, extra func(dir string) error) (published *reports.Results, err error) {
	err = out.Publish(func(dir string) (err error) {
		if err := records.Save(dir, results); err != nil {
			return err
		}
		if published, err = reports.Load(dir); err != nil {
			return err
		}
		if published, err = published.Showing(v); err != nil {
			return err
		}
		if err := reports.Write(ctx, dir, published, o.jobs()); err != nil || extra == nil {
			return err
		}
		return extra(dir)
	}, func(name string) bool { return name == manifestName || isReplayed(results, name) })
	if err != nil {
		return nil, err
	}
	return published, nil
}

func loadRobustness(dir string) (*records.Results, error) {
	results, err := loadResults(dir)
	if err == nil && results.Robustness() == nil {
		return nil, fmt.Errorf("the run in %s has no robustness study", dir)
	}
	return results, err
}
