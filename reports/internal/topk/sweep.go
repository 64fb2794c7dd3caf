package topk

import (
	"fmt"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// sweep is IEEnum's means over the n cases that it finished at every k.
type sweep struct {
	n               int
	excess, seconds []chart.Point
}

func (g group) sweep() sweep {
	var s sweep
	for _, c := range g.cases {
		if len(c.Sweep) == 0 || c.Sweep[len(c.Sweep)-1].Outcome != records.TopKFinished {
			continue
		}
		s.n++
		for i, run := range c.Sweep {
			if i == len(s.excess) {
				s.excess, s.seconds = append(s.excess, chart.Point{X: float64(run.K)}), append(s.seconds, chart.Point{X: float64(run.K)})
			}
			s.excess[i].Y += float64(run.Excess)
			s.seconds[i].Y += run.Seconds
		}
	}
	for i := range s.excess {
		s.excess[i].Y /= float64(s.n)
		s.seconds[i].Y /= float64(s.n)
	}
	return s
}

func (r *study) sweepPart() page.Part {
	t := table.Table{
		Name: "topk-sweep", Title: "IEEnum as k grows (the perturbation paper's Figures 5 and 11)",
		Note:    fmt.Sprintf("Means over the disconnected cases that IEEnum finished within %s at every k.", table.FormatSeconds(r.Limit)),
		Columns: []string{"dataset", "size", "n", "k", "excess candidates", "time"},
	}
	var sizes []int
	notes := map[int]string{}
	excess, seconds := map[int][]chart.Series{}, map[int][]chart.Series{}
	for _, g := range r.groups(false) {
		s := g.sweep()
		for i, point := range s.excess {
			t.Add(table.Text(g.dataset.Name), table.Int(g.size), table.Int(s.n), table.Int(int(point.X)), table.Number(point.Y), table.Seconds(s.seconds[i].Y))
		}
		if s.n > 0 {
			sizes = list.Including(sizes, g.size)
			name := fmt.Sprintf("%s (n = %d)", g.dataset.Name, s.n)
			excess[g.size] = append(excess[g.size], chart.Series{Name: name, Method: g.dataset.Name, Points: s.excess})
			seconds[g.size] = append(seconds[g.size], chart.Series{Name: name, Method: g.dataset.Name, Points: s.seconds})
		} else {
			notes[g.size] += "No case finished on " + g.dataset.Name + ". "
		}
	}
	p := page.Part{
		Title: "IEEnum's bounds", Tables: []table.Table{t},
		Text: "Excess candidates are edges outside the top k that the bounds cannot rule out. The perturbation paper finds very few up to k = 200, " +
			"still few relative to k at 5,000, and a time that hardly grows with k.",
	}
	k := chart.Axis{Label: "k", Scale: chart.Log}
	for _, size := range sizes {
		if r.Show.Has(records.TopKExcess) {
			p.Add(chart.Figure{
				Name: fmt.Sprint("topk-excess-candidates-", size), Title: fmt.Sprintf("Excess candidates at %d vertices (the perturbation paper's Figure 5)", size),
				Caption: t.Note, Chart: chart.Lines{X: k, Y: chart.Axis{Label: "mean excess candidates", Max: 1, Shared: "top-k excess"}, Series: excess[size], Note: notes[size]},
			}, size == r.featuredSize())
		}
		if r.Show.Has(records.TopKTimeByK) {
			p.Add(chart.Figure{
				Name: fmt.Sprint("topk-time-by-k-", size), Title: fmt.Sprintf("IEEnum's time at %d vertices (the perturbation paper's Figure 11)", size),
				Caption: t.Note, Chart: chart.Lines{X: k, Y: chart.Axis{Label: "mean seconds", Scale: chart.Log, Shared: "top-k time"}, Series: seconds[size], Note: notes[size]},
			}, size == r.featuredSize())
		}
	}
	return p
}
