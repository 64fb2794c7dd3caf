package oracle

import (
	"cmp"
	"fmt"
	"math"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
)

// runningMean is NaN until it has a value.
type runningMean struct{ sum, n float64 }

func (m *runningMean) add(x float64) { m.sum, m.n = m.sum+x, m.n+1 }
func (m runningMean) value() float64 { return m.sum / m.n }

// armRow pools one arm on one data set over patterns and seeds.
type armRow struct {
	dataset string
	records.OracleArm
	benches []*records.OracleBench

	f1, pruned, newRecall, logCallRatio runningMean
	worstF1                             float64
	sampled                             bool

	time  records.OracleTime
	timed int // patterns
}

type armRows []*armRow

func (o *study) rows() (armRows, error) {
	type key struct {
		dataset string
		arm     records.OracleArm
	}
	var rows armRows
	known := map[key]*armRow{}
	for i := range o.Benches {
		b := &o.Benches[i]
		for _, t := range b.Trials {
			if len(t.Outcomes) != 0 && len(t.Outcomes) != len(b.Patterns) {
				return nil, fmt.Errorf("oracle records of %s: %d outcomes for %d patterns", b.Dataset, len(t.Outcomes), len(b.Patterns))
			}
			row := known[key{b.Dataset, t.OracleArm}]
			if row == nil {
				row = &armRow{dataset: b.Dataset, OracleArm: t.OracleArm, worstF1: math.NaN()}
				known[key{b.Dataset, t.OracleArm}], rows = row, append(rows, row)
			}
			row.add(b, t)
		}
	}
	return rows, nil
}

// f1Of needs no precision, which is 1 because every match is verified.
func f1Of(found, all float64) float64 { return 2 * found / (found + all) }

func (r *armRow) add(b *records.OracleBench, t records.OracleTrial) {
	r.benches = append(r.benches, b)
	for i, found := range t.Outcomes {
		all := b.Patterns[i].All
		if b.Patterns[i].Unlabeled {
			continue
		}
		r.sampled = r.sampled || !b.Patterns[i].Exact
		r.logCallRatio.add(math.Log(found.Calls / (all.Calls - all.Dead)))
		if all.Matches > 0 {
			f1 := f1Of(found.Matches, all.Matches)
			if r.f1.add(f1); !(f1 >= r.worstF1) {
				r.worstF1 = f1
			}
		}
		if all.Dead > 0 {
			r.pruned.add(1 - found.Dead/all.Dead)
		}
		if all.NewMatches > 0 {
			r.newRecall.add(found.NewMatches / all.NewMatches)
		}
	}
	if t.Time != nil {
		r.timed += t.Time.Patterns
		r.time.Search += t.Time.Search
		r.time.Preparation += t.Time.Preparation
		r.time.Cut += t.Time.Cut
		r.time.Predictions += t.Time.Predictions
		r.time.Predicting += t.Time.Predicting
	}
}

func (r *armRow) seconds() float64       { return r.time.Search / float64(r.timed) }
func (r *armRow) preparation() float64   { return r.time.Preparation / float64(r.timed) }
func (r *armRow) perPrediction() float64 { return r.time.Predicting / float64(r.time.Predictions) }
func (r *armRow) callRatio() float64     { return math.Exp(r.logCallRatio.value()) }

// overSeeds averages something of the row's benches, leaving out NaN.
func (r *armRow) overSeeds(of func(*records.OracleBench) float64) float64 {
	var m runningMean
	for _, b := range r.benches {
		if x := of(b); !math.IsNaN(x) {
			m.add(x)
		}
	}
	return m.value()
}

func orNaN(x *float64) float64 {
	if x == nil {
		return math.NaN()
	}
	return *x
}

func (r *armRow) area() float64 {
	return r.overSeeds(func(b *records.OracleBench) float64 { return orNaN(b.Errors.Area) })
}

func (r *armRow) depthArea() float64 {
	return r.overSeeds(func(b *records.OracleBench) float64 { return orNaN(b.Errors.DepthArea) })
}

func (r *armRow) trainingSeconds() float64 {
	return r.overSeeds(func(b *records.OracleBench) float64 { return b.Training.Seconds })
}

// errors adds up the weights of all seeds.
func (r *armRow) errors() (sum records.OracleErrors) {
	for _, b := range r.benches {
		for i := range sum.Valid {
			sum.Valid[i] += b.Errors.Valid[i]
			sum.Dead[i] += b.Errors.Dead[i]
			sum.ConfidenceSum[i] += b.Errors.ConfidenceSum[i]
		}
		for i, d := range b.Errors.Depths {
			if i == len(sum.Depths) {
				sum.Depths = append(sum.Depths, records.OracleDepth{})
			}
			addDepth(&sum.Depths[i], d)
		}
		sum.BelowRejected += b.Errors.BelowRejected
		sum.Revived += b.Errors.Revived
	}
	return sum
}

func addDepth(d *records.OracleDepth, other records.OracleDepth) {
	d.Valid, d.Dead = d.Valid+other.Valid, d.Dead+other.Dead
	d.FalseNegatives, d.FalsePositives = d.FalseNegatives+other.FalseNegatives, d.FalsePositives+other.FalsePositives
}

// deadShare is the mean share of vf3-opt's calls that are dead states: all that an oracle can save.
func (r *armRow) deadShare() float64 {
	var m runningMean
	for _, b := range r.benches {
		for _, p := range b.Patterns {
			if !p.Unlabeled {
				m.add(p.All.Dead / p.All.Calls)
			}
		}
	}
	return m.value()
}

func (rows armRows) in(panel records.OraclePanel) armRows {
	return list.Where(rows, func(r *armRow) bool { return r.Panel == panel })
}

func (rows armRows) on(dataset string) armRows {
	return list.Where(rows, func(r *armRow) bool { return r.dataset == dataset })
}

func (rows armRows) of(algorithm string) armRows {
	return list.Where(rows, func(r *armRow) bool { return r.Algorithm == algorithm })
}

// find returns an empty row, whose figures are NaN, if there is no such row.
func (rows armRows) find(algorithm, variant string) *armRow {
	r, _ := list.Find(rows, func(r *armRow) bool { return r.Algorithm == algorithm && r.Variant == variant })
	return cmp.Or(r, new(armRow))
}

// beside returns the row that differs from r in its algorithm alone.
func (rows armRows) beside(r *armRow, algorithm string) *armRow {
	return list.Where(rows, func(other *armRow) bool {
		return other.dataset == r.dataset && other.Panel == r.Panel && other.X == r.X && other.Attack == r.Attack && other.Refreshed == r.Refreshed
	}).find(algorithm, r.Variant)
}

func (rows armRows) datasets() []string {
	return list.Distinct(rows, func(r *armRow) string { return r.dataset })
}
