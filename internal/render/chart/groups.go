package chart

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/vg"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/internal/stats"
)

func isLong(name string) bool { return len(name) > 8 }

// groupedFrame widens to two columns when the slots would be too thin to read.
func groupedFrame(x string, groups, series []string, palette Palette, note string) *frame {
	f := &frame{width: columnWidth, x: ruler{Axis: Axis{Label: x}}, groups: list.Map(groups, palette.name), note: note}
	if len(groups)*len(series) > 30 || len(groups) > 16 || len(groups) > 5 && len(series) > 1 && slices.ContainsFunc(f.groups, isLong) {
		f.width = pageWidth
	}
	for _, name := range series {
		if look := palette.styles[name]; name != "" {
			f.legend = append(f.legend, entry{palette.name(name), 9, func(p pen, centre vg.Point) {
				p.rectangle(tint(look.colour(), 0.35), look.colour(), centre.Sub(at(4.5, 3.3)), centre.Add(at(4.5, 3.3)))
				p.marker(look, centre, 1.7, false)
			}})
		}
	}
	return f
}

func (b Bars) methods() []string {
	return list.Distinct(b.Bars, func(bar Bar) string { return bar.Series })
}

func (b Bars) data() table.Table {
	t := table.Table{Columns: []string{cmp.Or(b.X, "group"), "series", cmp.Or(b.Y.Label, "value"), "text"}}
	for _, bar := range b.Bars {
		t.Add(table.Text(bar.Group), table.Text(bar.Series), table.Number(bar.Value), table.Text(bar.Text))
	}
	return t
}

func (b Bars) extents() []extent {
	var places []float64
	var textRoom vg.Length
	for _, bar := range b.Bars {
		places = append(places, b.Y.places(bar.Value)...)
		textRoom = max(textRoom, min(40, textWidth(bar.Text, noteSize)))
	}
	base := 0.0
	if b.Y.Scale == Log && len(places) > 0 {
		base = math.Floor(slices.Min(places) + 1e-9)
	}
	if b.Y.Scale != Log && !slices.ContainsFunc(places, func(place float64) bool { return place != 0 }) {
		places = append(places, 1)
	}
	return []extent{b.Y.covering(append(places, base), 0, 0.08+float64(textRoom/(plotHeight-textRoom)))}
}

func (b Bars) layout(palette Palette) drawing {
	groups, series := list.Distinct(b.Bars, func(bar Bar) string { return bar.Group }), b.methods()
	f := groupedFrame(b.X, groups, series, palette, b.Note)
	f.y = palette.fit(b.extents()[0])
	return f.around(func(p pen) {
		for _, bar := range b.Bars {
			x, width := f.slot(slices.Index(groups, bar.Group), slices.Index(series, bar.Series), len(series))
			bar.paint(p, f, palette.styles[bar.Series], x, width)
		}
	})
}

func (b Bar) paint(p pen, f *frame, look style, x, width vg.Length) {
	base := 0.0
	if f.y.Scale == Log {
		base = f.y.low
	}
	top := f.atY(base)
	if place, ok := f.y.place(b.Value); ok {
		p.rectangle(tint(look.colour(), 0.35), look.colour(), at(x-0.42*width, top), at(x+0.42*width, f.atY(place)))
		p.marker(look, at(x, f.atY(place)), min(1.8, 0.3*width), false)
		top = max(top, f.atY(place))
	}
	text := shorten(b.Text, noteSize, 40)
	if textWidth(text, noteSize) <= width {
		p.text(text, ink, noteSize, at(x, top+6), centred)
	} else {
		p.turnedText(text, ink, min(noteSize, width+1), at(x, top+3.5), starting, 90)
	}
}

func (b Boxes) methods() []string {
	return list.Distinct(b.Boxes, func(box Box) string { return box.Series })
}

// quantile returns a place. It interpolates between values, as tables do, but
// on a signed axis between logarithms, so that "over" and "under" are treated alike.
func (a Axis) quantile(sortedPlaces []float64, level float64) float64 {
	if a.Scale != Log {
		return stats.Quantile(sortedPlaces, level)
	}
	values := list.Map(sortedPlaces, func(place float64) float64 { return math.Pow(10, place) })
	return math.Log10(stats.Quantile(values, level))
}

func (b Boxes) sorted(box Box) []float64 {
	return slices.Sorted(slices.Values(b.Y.places(box.Values...)))
}

// quantile returns a place, which is infinite where the unanswered cases decide it.
func (b Boxes) quantile(box Box, level float64) float64 {
	beyond := func(sign int) []float64 { return slices.Repeat([]float64{math.Inf(sign)}, box.Unanswered) }
	high := b.Y.quantile(slices.Concat(b.sorted(box), beyond(1)), level)
	if b.Y.Scale != SignedQError {
		return high
	}
	if low := b.Y.quantile(slices.Concat(beyond(-1), b.sorted(box)), level); level < 0.5 || level == 0.5 && -low > high {
		return low
	}
	return high
}

func (box Box) cases() int { return len(box.Values) + box.Unanswered }

// marks stand above the box.
func (box Box) marks() (marks []string) {
	if box.Unanswered > 0 || box.Incomplete {
		marks = append(marks, table.DoubleDagger)
	}
	if box.Estimated > 0 {
		marks = append(marks, table.Dagger)
	}
	return marks
}

func (b Boxes) data() table.Table {
	t := table.Table{Columns: []string{cmp.Or(b.X, "group"), "series", "n", "estimated", "min", "p5", "p25", "median", "p75", "p95", "max"}}
	for _, box := range b.Boxes {
		n := table.Int(len(b.sorted(box)) + box.Unanswered).Unanswered(slices.Contains(box.marks(), table.DoubleDagger))
		row := []table.Cell{table.Text(box.Group), table.Text(box.Series), n, table.Int(box.Estimated)}
		for _, level := range []float64{0, 0.05, 0.25, 0.5, 0.75, 0.95, 1} {
			value := b.quantile(box, level)
			if b.Y.logarithmic() {
				value = significant(math.Pow(10, value))
			}
			row = append(row, table.Number(value))
		}
		t.Add(row...)
	}
	return t
}

func (b Boxes) extents() []extent {
	var places []float64
	room := 0.04
	for _, box := range b.Boxes {
		places = append(places, b.Y.places(box.Values...)...)
		room = max(room, 0.04+0.06*float64(len(box.marks())))
	}
	return []extent{b.Y.covering(places, 0.04, room)}
}

func (b Boxes) layout(palette Palette) drawing {
	groups, series := list.Distinct(b.Boxes, func(box Box) string { return box.Group }), b.methods()
	f := groupedFrame(b.X, groups, series, palette, b.Note)
	if slices.ContainsFunc(b.Boxes, func(box Box) bool { return len(box.Values) > 0 && box.cases() < fewestForBox }) {
		f.note += " Under " + strconv.Itoa(fewestForBox) + " values: no box, but each value and the median."
	}
	f.y = palette.fit(b.extents()[0])
	return f.around(func(p pen) {
		for _, box := range b.Boxes {
			x, width := f.slot(slices.Index(groups, box.Group), slices.Index(series, box.Series), len(series))
			b.paintBox(p, f, palette.styles[box.Series], x, min(0.39*width, 7), box)
			for i, mark := range box.marks() {
				centre := at(x, f.area.Max.Y-4-7*vg.Length(i))
				if box.Unanswered > 0 { // the whisker may run through the mark
					centre.Y -= 3
					p.rectangle(white, nil, centre.Sub(at(2, 3.5)), centre.Add(at(2, 3.5)))
				}
				p.text(mark, ink, noteSize, centre, centred)
			}
		}
	})
}

// fewestForBox keeps a handful of values from passing for quartiles and percentiles.
const fewestForBox = 8

func paintValues(p pen, f *frame, look style, x, half, median vg.Length, sorted []float64) {
	p.line(tint(look.colour(), 0.35), 0.6, at(x, f.atY(sorted[0])), at(x, f.atY(sorted[len(sorted)-1])))
	for _, place := range sorted {
		p.polygon(look.colour(), nil, scaled(markers[circle], at(x, f.atY(place)), 0.9)...)
	}
	p.line(look.colour(), 1, at(x-half, median), at(x+half, median))
	p.marker(look, at(x, median), min(1.9, 0.75*half), false)
}

func (b Boxes) paintBox(p pen, f *frame, look style, x, half vg.Length, box Box) {
	sorted := b.sorted(box)
	y := func(level float64) vg.Length { return f.atY(b.quantile(box, level)) }
	switch {
	case len(sorted) == 0 && box.Unanswered > 0:
		p.marker(look, at(x, y(0.5)), min(1.9, 0.75*half), false)
		return
	case len(sorted) == 0:
		return
	case len(sorted)+box.Unanswered < fewestForBox:
		paintValues(p, f, look, x, half, y(0.5), sorted)
		return
	}
	c, bottom, top := look.colour(), y(0.05), y(0.95)
	p.line(c, 0.6, at(x-half/2, bottom), at(x+half/2, bottom), at(x, bottom), at(x, top), at(x-half/2, top), at(x+half/2, top))
	p.rectangle(tint(c, 0.35), c, at(x-half, y(0.25)), at(x+half, y(0.75)))
	p.line(c, 1, at(x-half, y(0.5)), at(x+half, y(0.5)))
	p.marker(look, at(x, y(0.5)), min(1.7, 0.75*half), false)
	last := vg.Length(-1)
	for _, place := range sorted {
		if dot := f.atY(place); (dot < bottom-1e-6 || dot > top+1e-6) && dot-last > 0.6 {
			p.polygon(c, nil, scaled(star(3, 1, 1, 0), at(x, dot), 0.7)...)
			last = dot
		}
	}
}

// significant drops the noise that a round trip through logarithms adds.
func significant(x float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 12, 64), 64)
	return rounded
}
