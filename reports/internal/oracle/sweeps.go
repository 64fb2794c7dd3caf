package oracle

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// sweep is a setting that the study varies, with what the paper says of it.
type sweep struct {
	panel records.OraclePanel
	scale chart.Scale
	paper string
}

var sweeps = []sweep{
	{records.OracleErrorRate, chart.Linear, "The oracle paper's Figure 9(a) has F1 0.71, 0.99 and 0.99 for N, O and D at rate 0.5, and 0.21, 0.43 and 0.45 at 0.7. " +
		"p_u is the share of errors that fall between the thresholds. The oracle's answers take no time. At p_u = 0, O coincides with N; at p_u = 1, with D."},
	{records.OracleSize, chart.Linear, "In the oracle paper's Figures 9(b) and (f), F1 falls with the size, and D is the fastest exact or nearly exact method. The oracle is trained at one size only."},
	{records.OracleAccept, chart.Linear, "In the oracle paper's Figures 9(c) and (h), N loses matches and gets cheaper as δT rises. Here the reject threshold is lowered where it would exceed δT."},
	{records.OracleReject, chart.Linear, "In the oracle paper's Figures 9(d) and (i), O and D lose matches and get faster as δF rises."},
	{records.OracleDeepChecks, chart.Linear, "In the oracle paper's Figures 9(e) and (j), F1 levels off at twice the count, and the time rises."},
	{records.OracleScale, chart.Linear, "In the oracle paper's Figure 9(g), at 4M vertices and 70M edges, N, O and D take 4.89, 5.58 and 5.59 s, with F1 0.36, 0.94 and 0.97."},
	{records.OracleLayers, chart.Linear, "In the oracle paper's Figures 9(l) and (m), two layers are best. This is that paper's form of the oracle."},
	{records.OracleEpochs, chart.Log, "In the oracle paper's Figures 9(n) and (o), accuracy peaks at 5,000 of its epochs. This is that paper's form of the oracle."},
}

// measure is the vertical axis of a sweep.
type measure struct {
	name  string
	axis  chart.Axis
	shown bool
	value func(*armRow) (y float64, estimated bool)
}

// Ratios span at least a tenth, or a loss of a thousandth would fill the plot.
var measures = []measure{
	{"F1", chart.Axis{Label: "F1", Min: 0.9, Max: 1}, true, func(r *armRow) (float64, bool) { return r.f1.value(), false }},
	{"pruning", shareAxis("dead states pruned"), true, func(r *armRow) (float64, bool) { return r.pruned.value(), false }},
	{"time", chart.Axis{Label: "search time (ms)", Scale: chart.Log}, true, func(r *armRow) (float64, bool) { return 1000 * r.seconds(), r.time.Cut > 0 }},
	{"competitive ratio", chart.Axis{Label: "calls over the ideal oracle's", Min: 0.9, Max: 1}, false, func(r *armRow) (float64, bool) { return r.callRatio(), false }},
}

func (rows armRows) sweepsPart() page.Part {
	p := page.Part{Title: "What the settings change (the oracle paper's Figure 9)", Text: "Each sweep has F1, pruning and time. F1 and pruning rest on sampled search trees wherever those are wide. Times may cover fewer patterns than F1 does."}
	for _, s := range sweeps {
		for _, name := range rows.in(s.panel).datasets() {
			for _, m := range measures {
				p.Add(s.figure(rows.in(s.panel).on(name), name, m), m.shown || s.panel == records.OracleAccept) // Figure 9(h) is a competitive ratio
			}
		}
	}
	return p
}

const sampledNote = "Rests in part on sampled search trees."

func (r *armRow) seriesName() string {
	if r.Panel == records.OracleErrorRate {
		return r.Algorithm + " (" + strings.ReplaceAll(r.Variant, " ", "") + ")"
	}
	return r.Algorithm
}

func (s sweep) figure(rows armRows, dataset string, m measure) chart.Figure {
	lines := chart.Lines{X: chart.Axis{Label: string(s.panel), Scale: s.scale}, Y: m.axis}
	lines.Y.Shared = "oracle " + m.name + " against " + string(s.panel)
	for _, r := range rows {
		y, estimated := m.value(r)
		if math.IsNaN(y) {
			continue
		}
		series := chart.Series{Name: r.seriesName(), Method: r.Algorithm}
		if s.panel == records.OracleErrorRate && r.Variant != rows[0].Variant {
			series.Stroke = chart.Dashed
		}
		if r.sampled && m.name != "time" {
			lines.Note = sampledNote
		}
		i := slices.IndexFunc(lines.Series, func(other chart.Series) bool { return other.Name == series.Name })
		if i < 0 {
			i, lines.Series = len(lines.Series), append(lines.Series, series)
		}
		if lines.Series[i].Points = append(lines.Series[i].Points, chart.Point{X: r.X, Y: y, Estimated: estimated}); estimated {
			lines.Note = "Hollow: a search was cut, and enters with its time until then."
		}
	}
	if len(lines.Series) == 0 {
		return chart.Figure{}
	}
	for _, series := range lines.Series {
		slices.SortFunc(series.Points, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
	}
	return chart.Figure{
		Name:  strings.ToLower(strings.ReplaceAll("oracle "+string(s.panel)+" "+m.name, " ", "-")) + "-" + dataset,
		Title: strings.ToUpper(m.name[:1]) + m.name[1:] + " against " + string(s.panel) + ", " + dataset, Caption: s.paper, Chart: lines,
	}
}

func (rows armRows) modelPart() page.Part {
	t := table.Table{
		Name: "oracle-models", Title: "Ablations, layers and epochs",
		Columns: []string{"data set", "oracle", "area", "area, depths equal", "F1 of N", "F1 of O", "F1 of D", "pruned", "training"},
		Note: "Rows below the oracle paper's form change one thing in that form. With under three layers an IDGNN cannot see a triangle. " +
			"Compare small differences over several seeds.",
	}
	p := page.Part{Title: "Which parts of the model matter"}
	if len(rows.in(records.OracleAblation)) > 0 {
		p.Text = "Ablations stand in for the oracle paper's comparison with D2Match, MLSearch and DMPNN in Figure 9(k)."
	}
	for _, r := range slices.Concat(rows.in(records.OracleAblation), rows.in(records.OracleLayers), rows.in(records.OracleEpochs)).models() {
		name := r.Variant
		if r.Panel != records.OracleAblation {
			name = string(r.Panel) + " = " + table.Int(int(r.X)).Value()
		}
		t.Add(table.Text(r.dataset), variantCell(name), decimalCell(r.area()), decimalCell(r.depthArea()),
			rows.beside(r, oracleTrust).f1Cell(), r.f1Cell(), rows.beside(r, oracleDeep).f1Cell(), r.prunedCell(), table.Seconds(r.trainingSeconds()))
	}
	p.Tables = []table.Table{t}
	for _, name := range rows.in(records.OracleAblation).datasets() {
		p.Add(rows.in(records.OracleAblation).on(name).ablationFigure(name), true)
	}
	p.Add(rows.in(records.OracleTable).inferenceFigure(), true)
	return p
}

func (rows armRows) ablationFigure(dataset string) chart.Figure {
	bars := chart.Bars{X: "oracle", Y: chart.Axis{Label: "score", Max: 1}}
	for _, r := range rows.models() {
		if r.sampled {
			bars.Note = sampledNote
		}
		bars.Bars = append(bars.Bars, chart.Bar{Group: r.Variant, Series: "F1 of vf3m-n", Value: rows.beside(r, oracleTrust).f1.value()},
			chart.Bar{Group: r.Variant, Series: "pruned by vf3m-n", Value: rows.beside(r, oracleTrust).pruned.value()},
			chart.Bar{Group: r.Variant, Series: "area under ROC", Value: r.area()})
	}
	return chart.Figure{Name: "oracle-ablations-" + dataset, Title: "Ablations, " + dataset, Caption: "The bars after the oracle paper's form change one thing in that form.", Chart: bars, Names: variantNames}
}

func (rows armRows) inferenceFigure() chart.Figure {
	bars := chart.Bars{X: "data set", Y: chart.Axis{Label: "one prediction (µs)"}}
	for _, r := range rows.of(oracleDeep) {
		if kind := map[string]string{records.OracleLearned: "vector", records.OraclePlain: "plain Go"}[r.Variant]; kind != "" && r.time.Predictions > 0 {
			micros := 1e6 * r.perPrediction()
			bars.Bars = append(bars.Bars, chart.Bar{Group: r.dataset, Series: kind, Value: micros, Text: table.Format(micros)})
		}
	}
	if len(bars.Bars) == 0 {
		return chart.Figure{}
	}
	return chart.Figure{
		Name: "oracle-inference", Title: "Vector against plain inference", Chart: bars,
		Caption: "The oracle paper's Figure 9(p), without CUDA. Both bars are plain Go on a processor without AVX2.",
	}
}
