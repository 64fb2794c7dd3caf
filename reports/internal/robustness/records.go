package robustness

import (
	"strings"

	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
)

// truthCells returns the count and the ends of its interval, each missing where it means nothing.
func truthCells(t *records.Truth) (count, low, high table.Cell) {
	switch {
	case t.Exact != nil:
		return table.Digits(t.Exact.String()), low, high
	case t.BoundOnly && t.Low > 0:
		return count, table.Number(t.Low), table.Number(t.High)
	case t.BoundOnly:
		return count, low, table.Number(t.High)
	}
	return table.Number(t.Value), table.Number(t.Low), table.Number(t.High)
}

func answerCells(truth *records.Truth, e records.Estimate) (value, qError table.Cell, status string) {
	value, qError, status = table.Number(e.Value), table.Number(truth.QError(e.Value)), "ok"
	if e.Failure != "" {
		value, qError, status = table.Cell{}, table.Cell{}, "failed"
	} else if truth.BoundOnly {
		qError, status = table.Cell{}, "bound_only"
	}
	return value, qError, status
}

func (r study) recordTables() []table.Table {
	tables := []table.Table{r.estimatesTable(r.Estimates), r.truthsTable(), r.edgesTable(), r.trainingTable(), r.shapesTable()}
	if len(r.Transfers) > 0 {
		transfers := r.estimatesTable(r.Transfers)
		transfers.Name = "transfers"
		tables = append(tables, transfers)
	}
	if len(r.Milestones) > 0 {
		tables = append(tables, r.milestonesTable())
	}
	return tables
}

// estimatesTable holds no times, so that equal runs give equal bytes. The clean
// graph has rows under every scope and mode: any filter keeps its baseline.
func (r study) estimatesTable(estimates []records.Estimate) table.Table {
	t := table.Table{Name: "estimates", Columns: strings.Fields(
		"dataset query size split attack budget scope mode seed counter truth truth_exact estimate q_error truth_low truth_high status against")}
	settings, truths := r.settings(), r.TruthsByCase()
	for _, e := range estimates {
		truth := truths[e.Case]
		if truth == nil {
			continue
		}
		count, low, high := truthCells(truth)
		value, qError, status := answerCells(truth, e)
		under := []setting{{e.Scope, e.Mode}}
		if e.Attack == records.Clean {
			under = settings
		}
		for _, s := range under {
			t.Add(table.Text(e.Dataset), table.Text(e.Query), table.Int(truth.Size), table.Text(truth.Split), table.Text(e.Attack),
				table.Int(e.Budget), table.Text(s.scope), table.Text(s.mode), table.Int(e.Seed), table.Text(e.Counter),
				count, table.Bool(!truth.Estimated()), value, qError, low, high, table.Text(status), table.Text(e.Against))
		}
	}
	return t
}

func caseCells(c records.Case) []table.Cell {
	return []table.Cell{table.Text(c.Dataset), table.Text(c.Query), table.Text(c.Attack), table.Int(c.Budget), table.Text(c.Scope), table.Int(c.Seed)}
}

const caseColumns = "dataset query attack budget scope seed "

func (r study) truthsTable() table.Table {
	t := table.Table{Name: "truths", Columns: strings.Fields(caseColumns + "size split truth truth_exact truth_low truth_high bound_only against")}
	for _, truth := range r.Truths {
		count, low, high := truthCells(&truth)
		t.Add(append(caseCells(truth.Case), table.Int(truth.Size), table.Text(truth.Split),
			count, table.Bool(!truth.Estimated()), low, high, table.Bool(truth.BoundOnly), table.Text(truth.Against))...)
	}
	return t
}

func (r study) edgesTable() table.Table {
	t := table.Table{Name: "edges", Columns: strings.Fields(caseColumns + "rank u v label score score_estimated change against")}
	for _, run := range r.Attacks {
		for i, e := range run.Edges {
			t.Add(append(caseCells(run.Case), table.Int(i+1), table.Text(e.U), table.Text(e.V), table.Text(e.Label), table.Number(e.Score), table.Bool(run.Estimated),
				table.Text(e.Change()), table.Text(run.Against))...)
		}
	}
	return t
}

func (r study) milestonesTable() table.Table {
	t := table.Table{Name: "milestones", Columns: strings.Fields(caseColumns + "against changes asks truth truth_exact truth_low truth_high estimate q_error status")}
	for _, m := range r.Milestones {
		count, low, high := truthCells(&m.Truth)
		value, qError, status := answerCells(&m.Truth, records.Estimate{Value: m.Answer, Failure: m.Failure})
		t.Add(append(caseCells(m.Case), table.Text(m.Against), table.Int(m.Changes), table.Int(m.Asks), count, table.Bool(!m.Estimated()), low, high, value, qError, table.Text(status))...)
	}
	return t
}
