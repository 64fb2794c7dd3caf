package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/countercheck/countercheck/internal/render/table"
)

// ruler is an axis fitted to its data. Its places are values, or their logarithms to base 10.
type ruler struct {
	Axis
	low, high float64
	ticks     []tick
}

// tick is a minor one if it has no label.
type tick struct {
	place        float64
	label, power string
}

func (a Axis) logarithmic() bool { return a.Scale == Log || a.Scale == SignedQError }

// place reports false for a value that the axis cannot show.
func (a Axis) place(value float64) (float64, bool) {
	if a.logarithmic() {
		value = math.Log10(value)
	}
	return value, math.Abs(value) < 1e300
}

func (a Axis) places(values ...float64) []float64 {
	var places []float64
	for _, value := range values {
		if place, ok := a.place(value); ok {
			places = append(places, place)
		}
	}
	return places
}

// extent is the places that an axis must show, with room below and above them as shares of their span.
type extent struct {
	Axis
	covered      []float64
	below, above float64
}

func (a Axis) covering(places []float64, below, above float64) extent {
	if a.Min != a.Max {
		places = append(slices.Clone(places), a.places(a.Min, a.Max)...)
	}
	if len(places) > 0 {
		places = []float64{slices.Min(places), slices.Max(places)}
	}
	return extent{a, places, below, above}
}

func (e extent) including(other extent) extent {
	return e.covering(slices.Concat(e.covered, other.covered), max(e.below, other.below), max(e.above, other.above))
}

func (e extent) fit() ruler {
	a, places, below, above := e.Axis, e.covered, e.below, e.above
	if len(places) == 0 {
		places = []float64{0, 1}
	}
	low, high := slices.Min(places), slices.Max(places)
	switch {
	case a.Scale == SignedQError: // both sides keep room for their word
		side := max(0.33, (max(high, 0)-min(low, 0))/6)
		low, high = min(low, -side), max(high, side)
	case a.Scale == Log && high-low < 0.3:
		if low != 0 { // 1 is the floor of q-errors
			low = (low+high)/2 - 0.15
		}
		high = low + 0.3
	case high-low <= 1e-9*math.Abs(high):
		half := max(math.Abs(high)/10, 0.5)
		if a.Scale == Percent {
			half = 0.05
		}
		if high += half; a.Scale != Percent || low != 0 { // no share is negative
			low -= half
		}
	}
	r := ruler{Axis: a, low: low - below*(high-low), high: high + above*(high-low)}
	if a.logarithmic() {
		r.ticks = r.logTicks()
	} else {
		r.ticks = r.linearTicks(r.low, r.high)
	}
	return r
}

// share returns how far along the axis a place lies, from 0 to 1.
func (r ruler) share(place float64) vg.Length {
	return vg.Length(min(1, max(0, (place-r.low)/(r.high-r.low))))
}

// roundStep returns the smallest of 1, 2, 5, 10, ... times a power of ten that is at least x.
func roundStep(x float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(x)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*unit >= x {
			return factor * unit
		}
	}
	return 10 * unit
}

func (r ruler) linearTicks(low, high float64) []tick {
	step := roundStep((high - low) / 6.5)
	var ticks []tick
	for i := math.Ceil(low/step - 1e-9); i*step <= high+step*1e-9 && len(ticks) < 10; i++ {
		if r.Scale == Percent && i*step > 1.001 && high < 1.25 {
			break // room for text above the bars is not a share
		}
		ticks = append(ticks, r.tickAt(i*step))
	}
	return ticks
}

func (r ruler) tickAt(value float64) tick {
	place, _ := r.place(value)
	suffix := ""
	if r.Scale == Percent {
		value, suffix = 100*value, "%"
	}
	value = significant(value)
	size := math.Abs(value)
	switch {
	case size == 0:
		return tick{place: place, label: "0" + suffix}
	case size >= 1e6 || size < 1e-4:
		lead, power, _ := strings.Cut(strconv.FormatFloat(value, 'e', -1, 64), "e")
		exponent, _ := strconv.Atoi(power)
		if suffix == "" {
			return tick{place, strings.TrimPrefix(minus(lead)+"×10", "1×"), minus(strconv.Itoa(exponent))}
		}
		return tick{place: place, label: minus(lead + "e" + strconv.Itoa(exponent) + suffix)}
	case size >= 1000 && value == math.Trunc(value):
		return tick{place: place, label: minus(table.Format(value)) + suffix}
	}
	return tick{place: place, label: minus(strconv.FormatFloat(value, 'f', -1, 64)) + suffix}
}

func minus(s string) string { return strings.ReplaceAll(s, "-", "−") }

func (r ruler) logTicks() []tick {
	if r.Scale == Log {
		return r.decades(r.low, r.high)
	}
	ticks := r.decades(0, r.high)
	for _, t := range r.decades(0, -r.low)[1:] {
		t.place = -t.place
		ticks = append(ticks, t)
	}
	return ticks
}

// decades returns the ticks from low to high, as dense as the whole ruler allows.
func (r ruler) decades(low, high float64) []tick {
	span := r.high - r.low
	if r.Scale == Log && span < 0.9 {
		return r.linearTicks(math.Pow(10, low), math.Pow(10, min(high, 299)))
	}
	step := max(1, int(roundStep(span/9.5)))
	powers := max(r.high, -r.low) >= 4 || span > 8
	var ticks []tick
	for decade := int(math.Floor(low)); decade <= int(math.Ceil(high)); decade++ {
		for digit := 1; digit <= 9; digit++ {
			t := tick{place: float64(decade) + math.Log10(float64(digit))}
			switch {
			case t.place < low-1e-9 || t.place > high+1e-9:
				continue
			case digit == 1 && decade%step == 0 && powers && decade != 0 && decade != 1:
				t.label, t.power = "10", minus(strconv.Itoa(decade))
			case digit == 1 && decade%step == 0, span < 2.4 && (digit == 2 || digit == 5):
				t = r.tickAt(float64(digit) * math.Pow10(decade))
			case digit > 1 && span > 5, span > 40:
				continue
			}
			ticks = append(ticks, t)
			if span < 0.9 && t.place == 0 { // a signed axis would have only 1 and 2
				ticks = append(ticks, r.tickAt(1.5))
			}
		}
	}
	return ticks
}

// tickValues puts the ticks on the values themselves if they are a few whole
// numbers that lie well apart, as query sizes and budgets do. It reports whether it did.
func (r *ruler) tickValues(values []float64) bool {
	values = slices.Compact(slices.Sorted(slices.Values(values)))
	if len(values) == 0 || len(values) > 10 || r.Scale == Percent || r.Scale == SignedQError || r.Min != r.Max {
		return false
	}
	var ticks []tick
	for i, value := range values {
		t := r.tickAt(value)
		if value != math.Trunc(value) || i > 0 && 180*(r.share(t.place)-r.share(ticks[i-1].place)) < t.width()+3 {
			return false
		}
		ticks = append(ticks, t)
	}
	r.ticks = ticks
	return true
}

const powerSize = smallSize * 0.78

func (t tick) width() vg.Length { return textWidth(t.label, smallSize) + textWidth(t.power, powerSize) }

func (t tick) draw(p pen, anchor vg.Point, align vg.Length) {
	anchor.X -= align * t.width()
	p.text(t.label, ink, smallSize, anchor, starting)
	p.text(t.power, ink, powerSize, anchor.Add(at(textWidth(t.label, smallSize), 2.4)), starting)
}
