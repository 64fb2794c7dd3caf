// Package oracle reports on matching with a learned oracle.
package oracle

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

const (
	oracleClassic   = "vf3"
	oracleOptimized = "vf3-opt"
	oracleTrust     = "vf3m-n"
	oracleBackup    = "vf3m-o"
	oracleDeep      = "vf3m-d"
)

const glossary = "An oracle predicts whether a partial match can be completed, or is a dead state. vf3m-n (N) trusts it; " +
	"vf3m-o (O) also follows its unsure answers; vf3m-d (D) also samples below the states that it rejects. vf3 and vf3-opt have no oracle. "

var oracleVariants = []string{oracleTrust, oracleBackup, oracleDeep}

// What people read in place of the records' names.
var (
	variantNames = map[string]string{records.OraclePapersForm: "oracle paper's form"}
	attackNames  = map[string]string{records.Clean: "clean"}
)

func variantName(variant string) string { return cmp.Or(variantNames[variant], variant) }

func variantCell(variant string) table.Cell { return table.Text(variant).As(variantName(variant)) }

type study records.Oracle

// Section derives what the report says about the study.
func Section(measured *records.Oracle) (page.Section, error) {
	o := (*study)(measured)
	rows, err := o.rows()
	if err != nil {
		return page.Section{}, err
	}
	s := page.Section{Title: "Matching with a learned oracle", Caveats: o.caveats(), Records: []table.Table{rows.record(), o.patternRecord()}}
	s.Findings, s.Caveats = o.findings(rows), append(s.Caveats, rows.sampleCaveats()...)
	modelRows := list.Where(rows, func(r *armRow) bool { return r.Panel != records.OracleTable || o.Show.Has(records.OracleShowInference) })
	s.Parts = page.Introduced(glossary,
		o.gainPart(rows).If(o.Show.Has(records.OracleShowTable)), o.mainPart(rows).If(o.Show.Has(records.OracleShowTable)), o.errorsPart(rows).If(o.Show.Has(records.OracleShowErrors)),
		rows.attackPart(), rows.sweepsPart(), modelRows.modelPart(), rows.boundsPart().If(o.Show.Has(records.OracleShowBounds)),
	)
	return s, nil
}

// decimalCell keeps three decimals, and never rounds a loss of matches to none.
func decimalCell(x float64) table.Cell {
	const noise = 1e-9 // of sums over weighted samples
	if x >= 0.9995 && x < 1-noise {
		return table.Formatted(x, ">0.999")
	}
	return table.Formatted(x, strings.Replace(strconv.FormatFloat(x, 'f', 3, 64), "-0.000", "0.000", 1))
}

func (r *armRow) f1Cell() table.Cell     { return decimalCell(r.f1.value()).Estimated(r.sampled) }
func (r *armRow) prunedCell() table.Cell { return table.Percent(r.pruned.value()) }

func (o *study) caveats() []string {
	var tested, sampled, lost int
	for _, b := range o.Benches {
		for _, p := range b.Patterns {
			if tested++; p.Unlabeled || !p.Exact && p.All.Matches == 0 {
				lost++
			} else if !p.Exact {
				sampled++
			}
		}
	}
	caveats := []string{"RM, CECI, DPiso, GNNPE, MLSearch and the CUDA inference of the oracle paper are not rebuilt. " +
		"The exact counter is timed in their place, and ablations stand in for other people's models."}
	if sampled > 0 {
		caveats = append(caveats, fmt.Sprintf("In %s of the oracle study's measurements of a pattern, the search tree has more than %s states at some depth. "+
			"F1 and pruning then come from a weighted sample of the whole tree, the same for every algorithm, and are marked %s. "+
			"Such a sample can miss dead states that are very rare.",
			table.FormatPercent(float64(sampled)/float64(tested)), table.Int(o.Width), table.Dagger))
	}
	if lost > 0 {
		caveats = append(caveats, fmt.Sprintf("In %d of the oracle study's %d measurements of a pattern there is no F1: labelling took more than %s steps, "+
			"or the sample held no match. results/oracle-patterns.csv lists them; they are still timed.", lost, tested, table.Int(o.Steps)))
	}
	return caveats
}

func (o *study) mainPart(rows armRows) page.Part {
	reach := "find all matches"
	if o.Limit > 0 {
		reach = fmt.Sprintf("find the first %s matches, or all if there are fewer", table.Int(o.Limit))
	}
	main := rows.in(records.OracleTable)
	if len(main) == 0 {
		return page.Part{}
	}
	return page.Part{
		Title: "Accuracy and time",
		Text: fmt.Sprintf("Test patterns were never trained on. F1 and pruning are means over patterns, for the whole search; "+
			"an oracle that always says yes has an F1 of 1 and prunes nothing. Times are means on one thread to %s. A search that is cut at %s steps or %s enters with its time so far. "+
			"The counter counts all matches, and its time includes its preparation.",
			reach, table.Int(o.Steps), table.Seconds(o.Timeout)),
		Tables:     []table.Table{main.besidePaper(), main.mainTable()},
		MoreTables: []table.Table{main.trainingTable()},
	}
}

func (rows armRows) mainTable() table.Table {
	t := table.Table{
		Name: "oracle-table-1", Title: "Accuracy and run time (the oracle paper's Table 1)",
		Columns: []string{"data set", "algorithm", "oracle", "F1", "worst F1", "pruned", "search", "preparation", "cut", "λ calls", "λ time"},
		Note: "λ is the competitive ratio: the cost over that of the same algorithm with the ideal oracle, as a geometric mean for calls. " +
			"It falls below 1 when matches are lost. " + table.Dagger + " rests on sampled search trees.",
	}
	for _, r := range rows {
		oracle, f1, preparation := variantCell(r.Variant), r.f1Cell(), table.Seconds(r.preparation())
		if r.Algorithm == oracleClassic || r.Algorithm == oracleOptimized || r.Algorithm == records.OracleCounter {
			oracle, f1 = table.Text("none"), decimalCell(1)
		}
		if r.Algorithm == records.OracleCounter {
			preparation = table.Cell{}
		}
		var cut table.Cell
		if r.timed > 0 {
			cut = table.Int(r.time.Cut)
		}
		t.Add(table.Text(r.dataset), table.Text(r.Algorithm), oracle, f1, decimalCell(r.worstF1), r.prunedCell(),
			table.Seconds(r.seconds()), preparation, cut,
			table.Number(r.callRatio()), table.Number(r.seconds()/rows.on(r.dataset).find(r.Algorithm, records.OracleIdeal).seconds()))
	}
	return t
}

func (rows armRows) besidePaper() table.Table {
	t := table.Table{
		Name: "oracle-beside-paper", Title: "Measured beside the oracle paper", Columns: append(append([]string{"measure"}, rows.datasets()...), "paper"),
		Headings: map[string]string{"paper": "oracle paper"}, Compared: rows.datasets(),
		Note: "The oracle paper's figures are means over DBLP, Patents, Pokec and LiveJournal, for whole searches; it trained on GPUs. As there, every state is put to the oracle. A speed-up below 1 is a loss. " +
			table.Dagger + " rests on sampled search trees, or on times of searches that were cut.",
	}
	add := func(measure string, paper table.Cell, cell func(on armRows, deep *armRow) table.Cell) {
		cells := []table.Cell{table.Text(measure)}
		for _, name := range rows.datasets() {
			cells = append(cells, cell(rows.on(name), rows.on(name).find(oracleDeep, records.OracleLearned)))
		}
		t.Add(append(cells, paper)...)
	}
	none := table.Cell{}
	for i, algorithm := range oracleVariants {
		published := []float64{0.44, 0.95, 0.98}[i]
		add("F1 of "+algorithm, table.Formatted(published, fmt.Sprint(published)), func(on armRows, _ *armRow) table.Cell {
			return on.find(algorithm, records.OracleLearned).f1Cell()
		})
	}
	add("dead states pruned by vf3m-d", none, func(_ armRows, deep *armRow) table.Cell { return deep.prunedCell() })
	add("test patterns with dead states", none, func(_ armRows, deep *armRow) table.Cell { return table.Int(int(deep.pruned.n)) })
	add("area under ROC", none, func(_ armRows, deep *armRow) table.Cell { return decimalCell(deep.area()) })
	speedUp := func(over string) func(armRows, *armRow) table.Cell {
		return func(on armRows, _ *armRow) table.Cell {
			return on.find(oracleDeep, records.OracleLearned).speedUpOver(on.find(over, records.OracleLearned)).cell()
		}
	}
	add("speed-up of vf3m-d over vf3", table.Formatted(8.4, "8.4"), speedUp(oracleClassic))
	add("speed-up of vf3m-d over vf3-opt", table.Number(1.36), speedUp(oracleOptimized))
	add("one prediction", none, func(_ armRows, deep *armRow) table.Cell { return table.Seconds(deep.perPrediction()) })
	add("training", table.Formatted(1.6*3600, "1.6 h"), func(_ armRows, deep *armRow) table.Cell { return table.Seconds(deep.trainingSeconds()) })
	return t
}

// models returns one row for each trained model, since all arms of a bench share its model.
func (rows armRows) models() armRows {
	return list.Where(rows.of(oracleBackup), func(r *armRow) bool { return r.Variant != records.OracleIdeal })
}

func (rows armRows) trainingTable() table.Table {
	t := table.Table{
		Name: "oracle-training", Title: "Training cost and the recommended reject threshold",
		Columns: []string{"data set", "oracle", "seed", "patterns", "too hard", "states", "time", "threshold", "validation F1", "validation pruned", "patience"},
		Note: "The time is on one thread, with labelling and the graph's embeddings. " +
			"The threshold is the highest at which vf3m-o keeps a mean F1 of 0.98 on the validation patterns. " +
			"The patience is the number of dead states below a state after which a selective search asks about it.",
	}
	for _, r := range rows.models() {
		for _, b := range r.benches {
			m := b.Training
			recommended := make([]table.Cell, 4)
			if m.F1 > 0 {
				recommended = []table.Cell{table.Number(m.Threshold), decimalCell(m.F1), table.Percent(m.Pruned), {}}
			}
			if m.Patience > 0 {
				recommended[3] = table.Int(m.Patience)
			}
			t.Add(append([]table.Cell{table.Text(r.dataset), variantCell(r.Variant), table.Int(b.Seed),
				table.Int(m.Patterns), table.Int(m.Skipped), table.Int(m.States), table.Seconds(m.Seconds)}, recommended...)...)
		}
	}
	return t
}

func armCells(a records.OracleArm) []table.Cell {
	return []table.Cell{table.Text(string(a.Panel)), table.Number(a.X), table.Text(a.Variant), table.Text(a.Attack), table.Text(strconv.FormatBool(a.Refreshed))}
}

func (rows armRows) record() table.Table {
	t := table.Table{Name: "oracle", Columns: []string{"dataset", "panel", "x", "variant", "attack", "refreshed", "algorithm",
		"f1", "worst_f1", "pruned", "new_recall", "call_ratio", "sampled", "search_seconds", "preparation_seconds", "cut"}}
	for _, r := range rows {
		t.Add(append(append([]table.Cell{table.Text(r.dataset)}, armCells(r.OracleArm)...), table.Text(r.Algorithm),
			table.Number(r.f1.value()), table.Number(r.worstF1), table.Number(r.pruned.value()), table.Number(r.newRecall.value()), table.Number(r.callRatio()),
			table.Text(strconv.FormatBool(r.sampled)), table.Number(r.seconds()), table.Number(r.preparation()), table.Int(r.time.Cut))...)
	}
	return t
}

func (o *study) patternRecord() table.Table {
	t := table.Table{Name: "oracle-patterns", Columns: []string{"dataset", "seed", "panel", "x", "variant", "attack", "refreshed",
		"pattern", "vertices", "survey", "matches", "new_matches", "calls", "dead"}}
	for _, b := range o.Benches {
		if len(b.Trials) == 0 {
			continue
		}
		for _, p := range b.Patterns {
			survey, counts := "sampled", []table.Cell{table.Number(p.All.Matches), table.Number(p.All.NewMatches), table.Number(p.All.Calls), table.Number(p.All.Dead)}
			if p.Exact {
				survey = "exact"
			} else if p.Unlabeled {
				survey, counts = "out of steps", make([]table.Cell, len(counts))
			}
			cells := append([]table.Cell{table.Text(b.Dataset), table.Int(b.Seed)}, armCells(b.Trials[0].OracleArm)...)
			t.Add(append(append(cells, table.Text(p.Name), table.Int(p.Vertices), table.Text(survey)), counts...)...)
		}
	}
	return t
}
