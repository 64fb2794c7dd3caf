// Package topk reports on the search for the k best edges to add.
package topk

import (
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

type study records.TopK

// group is the measured query edges of one data set, query size and case.
type group struct {
	dataset   *records.TopKDataset
	size      int
	connected bool
	cases     []*records.TopKCase
}

func caseName(connected bool) string {
	if connected {
		return "connected"
	}
	return "disconnected"
}

// groups returns the groups that have cases, for each of the given cases in turn.
func (r *study) groups(connected ...bool) []group {
	var groups []group
	for d := range r.Datasets {
		for _, size := range r.Datasets[d].Sizes {
			for _, wanted := range connected {
				g := group{dataset: &r.Datasets[d], size: size.Size, connected: wanted}
				for i, c := range r.Cases {
					if c.Dataset == g.dataset.Name && c.Size == g.size && c.Connected == wanted {
						g.cases = append(g.cases, &r.Cases[i])
					}
				}
				if len(g.cases) > 0 {
					groups = append(groups, g)
				}
			}
		}
	}
	return groups
}

// featuredSize is the query size of the paper's detailed results, 16, or failing that the largest.
func (r *study) featuredSize() int {
	largest := 0
	for _, c := range r.Cases {
		if c.Size == 16 {
			return c.Size
		}
		largest = max(largest, c.Size)
	}
	return largest
}

func (r *study) featured(connected ...bool) []group {
	size := r.featuredSize()
	return slices.DeleteFunc(r.groups(connected...), func(g group) bool { return g.size != size })
}

// methodRuns is the runs of one method, with the case of each.
type methodRuns struct {
	method string
	runs   []records.TopKRun
	cases  []*records.TopKCase
}

// byMethod sorts the runs that pick returns, with the paper's methods first.
func (g group) byMethod(pick func(*records.TopKCase) []records.TopKRun) []methodRuns {
	var all []methodRuns
	for _, c := range g.cases {
		for _, run := range pick(c) {
			i := slices.IndexFunc(all, func(m methodRuns) bool { return m.method == run.Method })
			if i < 0 {
				i, all = len(all), append(all, methodRuns{method: run.Method})
			}
			all[i].runs, all[i].cases = append(all[i].runs, run), append(all[i].cases, c)
		}
	}
	ours := func(m methodRuns) int { return strings.Count(m.method, autoMethod) }
	slices.SortStableFunc(all, func(a, b methodRuns) int { return ours(a) - ours(b) })
	return all
}

const autoMethod = "auto"

const taskText = "The task is to find the k absent edges that complete the most embeddings by playing one query edge. " +
	"The case is connected if the query stays so without that edge, and else disconnected. " +
	"The perturbation paper is “Graph Perturbation Analysis for Subgraph Counting” (Xiao, Li and Mouratidis, KDD 2026); auto is this tool's own method. "

// Section derives what the report says about the study.
func Section(measured *records.TopK) (page.Section, error) {
	r := (*study)(measured)
	s := page.Section{Title: "Top-k edge additions", Records: []table.Table{r.runsTable()}, Findings: r.findings(), Summary: r.summaryTable(), Caveats: r.caveats()}
	s.Parts = page.Introduced(taskText,
		r.speedUpPart().If(r.Show.Has(records.TopKSpeedUp)), r.completionPart().If(r.Show.Has(records.TopKCompletion)),
		r.errorPart(), r.sweepPart(), r.statisticsPart().If(r.Show.Has(records.TopKStatistics)),
	)
	if len(r.Cases) == 0 {
		s.Records, s.Caveats = nil, nil
	}
	return s, nil
}

func (r *study) caveats() []string {
	samplers, lack := "", "They are the hardest."
	if r.Show.Has(records.TopKErrors, records.TopKErrorsByK) {
		samplers = fmt.Sprintf("and its samplers %s after filtering, ", table.FormatSeconds(r.SampleTime))
		lack = "They have no q-errors, and they are the hardest."
	}
	caveats := []string{fmt.Sprintf("Top-k: the perturbation paper gives every method %s; here exact methods have %s, filtering included, %s"+
		"on one thread. The queries are not that paper's, and timed results vary between runs.", paperLimit, table.FormatSeconds(r.Limit), samplers)}
	if unsolved := len(list.Where(r.Cases, func(c records.TopKCase) bool { return !c.Solved })); unsolved > 0 {
		caveats = append(caveats, fmt.Sprintf("Top-k: no exact method finished on %d of %s. %s",
			unsolved, page.Counted(len(r.Cases), "query edge", "query edges"), lack))
	}
	const small = 30
	if slices.ContainsFunc(r.groups(true, false), func(g group) bool { return len(g.cases) < small }) {
		caveats = append(caveats, fmt.Sprintf("Top-k: rows with n below %d are small samples; a larger “edges” in the config gives firmer numbers.", small))
	}
	return caveats
}

func (r *study) statisticsPart() page.Part {
	t := table.Table{
		Name: "topk-statistics", Title: "Graphs and queries (the perturbation paper's Table 1)",
		Note:    "Connected and disconnected count query edges, by what the query becomes without them. Ratio: disconnected to connected.",
		Columns: []string{"dataset", "vertices", "edges", "labels", "size", "queries", "connected", "disconnected", "ratio", "paper's ratio"}, Headings: paperHeadings,
	}
	for _, d := range r.Datasets {
		published, known := paperGraphs[strings.ToLower(d.Source)]
		if known && (published.vertices != d.Vertices || published.edges != d.Edges || published.labels != d.Labels) {
			t.Note += fmt.Sprintf(" The perturbation paper's %s has %s vertices, %s edges and %d labels.",
				d.Name, table.Int(published.vertices), table.Int(published.edges), published.labels)
		}
		for _, size := range d.Sizes {
			var ratio, theirs table.Cell
			if size.Connected > 0 {
				ratio = table.Number(float64(size.Disconnected) / float64(size.Connected))
			}
			if i := slices.Index(paperSizes, size.Size); known && i >= 0 {
				theirs = table.Formatted(published.ratios[i], fmt.Sprint(published.ratios[i]))
			}
			t.Add(table.Text(d.Name), table.Int(d.Vertices), table.Int(d.Edges), table.Int(d.Labels), table.Int(size.Size),
				table.Int(size.Queries), table.Int(size.Connected), table.Int(size.Disconnected), ratio, theirs)
		}
	}
	return page.Part{Title: "Graphs and queries", Tables: []table.Table{t}}
}

func (r *study) runsTable() table.Table {
	t := table.Table{
		Name:    "topk-runs",
		Columns: strings.Fields("dataset query edge size case role method k outcome seconds states samples excess kth_value kth_truth"),
	}
	kth := func(values []float64, known bool) table.Cell {
		if !known {
			return table.Cell{}
		}
		return table.Number(valueAt(values, r.K))
	}
	for _, c := range r.Cases {
		for i, runs := range [][]records.TopKRun{c.Exact, c.Sampled, c.Sweep} {
			role := []string{"exact", "estimator", "sweep"}[i]
			for _, run := range runs {
				t.Add(table.Text(c.Dataset), table.Text(c.Query), table.Text(c.Edge), table.Int(c.Size), table.Text(caseName(c.Connected)),
					table.Text(role), table.Text(run.Method), table.Int(run.K), table.Text(string(run.Outcome)), table.Number(run.Seconds),
					table.Int(run.States), table.Int(run.Samples), table.Int(run.Excess),
					kth(run.Values, role != "sweep" && run.Outcome == records.TopKFinished).Estimated(run.Estimated), kth(c.Truth, role != "sweep" && c.Solved))
			}
		}
	}
	return t
}
