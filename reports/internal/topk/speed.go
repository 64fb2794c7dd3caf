package topk

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/internal/stats"
	"github.com/countercheck/countercheck/reports/internal/page"
)

func exactWithin(run records.TopKRun, seconds float64) bool {
	return run.Outcome == records.TopKFinished && !run.Estimated && run.Seconds <= seconds
}

func (r *study) completionPart() page.Part {
	p := page.Part{
		Title: "Exact methods",
		Text: fmt.Sprintf("The share of query edges solved within %s (the perturbation paper: %s). Its text says that LookAheadEnum completes over three "+
			"times as many as JointEnum on Human at 16 vertices, and ProbeEnum only 5%% on WordNet at 4.", table.FormatSeconds(r.Limit), paperLimit),
	}
	unit, unitName := 0.001, "ms"
	if r.Limit >= 10 {
		unit, unitName = 1, "seconds"
	}
	for i, connected := range []bool{true, false} {
		name := caseName(connected)
		title := fmt.Sprintf("Completion, %s case (the perturbation paper's Figure %d)", name, 3+i)
		t := table.Table{
			Name: "topk-completion-" + name, Title: title,
			Note:    fmt.Sprintf("Within %s. The mean time is over the completed cases, so a method that completes more can have a higher mean.", table.FormatSeconds(r.Limit)),
			Columns: []string{"dataset", "size", "method", "n", "completed", "mean time", "out of memory"},
		}
		bars, sizes := map[string][]chart.Bar{}, map[string][]int{}
		for _, g := range r.groups(connected) {
			sizes[g.dataset.Name] = append(sizes[g.dataset.Name], len(g.cases))
			for _, m := range g.byMethod(func(c *records.TopKCase) []records.TopKRun { return c.Exact }) {
				share, mean, outOfMemory := m.completion(r.Limit)
				t.Add(table.Text(g.dataset.Name), table.Int(g.size), table.Text(m.method), table.Int(len(m.runs)),
					table.Percent(share), table.Seconds(mean), table.Int(outOfMemory))
				bars[g.dataset.Name] = append(bars[g.dataset.Name], chart.Bar{Group: fmt.Sprint(g.size), Series: m.method, Value: share, Text: inUnit(mean, unit)})
			}
		}
		p.Tables = append(p.Tables, t)
		for _, d := range r.Datasets {
			if len(bars[d.Name]) > 0 {
				p.Figures = append(p.Figures, chart.Figure{Name: page.NameOf(t.Name, d.Name), Title: title + ", " + d.Name, Chart: chart.Bars{
					X: "query vertices", Y: chart.Axis{Label: "completed within " + table.FormatSeconds(r.Limit), Scale: chart.Percent, Max: 1},
					Bars: bars[d.Name], Note: "Above each bar: mean " + unitName + " of the completed cases, out of " + rangeOf(sizes[d.Name], strconv.Itoa) + ".",
				}})
			}
		}
	}
	return p
}

// rangeOf writes "7" or "5 to 7".
func rangeOf[T cmp.Ordered](values []T, format func(T) string) string {
	return strings.Join(slices.Compact([]string{format(slices.Min(values)), format(slices.Max(values))}), " to ")
}

func inUnit(seconds, unit float64) string {
	switch {
	case math.IsNaN(seconds):
		return "none"
	case seconds < unit:
		return "<1"
	}
	return fmt.Sprintf("%.0f", seconds/unit)
}

func (m methodRuns) completion(limit float64) (share, meanSeconds float64, outOfMemory int) {
	var seconds []float64
	for _, run := range m.runs {
		if exactWithin(run, limit) {
			seconds = append(seconds, run.Seconds)
		} else if run.Outcome == records.TopKOutOfMemory {
			outOfMemory++
		}
	}
	return float64(len(seconds)) / float64(len(m.runs)), stat.Mean(seconds, nil), outOfMemory
}

// slowSeconds is the time above which a case says more about the search than about filtering.
const slowSeconds = 0.1

// comparison compares auto with the fastest of the paper's exact methods on the cases that are slow for all of those.
type comparison struct {
	slow, paperFinished, autoFinished int
	// measured has the speed-ups where the paper's method finished. bounded has those and
	// the others, taking the limit as the paper's time, and 0 where neither finished.
	measured, bounded []float64
}

func (r *study) race(cases []*records.TopKCase) comparison {
	var race comparison
	for _, c := range cases {
		i := slices.IndexFunc(c.Exact, func(run records.TopKRun) bool { return run.Method == autoMethod })
		best := math.Inf(1)
		for _, run := range c.Exact {
			if run.Method != autoMethod && exactWithin(run, r.Limit) {
				best = min(best, run.Seconds)
			}
		}
		if i < 0 || len(c.Exact) < 2 || best <= slowSeconds {
			continue
		}
		race.slow++
		auto, speedUp := c.Exact[i], 0.0
		if exactWithin(auto, math.Inf(1)) {
			speedUp = min(best, r.Limit) / max(auto.Seconds, 1e-9)
		}
		race.bounded = append(race.bounded, speedUp)
		if exactWithin(auto, r.Limit) {
			race.autoFinished++
		}
		if best <= r.Limit {
			race.paperFinished++
			race.measured = append(race.measured, speedUp)
		}
	}
	return race
}

func (r *study) speedUpPart() page.Part {
	limit := table.FormatSeconds(r.Limit)
	t := table.Table{
		Name: "topk-speed-up", Title: "Auto against the perturbation paper's fastest exact method",
		Note: fmt.Sprintf("Query edges on which each of the perturbation paper's exact methods takes over %g s. Finished: within %s. Speed-up: the median where "+
			"such a method finished. At least: a lower bound on the median of all n, taking %s as their time where they ran out, and 0 where auto did.",
			slowSeconds, limit, limit),
		Columns: []string{"dataset", "size", "n", "paper's finished", "auto finished", "speed-up", "at least"}, Headings: paperHeadings,
	}
	for _, both := range list.Groups(r.groups(true, false), func(g group) [2]string { return [2]string{g.dataset.Name, strconv.Itoa(g.size)} }) {
		if race := r.race(pooled(both).cases); race.slow > 0 {
			t.Add(table.Text(both[0].dataset.Name), table.Int(both[0].size), table.Int(race.slow), table.Int(race.paperFinished), table.Int(race.autoFinished),
				table.Number(stats.Median(race.measured)), table.Number(stats.Median(race.bounded)))
		}
	}
	return page.Part{Title: "Auto against the perturbation paper's methods", Tables: []table.Table{t}}
}
