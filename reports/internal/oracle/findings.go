package oracle

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// findings speaks of the lesser parts only in a report without the main table.
func (o *study) findings(rows armRows) []string {
	main := rows.in(records.OracleTable)
	if o.Show.Has(records.OracleShowTable) && len(main) > 0 {
		return slices.Concat(main.timeFindings(), joined(main.accuracyFinding()), rows.attackFinding(), rows.removalFinding(o.Removing))
	}
	findings := slices.Concat(rows.attackFinding(), rows.removalFinding(o.Removing), rows.sweepFindings(), rows.ablationFinding())
	if o.Show.Has(records.OracleShowErrors) {
		findings = append(findings, main.perDataset(oracleBackup, records.OracleLearned, "The learned oracle's area under the ROC curve is", ".",
			func(r *armRow) string { return decimalCell(r.area()).Value() })...)
	}
	if o.Show.Has(records.OracleShowInference) {
		findings = append(findings, main.perDataset(oracleDeep, records.OraclePlain, "One prediction takes", ".", func(r *armRow) string {
			return fmt.Sprintf("%s with vector code against %s in plain Go",
				table.Seconds(main.on(r.dataset).find(oracleDeep, records.OracleLearned).perPrediction()), table.Seconds(r.perPrediction()))
		})...)
	}
	return findings
}

// joined makes one finding of sentences that belong together.
func joined(sentences []string) []string {
	if len(sentences) == 0 {
		return nil
	}
	return []string{strings.Join(sentences, " ")}
}

// perDataset lists what one arm measured on each data set that has it.
func (rows armRows) perDataset(algorithm, variant, opening, ending string, measured func(*armRow) string) []string {
	own := list.Where(rows.of(algorithm), func(r *armRow) bool { return r.Variant == variant })
	return page.SentenceOver(list.Map(own, func(r *armRow) string { return measured(r) + " on " + r.dataset }), opening, ending)
}

func (rows armRows) scored() armRows {
	return list.Where(rows, func(r *armRow) bool { return r.f1.n > 0 })
}

// span names the least and the greatest value of one variant of vf3m-d, each with its data set.
func (rows armRows) span(variant string, value func(*armRow) float64, cell func(*armRow) table.Cell) string {
	own := list.Where(rows.of(oracleDeep), func(r *armRow) bool { return r.Variant == variant && !math.IsNaN(value(r)) })
	if len(own) == 0 {
		return ""
	}
	slices.SortStableFunc(own, func(a, b *armRow) int { return cmp.Compare(value(a), value(b)) })
	least, most := own[0], own[len(own)-1]
	switch text := func(r *armRow) string { return cell(r).Value() + " on " + r.dataset }; {
	case least == most:
		return text(least)
	case cell(least).Value() == cell(most).Value():
		return cell(least).Value() + " on every data set"
	default:
		return "between " + text(least) + " and " + text(most)
	}
}

func sentence(opening, measured, ending string) []string {
	if measured == "" {
		return nil
	}
	return []string{opening + " " + measured + ending}
}

func (rows armRows) accuracyFinding() []string {
	f1 := func(variant string) string {
		return rows.span(variant, func(r *armRow) float64 { return r.f1.value() }, (*armRow).f1Cell)
	}
	return slices.Concat(
		sentence("Asked about every state, the learned oracle gives vf3m-d an F1 of", f1(records.OracleLearned), "; 1 means that no match is lost."),
		sentence("Asked selectively, it gives", f1(records.OracleSelective), "."))
}

// clearGain is a speed-up that the noise of timing seldom gives.
const clearGain = 1.1

// timeFindings says where asking pays, and then how much of that is owed to learning.
func (rows armRows) timeFindings() []string {
	variant, how := records.OracleSelective, "Asking selectively"
	if rows.find(oracleDeep, variant).timed == 0 {
		variant, how = records.OracleLearned, "Asking about every state"
	}
	own := list.Where(rows.of(oracleDeep), func(r *armRow) bool { return r.Variant == variant && r.timed > 0 })
	if len(own) == 0 {
		return nil
	}
	best := slices.MaxFunc(own, func(a, b *armRow) int { return cmp.Compare(rows.gain(a).ratio, rows.gain(b).ratio) })
	verdict := how + " pays on no data set"
	if paying := list.Where(own, func(r *armRow) bool { return rows.gain(r).ratio >= clearGain && !r.losesMatches() }); len(paying) > 0 {
		verdict = fmt.Sprintf("%s pays on %d of %s", how, len(paying), page.Counted(len(own), "data set", "data sets"))
	}
	speedUps := rows.span(variant, func(r *armRow) float64 { return rows.gain(r).ratio }, rows.gainCell)
	var beside []string
	for _, other := range []struct {
		row  *armRow
		name string
	}{
		{rows.on(best.dataset).fastestIdeal(), "a free and perfect oracle"},
		{rows.on(best.dataset).find(oracleDeep, records.OracleUnlearned), "the exact forward check with no learning"},
		{rows.on(best.dataset).find(oracleDeep, records.OraclePapersForm), "the oracle paper's form"},
	} {
		if other.row.timed > 0 {
			beside = append(beside, rows.gainCell(other.row).Value()+" for "+other.name)
		}
	}
	return slices.Concat(
		sentence(verdict+": the speed-up of vf3m-d over vf3-opt, which has no oracle, is", speedUps, "."),
		page.SentenceOver(beside, fmt.Sprintf("On %s, where %s of the states are dead, the speed-up is", best.dataset, table.Percent(best.deadShare())), "."))
}

// removalFinding looks at all the matches that are left, since a removal need not create any.
func (rows armRows) removalFinding(removing []string) []string {
	attacked := list.Where(rows.in(records.OracleAttack).of(oracleDeep), func(r *armRow) bool {
		return r.Variant == records.OracleLearned && slices.Contains(removing, r.Attack) && r.f1.n > 0
	})
	if len(attacked) == 0 {
		return nil
	}
	r := slices.MinFunc(attacked, func(a, b *armRow) int { return cmp.Compare(a.f1.value(), b.f1.value()) })
	return []string{fmt.Sprintf("With edges removed, vf3m-d with the learned oracle has a mean F1 of %s where it does worst (%s, %s), over %s with matches left.",
		r.f1Cell().Value(), r.dataset, cmp.Or(attackNames[r.Attack], r.Attack), page.Counted(int(r.f1.n), "pattern", "patterns"))}
}

func (rows armRows) attackFinding() []string {
	attacked := list.Where(rows.in(records.OracleAttack).of(oracleDeep), func(r *armRow) bool { return r.Variant == records.OracleLearned && r.newRecall.n > 0 })
	if len(attacked) == 0 {
		return nil
	}
	r := slices.MinFunc(attacked, func(a, b *armRow) int { return cmp.Compare(a.newRecall.value(), b.newRecall.value()) })
	return []string{fmt.Sprintf("Under attack, vf3m-d with the learned oracle finds %s of a pattern's new matches on average where it does worst (%s, %s), over %s.",
		table.Percent(r.newRecall.value()).Estimated(r.sampled).Value(), r.dataset, cmp.Or(attackNames[r.Attack], r.Attack), page.Counted(int(r.newRecall.n), "pattern", "patterns"))}
}

// sweepFindings has a sentence for each oracle, over all settings that were varied with it.
func (rows armRows) sweepFindings() (findings []string) {
	swept := list.Where(rows.scored(), func(r *armRow) bool {
		return slices.ContainsFunc(sweeps, func(s sweep) bool { return s.panel == r.Panel })
	})
	for _, own := range list.Groups(swept, func(r *armRow) string { return r.Variant }) {
		variant, settings := own[0].Variant, list.Distinct(own, func(r *armRow) string { return string(r.Panel) })
		var lowest []string
		for _, algorithm := range oracleVariants {
			if of := own.of(algorithm); len(of) > 0 {
				r := slices.MinFunc(of, func(a, b *armRow) int { return cmp.Compare(a.f1.value(), b.f1.value()) })
				lowest = append(lowest, r.f1Cell().Value()+" for "+algorithm)
			}
		}
		name := "the oracle “" + variantName(variant) + "”"
		if own[0].Panel == records.OracleErrorRate {
			name = "a noisy oracle at " + variant
		}
		findings = append(findings, page.SentenceOver(lowest, fmt.Sprintf("With %s, the lowest F1 over all values of %s is", name, page.Listed(settings)), ".")...)
	}
	return findings
}

func (rows armRows) ablationFinding() (findings []string) {
	for _, name := range rows.in(records.OracleAblation).datasets() {
		results := list.Map(rows.in(records.OracleAblation).on(name).models(), func(r *armRow) string {
			return fmt.Sprintf("%s for “%s”", decimalCell(r.area()), variantName(r.Variant))
		})
		findings = append(findings, page.SentenceOver(results, "On "+name+", the oracle's area under the ROC curve is", ".")...)
	}
	return findings
}

// sampleCaveats warns of what weakens the means: few patterns, one seed and cut searches.
func (rows armRows) sampleCaveats() (caveats []string) {
	if scored := rows.scored(); len(scored) > 0 {
		fewest := slices.MinFunc(scored, func(a, b *armRow) int { return cmp.Compare(a.f1.n, b.f1.n) })
		if fewest.f1.n < page.EnoughQueries {
			caveats = append(caveats, "The sample is small: some F1 of the oracle study is a mean over only "+page.Counted(int(fewest.f1.n), "pattern", "patterns")+".")
		}
		if !slices.ContainsFunc(scored, func(r *armRow) bool { return len(r.benches) > 1 }) {
			caveats = append(caveats, "The oracle study ran with one seed, so a small difference between two oracles may be the luck of training.")
		}
	}
	var cut, timed int
	for _, r := range rows {
		cut, timed = cut+r.time.Cut, timed+r.timed
	}
	if cut > 0 {
		caveats = append(caveats, fmt.Sprintf("%s of the oracle study's %s timed searches ran into a limit, and enter with their time until then.", table.Int(cut), table.Int(timed)))
	}
	return caveats
}
