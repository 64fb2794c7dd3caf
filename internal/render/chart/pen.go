package chart

import (
	"image/color"
	"math"
	"strings"
	"sync"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/font/liberation"
	"gonum.org/v1/plot/vg"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/render/table"
)

// Text sizes, in points on paper.
const (
	labelSize vg.Length = 8
	smallSize vg.Length = 7
	noteSize  vg.Length = 6.5
)

var fonts = sync.OnceValue(func() *font.Cache { return font.NewCache(liberation.Collection()) })

func face(size vg.Length) font.Face {
	return fonts().Lookup(font.Font{Typeface: "Liberation", Variant: "Sans"}, size)
}

func textWidth(s string, size vg.Length) vg.Length {
	f := face(size)
	return f.Width(table.Plain(s))
}

// shorten cuts the middle out of text that is too wide, since names often differ at their ends.
func shorten(s string, size, width vg.Length) string {
	if textWidth(s, size) <= width {
		return s
	}
	runes := []rune(s)
	for keep := min(len(runes)/2, 60); keep > 0; keep-- {
		if short := string(runes[:keep]) + "…" + string(runes[len(runes)-keep:]); textWidth(short, size) <= width {
			return short
		}
	}
	return "…"
}

func wrap(s string, size, width vg.Length) []string {
	var lines []string
	for _, word := range strings.Fields(s) {
		if last := len(lines) - 1; last >= 0 && textWidth(lines[last]+" "+word, size) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, shorten(word, size, width))
		}
	}
	return lines
}

// pen draws the few shapes that charts are made of.
type pen struct{ vg.Canvas }

func at(x, y vg.Length) vg.Point { return vg.Point{X: x, Y: y} }

func path(points []vg.Point) vg.Path {
	var p vg.Path
	p.Move(points[0])
	for _, point := range points[1:] {
		p.Line(point)
	}
	return p
}

func (p pen) line(c color.Color, width vg.Length, points ...vg.Point) {
	if len(points) > 1 {
		p.SetColor(c)
		p.SetLineWidth(width)
		p.Stroke(path(points))
	}
}

func (p pen) dashed(c color.Color, width vg.Length, points ...vg.Point) {
	p.SetLineDash([]vg.Length{3, 2}, 0)
	p.line(c, width, points...)
	p.SetLineDash(nil, 0)
}

// polygon leaves out the outline if edge is nil.
func (p pen) polygon(fill, edge color.Color, points ...vg.Point) {
	outline := path(points)
	outline.Close()
	p.SetColor(fill)
	p.Fill(outline)
	if edge != nil {
		p.SetColor(edge)
		p.SetLineWidth(0.6)
		p.Stroke(outline)
	}
}

func (p pen) rectangle(fill, edge color.Color, a, b vg.Point) {
	p.polygon(fill, edge, a, at(b.X, a.Y), b, at(a.X, b.Y))
}

func scaled(outline []vg.Point, centre vg.Point, radius vg.Length) []vg.Point {
	return list.Map(outline, func(point vg.Point) vg.Point { return centre.Add(point.Scale(radius)) })
}

func (p pen) marker(s style, centre vg.Point, radius vg.Length, hollow bool) {
	if hollow {
		p.polygon(white, s.colour(), scaled(s.marker(), centre, radius)...)
	} else {
		p.polygon(s.colour(), nil, scaled(s.marker(), centre, radius*1.1)...)
	}
}

// Where text lies relative to its anchor, as a share of its width.
const (
	starting vg.Length = 0
	centred  vg.Length = 0.5
	ending   vg.Length = 1
)

// text centres its capitals vertically on the anchor.
func (p pen) text(s string, c color.Color, size vg.Length, anchor vg.Point, align vg.Length) {
	if s != "" {
		p.SetColor(c)
		p.FillString(face(size), anchor.Sub(at(align*textWidth(s, size), 0.35*size)), table.Plain(s))
	}
}

func (p pen) turnedText(s string, c color.Color, size vg.Length, anchor vg.Point, align vg.Length, degrees float64) {
	p.Push()
	p.Translate(anchor)
	p.Rotate(degrees * math.Pi / 180)
	p.text(s, c, size, vg.Point{}, align)
	p.Pop()
}
