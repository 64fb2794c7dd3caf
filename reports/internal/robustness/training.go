package robustness

import (
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

func epochSeries(t records.Training, name string, value func(records.Epoch) float64) chart.Series {
	s := chart.Series{Name: name}
	for i, epoch := range t.Epochs {
		if y := value(epoch); y != 0 {
			s.Points = append(s.Points, chart.Point{X: float64(i + 1), Y: y})
		}
	}
	return s
}

func pointless(s chart.Series) bool { return len(s.Points) == 0 }

func validationQError(e records.Epoch) float64 { return e.ValidationQError }

// TrainingFigure draws the course of one training.
func TrainingFigure(t records.Training) chart.Figure { return View{}.trainingFigure(t) }

func (v View) trainingFigure(t records.Training) chart.Figure {
	lines := chart.Lines{X: chart.Axis{Label: "epoch"}, Y: chart.Axis{Label: "loss", Scale: chart.Log}}
	qErrors := epochSeries(t, "validation q-error", validationQError)
	if !pointless(qErrors) {
		lines.Y.Label = "loss, or median q-error"
	}
	lines.Series = slices.DeleteFunc([]chart.Series{
		epochSeries(t, "training loss", func(e records.Epoch) float64 { return e.Loss }),
		epochSeries(t, "validation loss", func(e records.Epoch) float64 { return e.ValidationLoss }), qErrors,
	}, pointless)
	// A user's own loss, such as a log-likelihood, may be negative.
	if slices.ContainsFunc(t.Epochs, func(e records.Epoch) bool { return min(e.Loss, e.ValidationLoss) < 0 }) {
		lines.Y.Scale = chart.Linear
	}
	if t.Best > 0 {
		lines.Marks = []chart.Mark{{X: float64(t.Best), Label: "kept"}}
	}
	return chart.Figure{Name: page.NameOf("training", t.Dataset, t.Counter), Chart: lines,
		Title: fmt.Sprintf("%s on %s: clean graph, seed %d", v.counterName(t.Counter), t.Dataset, t.Seed)}
}

// addTraining draws each counter's first seed: on the clean graph, and trained again after each attack.
func (b *scoreboard) addTraining(p *page.Part) {
	for _, c := range b.counters {
		trainings := slices.DeleteFunc(slices.Clone(b.records.Training), func(t records.Training) bool {
			return t.Dataset != b.dataset || t.Counter != c.Name || len(t.Epochs) == 0
		})
		if len(trainings) == 0 {
			continue
		}
		first := trainings[0]
		if first.Attack == records.Clean {
			p.Add(b.trainingFigure(first), c.Name == b.featured() || len(p.Figures) == 0 && !b.hasCurve(b.featured()))
		}
		for i, scope := range b.scopes {
			lines := chart.Lines{X: chart.Axis{Label: "epoch"}, Y: b.shared(chart.Axis{Label: "median validation q-error", Scale: chart.Log}, "validation")}
			for _, t := range trainings {
				if t.Seed == first.Seed && b.showsAttack(t.Attack) && (t.Attack == records.Clean || t.Scope == scope && t.Budget == b.budget) {
					lines.Series = append(lines.Series, epochSeries(t, t.Attack, validationQError))
				}
			}
			if lines.Series = slices.DeleteFunc(lines.Series, pointless); len(lines.Series) > 1 {
				p.Add(chart.Figure{Name: page.NameOf("retraining", b.dataset, c.Name, scope), Chart: lines,
					Title: fmt.Sprintf("%s trained again on %s: %s scope, k = %d, seed %d", b.counterName(c.Name), b.dataset, scope, b.budget, first.Seed),
				}, c.Name == b.featured() && i == len(b.scopes)-1)
			}
		}
	}
}

func (b *scoreboard) hasCurve(counter string) bool {
	return slices.ContainsFunc(b.records.Training, func(t records.Training) bool { return t.Counter == counter && len(t.Epochs) > 0 })
}

func (r study) trainingTable() table.Table {
	t := table.Table{Name: "training", Columns: strings.Fields(caseColumns + "counter epoch loss validation_loss validation_q_error kept")}
	measured := func(x float64) table.Cell {
		if x == 0 {
			return table.Cell{}
		}
		return table.Number(x)
	}
	for _, training := range r.Training {
		for i, e := range training.Epochs {
			t.Add(append(caseCells(training.Case), table.Text(training.Counter), table.Int(i+1),
				measured(e.Loss), measured(e.ValidationLoss), measured(e.ValidationQError), table.Bool(i+1 == training.Best))...)
		}
	}
	return t
}
