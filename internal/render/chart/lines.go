package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/render/table"
)

// Cactus returns the series of a cactus plot: how many cases (Y) finished within a time (X).
// Pass the seconds of the finished cases, and use a Log scale for X.
func Cactus(name string, seconds []float64) Series {
	s := Series{Name: name, Stroke: Steps}
	for i, x := range slices.Sorted(slices.Values(seconds)) {
		s.Points = append(s.Points, Point{X: x, Y: float64(i + 1)})
	}
	return s
}

func (s Series) method() string { return cmp.Or(s.Method, s.Name) }

func (l Lines) methods() []string {
	return list.Distinct(l.Series, Series.method)
}

func (l Lines) data() table.Table {
	t := table.Table{Columns: []string{"series", cmp.Or(l.X.Label, "x"), cmp.Or(l.Y.Label, "y")}}
	for _, s := range l.Series {
		for _, p := range s.Points {
			t.Add(table.Text(s.Name), table.Number(p.X), p.cell())
		}
	}
	return t
}

func (p Point) cell() table.Cell {
	cell := table.Number(p.Y).Estimated(p.Estimated).Unanswered(p.Unanswered)
	if p.hasInterval() {
		return cell.Within(table.Number(p.Low), table.Number(p.High))
	}
	return cell
}

func (l Lines) visible(s Series) []Point {
	return slices.DeleteFunc(slices.Clone(s.Points), func(p Point) bool {
		atTop := p.Unanswered && math.IsInf(p.Y, 1)
		return len(l.X.places(p.X)) == 0 || len(l.Y.places(p.Y)) == 0 && !atTop
	})
}

func (l Lines) points() []Point { return slices.Concat(list.Map(l.Series, l.visible)...) }

func (p Point) hasInterval() bool { return p.Low < p.High }

func (l Lines) extents() []extent {
	var xs, ys []float64
	room := 0.05
	for _, p := range l.points() {
		xs, ys = append(xs, p.X), append(ys, p.Y)
		if p.Unanswered {
			room = 0.2 // sets what lies beyond the axis apart from the largest value
		}
		if p.hasInterval() {
			ys = append(ys, p.Low, p.High)
		}
	}
	return []extent{l.X.covering(l.X.places(xs...), 0.04, 0.04), l.Y.covering(l.Y.places(ys...), 0.04, room)}
}

func (l Lines) layout(palette Palette) drawing {
	f := &frame{width: columnWidth, note: l.Note}
	reach := vg.Length(5.5) // of a line in the legend; dashes need more to show beside the marker
	if slices.ContainsFunc(l.Series, func(s Series) bool { return s.Stroke == Dashed }) {
		reach = 9
	}
	for i, s := range l.Series {
		if s.Name != "" && !slices.ContainsFunc(l.Series[:i], func(other Series) bool { return other.Name == s.Name }) {
			f.legend = append(f.legend, entry{palette.name(s.Name), 2 * reach, func(p pen, centre vg.Point) {
				s.join(p, palette.styles[s.method()], centre.Sub(at(reach, 0)), centre.Add(at(reach, 0)))
				p.marker(palette.styles[s.method()], centre, 2, false)
			}})
		}
	}
	extents, points := l.extents(), l.points()
	f.x, f.y = palette.fit(extents[0]), palette.fit(extents[1])
	dodge := f.x.tickValues(list.Map(points, func(p Point) float64 { return p.X })) && slices.ContainsFunc(points, Point.hasInterval)
	var shifts map[spot]vg.Length
	if !dodge {
		if shifts = l.sideBySide(f); len(shifts) > 0 {
			f.note += " Overlaps are set side by side."
		}
	}
	return f.around(func(p pen) {
		l.paintGuides(p, f)
		for i, s := range l.Series {
			s.Points = l.visible(s)
			phase := (vg.Length(i) + 0.5) / vg.Length(len(l.Series))
			p.Push()
			if dodge { // intervals at the same X would hide each other
				p.Translate(at((phase-0.5)*min(8, 1.6*vg.Length(len(l.Series))), 0))
			}
			s.paint(p, f, palette.styles[s.method()], phase, func(point int) vg.Length { return shifts[spot{i, point}] })
			p.Pop()
		}
	})
}

// fewPoints is the most points of a series that all get a marker.
const fewPoints = 14

func (s Series) markerRadius() vg.Length {
	if s.Stroke == Scatter && len(s.Points) <= fewPoints {
		return 2.8
	}
	return 2
}

// spot names a visible point of a series.
type spot struct{ series, point int }

// sideBySide returns how far to move the markers of methods that coincide, since
// a method that another one covers would seem to be missing. Lines stay in place.
func (l Lines) sideBySide(f *frame) map[spot]vg.Length {
	type pile struct {
		centre  vg.Point
		methods []string
		spots   []spot
	}
	left, right := f.sideMargins()
	var piles []pile
	for i, s := range l.Series {
		points := l.visible(s)
		if len(points) > fewPoints {
			continue
		}
		for j, point := range points {
			y, _ := l.Y.place(point.Y)
			centre := at(f.x.share(l.X.places(point.X)[0])*(right-left), f.y.share(y)*plotHeight)
			k := slices.IndexFunc(piles, func(p pile) bool { return distance(p.centre, centre) < 0.75*s.markerRadius() })
			if k < 0 {
				k, piles = len(piles), append(piles, pile{centre: centre})
			}
			piles[k].spots = append(piles[k].spots, spot{i, j})
			piles[k].methods = list.Including(piles[k].methods, s.method())
		}
	}
	shifts := map[spot]vg.Length{}
	for _, p := range slices.DeleteFunc(piles, func(p pile) bool { return len(p.methods) < 2 }) {
		n := vg.Length(len(p.methods))
		for _, where := range p.spots {
			s := l.Series[where.series]
			shifts[where] = (vg.Length(slices.Index(p.methods, s.method())) - (n-1)/2) * min(2*s.markerRadius(), 16/n)
		}
	}
	return shifts
}

func (l Lines) paintGuides(p pen, f *frame) {
	if low, high := max(f.x.low, f.y.low), min(f.x.high, f.y.high); l.Diagonal && low < high {
		p.dashed(faint, 0.6, at(f.atX(low), f.atY(low)), at(f.atX(high), f.atY(high)))
	}
	for _, mark := range l.Marks {
		if place, ok := l.X.place(mark.X); ok && place >= f.x.low && place <= f.x.high {
			x := f.atX(place)
			p.dashed(faint, 0.6, at(x, f.area.Min.Y), at(x, f.area.Max.Y))
			p.turnedText(mark.Label, faint, noteSize, at(x-4, f.area.Max.Y-1), ending, 90)
		}
	}
}

func (s Series) join(p pen, look style, points ...vg.Point) {
	switch s.Stroke {
	case Solid:
		p.line(look.colour(), 1, points...)
	case Dashed:
		p.dashed(look.colour(), 1, points...)
	case Steps:
		var corners []vg.Point
		for i, point := range points {
			if i > 0 {
				corners = append(corners, at(point.X, points[i-1].Y))
			}
			corners = append(corners, point)
		}
		p.line(look.colour(), 1, corners...)
	}
}

// paint spaces the markers of a long series out; phase keeps those of different series apart.
func (s Series) paint(p pen, f *frame, look style, phase vg.Length, shift func(point int) vg.Length) {
	const markerSpacing = 40
	var line []vg.Point
	var marked []int
	spots := make([]vg.Point, len(s.Points))
	untilMarker := phase * markerSpacing
	for i, point := range s.Points {
		x, _ := f.x.place(point.X)
		y, _ := f.y.place(point.Y)
		spots[i] = at(f.atX(x), f.atY(y))
		if i > 0 {
			untilMarker -= distance(spots[i], spots[i-1])
		}
		if untilMarker <= 0 || len(spots) <= fewPoints || s.Stroke == Scatter || point.Estimated || point.Unanswered {
			marked, untilMarker = append(marked, i), markerSpacing
		}
		if i == 0 || i == len(spots)-1 || distance(spots[i], line[len(line)-1]) > 0.25 {
			line = append(line, spots[i])
		}
	}
	s.join(p, look, line...)
	for _, i := range marked {
		f.paintInterval(p, tint(look.colour(), 0.7), spots[i].X, s.Points[i].Low, s.Points[i].High)
	}
	for _, i := range marked {
		p.marker(look, spots[i].Add(at(shift(i), 0)), s.markerRadius(), s.Points[i].Estimated)
		if math.IsInf(s.Points[i].Y, 1) { // or it would be read off the axis
			p.text("∞"+table.DoubleDagger, ink, labelSize, spots[i].Add(at(shift(i)+2, -8)), centred)
		} else if s.Points[i].Unanswered {
			p.text(table.DoubleDagger, ink, noteSize, spots[i].Add(at(shift(i)+4.5, -3.5)), centred)
		}
	}
}

func (f *frame) paintInterval(p pen, c color.Color, x vg.Length, low, high float64) {
	if !(low < high) {
		return
	}
	bottom, top := f.area.Min.Y, f.area.Max.Y // for ends that the axis cannot show
	if place, ok := f.y.place(low); ok {
		bottom = f.atY(place)
	}
	if place, ok := f.y.place(high); ok {
		top = f.atY(place)
	}
	p.line(c, 0.6, at(x-1.2, bottom), at(x+1.2, bottom), at(x, bottom), at(x, top), at(x-1.2, top), at(x+1.2, top))
}
