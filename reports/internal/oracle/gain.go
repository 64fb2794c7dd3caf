package oracle

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// speedUp is a ratio of search times. It is NaN if either was not timed.
type speedUp struct {
	ratio float64
	cut   bool // some search ran into a limit
}

func (s speedUp) cell() table.Cell { return table.Number(s.ratio).Estimated(s.cut) }

func (r *armRow) speedUpOver(base *armRow) speedUp {
	return speedUp{base.seconds() / r.seconds(), base.time.Cut+r.time.Cut > 0}
}

// gain is the speed-up over vf3-opt on the same data set.
func (rows armRows) gain(r *armRow) speedUp {
	return r.speedUpOver(rows.on(r.dataset).find(oracleOptimized, records.OracleLearned))
}

// keptF1 is the oracle paper's F1. A search below it is quick partly because it loses matches.
const keptF1 = 0.98

func (r *armRow) losesMatches() bool { return r.f1.value() < keptF1 }

func (rows armRows) gainCell(r *armRow) table.Cell {
	s := rows.gain(r)
	if r.timed == 0 || !r.losesMatches() {
		return s.cell()
	}
	return table.Formatted(s.ratio, fmt.Sprintf("%s at F1 %.2f", table.Format(s.ratio), math.Floor(100*r.f1.value())/100)).Estimated(s.cut)
}

// fastestIdeal takes the rows of one data set. DeepCheck only wastes time below a perfect oracle, so all algorithms compete.
func (rows armRows) fastestIdeal() *armRow {
	ideal := list.Where(rows, func(r *armRow) bool { return r.Variant == records.OracleIdeal && r.timed > 0 })
	if len(ideal) == 0 {
		return new(armRow)
	}
	return slices.MinFunc(ideal, func(a, b *armRow) int { return cmp.Compare(a.seconds(), b.seconds()) })
}

// contender is a way to save dead states, with the row that measures it on one data set.
type contender struct {
	name   string
	row    func(armRows) *armRow
	stroke chart.Stroke
}

func deepCheckWith(variant string) func(armRows) *armRow {
	return func(on armRows) *armRow { return on.find(oracleDeep, variant) }
}

const selectiveName = "selective"

var contenders = []contender{
	{"free and perfect", armRows.fastestIdeal, chart.Dashed},
	{selectiveName, deepCheckWith(records.OracleSelective), chart.Solid},
	{"no learning", deepCheckWith(records.OracleUnlearned), chart.Scatter},
	{"every state", deepCheckWith(records.OracleLearned), chart.Solid},
	{"paper's form", deepCheckWith(records.OraclePapersForm), chart.Solid},
}

func (o *study) gainPart(rows armRows) page.Part {
	main := rows.in(records.OracleTable)
	if len(main) == 0 {
		return page.Part{}
	}
	var cases []armRows
	for _, name := range main.datasets() {
		cases = append(cases, main.on(name))
	}
	slices.SortStableFunc(cases, func(a, b armRows) int { return cmp.Compare(a[0].deadShare(), b[0].deadShare()) })
	p := page.Part{
		Title: "Where an oracle pays", Tables: []table.Table{o.gainTable(cases)}, PrintedTables: []table.Table{gainAccuracyTable(cases)},
		Text: "An oracle can save only dead states. The answers of the free and perfect one are played back, which shows the most that any could gain; it spares the look-ahead rules too. " +
			"A selective vf3m-d applies an exact forward check, and asks the learned oracle only about states below which many have proved dead. " +
			"“No learning” is the same search with an oracle that always says yes. The other two ask about every state, as the oracle paper does.",
	}
	p.Add(gainFigure(cases), true)
	return p
}

func (o *study) gainTable(cases []armRows) table.Table {
	t := table.Table{
		Name: "oracle-gain", Title: "Speed-up over vf3-opt",
		Columns: slices.Concat([]string{"data set", "size", "dead"}, list.Map(contenders, func(c contender) string { return c.name }), []string{"F1"}),
		Note: "Size is the patterns' vertices plus edges, dead the share of vf3-opt's states, and F1 that of the selective search. A speed-up below 1 is a loss. " +
			"An F1 below 0.98 stands beside its speed-up, because losing matches saves time too. " +
			table.Dagger + " rests on searches that were cut or sampled.",
	}
	for _, on := range cases {
		cells := []table.Cell{table.Text(on[0].dataset), table.Int(cmp.Or(on[0].benches[0].PatternSize, o.PatternSize)), table.Percent(on[0].deadShare())}
		for _, c := range contenders {
			cells = append(cells, on.gainCell(c.row(on)))
		}
		t.Add(append(cells, on.find(oracleDeep, records.OracleSelective).f1Cell())...)
	}
	return t
}

func gainAccuracyTable(cases []armRows) table.Table {
	t := table.Table{
		Name: "oracle-gain-accuracy", Title: "What vf3m-d keeps and prunes at those speeds", Columns: []string{"data set", "asking", "F1", "worst F1", "pruned"},
	}
	for _, on := range cases {
		for _, c := range contenders[1:] {
			if r := c.row(on); r.f1.n > 0 {
				t.Add(table.Text(r.dataset), table.Text(c.name), r.f1Cell(), decimalCell(r.worstF1), r.prunedCell())
			}
		}
	}
	return t
}

// gainFigure takes the cases by rising dead share.
func gainFigure(cases []armRows) chart.Figure {
	lines := chart.Lines{X: chart.Axis{Label: "dead share of vf3-opt's states", Scale: chart.Percent}, Y: chart.Axis{Label: "speed-up over vf3-opt", Scale: chart.Log}}
	even := chart.Series{Name: oracleOptimized, Stroke: chart.Dashed, Points: []chart.Point{{Y: 1}, {Y: 1}}}
	for _, c := range contenders {
		series := chart.Series{Name: c.name, Stroke: c.stroke}
		for _, on := range cases {
			if s, dead := on.gain(c.row(on)), on[0].deadShare(); s.ratio > 0 && !math.IsInf(s.ratio, 0) && dead >= 0 && !c.row(on).losesMatches() {
				series.Points = append(series.Points, chart.Point{X: dead, Y: s.ratio, Estimated: s.cut})
				if s.cut {
					lines.Note = "Hollow: some searches were cut."
				}
			}
		}
		if len(series.Points) == 0 {
			continue
		}
		lines.Series = append(lines.Series, series)
		even.Points[1].X = max(even.Points[1].X, series.Points[len(series.Points)-1].X)
		if x, found := breakEven(series.Points); found && c.name == selectiveName {
			lines.Marks = append(lines.Marks, chart.Mark{X: x, Label: "even at " + table.FormatPercent(x)})
		}
	}
	if len(lines.Series) == 0 {
		return chart.Figure{}
	}
	lines.Series = append(lines.Series, even)
	return chart.Figure{
		Name: "oracle-gain", Title: "Speed-up against dead share", Chart: lines,
		Caption: "Each point is a data set on which the search keeps an F1 of 0.98. " +
			"The selective search breaks even where its line last rises through that of vf3-opt, which is known only as finely as the data sets lie.",
	}
}

// breakEven returns the dead share from which on the line through the points stays above 1, if it starts at or below.
func breakEven(points []chart.Point) (share float64, found bool) {
	for i := len(points) - 1; i > 0 && points[i].Y > 1; i-- {
		if a, b := points[i-1], points[i]; a.Y <= 1 {
			return a.X + (b.X-a.X)*math.Log(a.Y)/math.Log(a.Y/b.Y), true
		}
	}
	return 0, false
}
