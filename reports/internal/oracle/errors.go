package oracle

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// curve is one of the plots of a model's errors.
type curve struct {
	name, title, caption string
	x, y                 chart.Axis
	diagonal, jagged     bool // jagged curves cross too often for both forms of the oracle to share a plot
	points               func(records.OracleErrors) []chart.Point
}

func shareAxis(label string) chart.Axis {
	return chart.Axis{Label: label, Scale: chart.Percent, Max: 1}
}

var curves = []curve{
	{"roc", "ROC curve", "Each point is a threshold, in steps of 0.01.", shareAxis("dead states accepted"), shareAxis("valid states accepted"), true, false, rocPoints},
	{"calibration", "Calibration", "The miss cost and the oracle paper's e^(-|ρ|)/2 raise the confidence on purpose. " +
		"Training on more dead states than a search meets lowers it.",
		chart.Axis{Label: "confidence", Max: 1}, shareAxis("states that are valid"), true, true, calibrationPoints},
	{"false-negatives", "False negatives by depth", "Valid states below the reject threshold. Each costs all its matches, unless DeepCheck finds one.",
		chart.Axis{Label: "matched vertices"}, chart.Axis{Label: "valid states rejected", Scale: chart.Percent}, false, false,
		depthPoints(func(d records.OracleDepth) float64 { return d.FalseNegatives / d.Valid })},
	{"false-positives", "False positives by depth", "Dead states that reach the reject threshold. They cost time only.",
		chart.Axis{Label: "matched vertices"}, shareAxis("dead states accepted"), false, true,
		depthPoints(func(d records.OracleDepth) float64 { return d.FalsePositives / d.Dead })},
}

func rocPoints(e records.OracleErrors) []chart.Point {
	points := []chart.Point{{}}
	for bin := range slices.Backward(e.Valid[:]) {
		points = append(points, chart.Point{X: floats.Sum(e.Dead[bin:]) / floats.Sum(e.Dead[:]), Y: floats.Sum(e.Valid[bin:]) / floats.Sum(e.Valid[:])})
	}
	return slices.Compact(points)
}

// calibrationPoints has a point for each tenth of confidence that holds enough states to mean something.
func calibrationPoints(e records.OracleErrors) (points []chart.Point) {
	const leastShare = 1e-4
	total := floats.Sum(e.Valid[:]) + floats.Sum(e.Dead[:])
	for from := 0; from < 100; from += 10 {
		to := from + 10 + from/90
		valid := floats.Sum(e.Valid[from:to])
		if weight := valid + floats.Sum(e.Dead[from:to]); weight > leastShare*total {
			points = append(points, chart.Point{X: floats.Sum(e.ConfidenceSum[from:to]) / weight, Y: valid / weight})
		}
	}
	return points
}

func depthPoints(rate func(records.OracleDepth) float64) func(records.OracleErrors) []chart.Point {
	return func(e records.OracleErrors) (points []chart.Point) {
		for i, d := range e.Depths {
			points = append(points, chart.Point{X: float64(i + 1), Y: rate(d)})
		}
		return points
	}
}

// figure draws a curve for each row, under the name and stroke that style gives it.
func (c curve) figure(rows armRows, name, title string, style func(*armRow) chart.Series) chart.Figure {
	lines := chart.Lines{X: c.x, Y: c.y, Diagonal: c.diagonal}
	lines.Y.Shared = "oracle " + c.name
	names := maps.Clone(attackNames)
	for _, r := range rows {
		names[r.dataset+", paper's"] = r.dataset + ", " + variantNames[records.OraclePapersForm]
		if r.sampled {
			lines.Note = sampledNote
		}
		series := style(r)
		series.Points = c.points(r.errors())
		lines.Series = append(lines.Series, series)
	}
	if len(rows) == 0 {
		return chart.Figure{}
	}
	return chart.Figure{Name: "oracle-" + c.name + name, Title: c.title + title, Caption: c.caption, Chart: lines, Names: names}
}

var errorColumns = []string{"area", "area, depths equal", "false negatives", "false positives", "not monotone"}

func (r *armRow) errorCells() []table.Cell {
	e := r.errors()
	var all records.OracleDepth
	for _, d := range e.Depths {
		addDepth(&all, d)
	}
	return []table.Cell{decimalCell(r.area()), decimalCell(r.depthArea()),
		table.Percent(all.FalseNegatives / all.Valid), table.Percent(all.FalsePositives / all.Dead), table.Percent(e.Revived / e.BelowRejected)}
}

func (o *study) errorsPart(rows armRows) page.Part {
	models := rows.in(records.OracleTable).models()
	t := table.Table{
		Name: "oracle-errors", Title: "Error rates of the learned oracles", Columns: slices.Concat([]string{"data set", "oracle"}, errorColumns, []string{"ambiguous"}),
		Note: "Area is under the ROC curve. Deep states far outnumber shallow ones and are easier, so the second area and the two rates weigh all depths equally. " +
			"Not monotone: extensions of a rejected state that are accepted. " +
			"Ambiguous: dead states whose newest pair of vertices is that of a valid state too, so that no embedding of vertices tells them apart.",
	}
	for _, r := range models {
		ambiguous := r.overSeeds(func(b *records.OracleBench) float64 { return orNaN(b.Errors.Ambiguous) / floats.Sum(b.Errors.Dead[:]) })
		t.Add(slices.Concat([]table.Cell{table.Text(r.dataset), variantCell(r.Variant)}, r.errorCells(), []table.Cell{table.Percent(ambiguous)})...)
	}
	p := page.Part{
		Title: "How often the oracle is wrong", Tables: []table.Table{t},
		Text: fmt.Sprintf("These are the states that pass VF3's own check, with each pattern weighing the same, at a reject threshold of %g. "+
			"The oracle paper's form reads path embeddings alone. The learned oracle also reads how many options the partial match leaves the next pattern vertices.", o.Reject),
	}
	learned := list.Where(models, func(r *armRow) bool { return r.Variant == records.OracleLearned })
	others := list.Where(models, func(r *armRow) bool { return r.Variant != records.OracleLearned })
	for _, c := range curves {
		if c.jagged {
			p.Add(c.figure(learned, "", "", (*armRow).modelSeries), true)
			p.Add(c.figure(others, "-papers-form", ", the oracle paper's form", (*armRow).modelSeries), true)
		} else {
			p.Add(c.figure(slices.Concat(learned, others), "", "", (*armRow).modelSeries), true)
		}
	}
	return p
}

func (r *armRow) modelSeries() chart.Series {
	if r.Variant == records.OracleLearned {
		return chart.Series{Name: r.dataset}
	}
	return chart.Series{Name: r.dataset + ", " + strings.TrimSuffix(r.Variant, " form"), Method: r.dataset, Stroke: chart.Dashed}
}

func (r *armRow) condition() string {
	switch {
	case r.Attack == "none":
		return r.Attack
	case r.Refreshed:
		return r.Attack + ", refreshed"
	}
	return r.Attack + ", stale"
}

func (rows armRows) attackPart() page.Part {
	attacked := rows.in(records.OracleAttack)
	recall := table.Table{
		Name: "oracle-attacks", Title: "Matches kept under attack",
		Columns: []string{"data set", "oracle", "attack", "F1 of O", "F1 of D", "pruned", "with matches", "with new", "new: N", "new: O", "new: D"},
		Note: "F1 is a mean over the patterns with matches, which an attack may take away. " +
			"New N, O and D: the mean recall on matches that the clean graph lacks, over the patterns with such new matches in their survey.",
	}
	rates := table.Table{Name: "oracle-attack-errors", Title: "Error rates under attack", Columns: append([]string{"data set", "oracle", "attack"}, errorColumns...)}
	for _, variant := range []string{records.OracleLearned, records.OraclePapersForm} {
		for _, r := range list.Where(attacked.models(), func(r *armRow) bool { return r.Variant == variant }) {
			names := []table.Cell{table.Text(r.dataset), variantCell(r.Variant), table.Text(r.condition()).As(cmp.Or(attackNames[r.condition()], r.condition()))}
			cells := slices.Concat(names, []table.Cell{r.f1Cell(), attacked.beside(r, oracleDeep).f1Cell(), r.prunedCell(), table.Int(int(r.f1.n)), table.Int(int(r.newRecall.n))})
			for _, algorithm := range oracleVariants {
				cells = append(cells, decimalCell(attacked.beside(r, algorithm).newRecall.value()))
			}
			recall.Add(cells...)
			rates.Add(slices.Concat(names, r.errorCells())...)
		}
	}
	p := page.Part{
		Title: "The oracle under attack", Tables: []table.Table{recall, rates},
		Text: "Each pattern gets its own changes of edges, and the weights stay as trained. Stale embeddings are those of the clean graph; refreshed ones are computed again. " +
			"The look-ahead inputs read the attacked graph in both cases, so the oracle paper's form is the test of the embeddings.",
	}
	for _, name := range attacked.datasets() {
		learned := list.Where(attacked.on(name).models(), func(r *armRow) bool { return r.Variant == records.OracleLearned })
		for _, c := range curves {
			p.Add(c.figure(learned, "-attacked-"+name, " under attack, "+name, func(r *armRow) chart.Series {
				series := chart.Series{Name: r.condition(), Method: r.Attack}
				if r.Refreshed {
					series.Stroke = chart.Dashed
				}
				return series
			}), false)
		}
	}
	return p
}
