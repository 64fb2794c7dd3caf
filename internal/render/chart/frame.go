package chart

import (
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/countercheck/countercheck/internal/list"
)

// Sizes on paper, in points.
const (
	columnWidth vg.Length = 240 // fits the columns of ACM, IEEE and VLDB papers unscaled
	pageWidth   vg.Length = 504
	plotHeight  vg.Length = 132
	legendRow   vg.Length = 10
	noteRow     vg.Length = 8
	margin      vg.Length = 3
)

// drawing is a chart that is ready to be painted on any canvas of its size.
type drawing struct {
	width, height vg.Length
	paint         func(pen)
}

// frame is what surrounds the data: legend, axes and note. Its X axis is a ruler or a row of groups.
type frame struct {
	width  vg.Length
	x, y   ruler
	groups []string
	legend []entry
	note   string

	area vg.Rectangle // set by around
}

type entry struct {
	name   string
	width  vg.Length // of the swatch
	swatch func(p pen, centre vg.Point)
}

func (f *frame) atY(place float64) vg.Length { return f.area.Min.Y + f.y.share(place)*plotHeight }

func (f *frame) atX(place float64) vg.Length { return f.area.Min.X + f.x.share(place)*f.area.Size().X }

func (f *frame) groupWidth() vg.Length { return f.area.Size().X / vg.Length(max(1, len(f.groups))) }

// slot returns the centre and the width of a series' place in a group.
func (f *frame) slot(group, series, of int) (centre, width vg.Length) {
	width = min(0.86*f.groupWidth()/vg.Length(of), 24)
	middle := f.area.Min.X + (vg.Length(group)+0.5)*f.groupWidth()
	return middle + (vg.Length(series)-vg.Length(of-1)/2)*width, width
}

// around lays the frame out, and returns it as a drawing with data inside.
func (f *frame) around(data func(pen)) drawing {
	f.area.Min.X, f.area.Max.X = f.sideMargins()
	notes := wrap(f.note, noteSize, f.width-2*margin)
	labelY := margin + vg.Length(len(notes))*noteRow + 5
	if len(notes) > 0 {
		labelY += 3
	}
	f.area.Min.Y = labelY + 9 + f.groupLabelHeight()
	if f.x.Label == "" {
		f.area.Min.Y -= 11
	}
	f.area.Max.Y = f.area.Min.Y + plotHeight
	rows := f.legendRows()
	height := f.area.Max.Y + 5 + vg.Length(len(rows))*legendRow + margin
	return drawing{f.width, height, func(p pen) {
		f.paintGroups(p)
		f.paintX(p)
		f.paintY(p)
		data(p)
		p.line(ink, 0.6, at(f.area.Min.X, f.area.Max.Y), f.area.Min, at(f.area.Max.X, f.area.Min.Y))
		p.text(shorten(f.x.Label, labelSize, f.area.Size().X), ink, labelSize, at((f.area.Min.X+f.area.Max.X)/2, labelY), centred)
		paintNotes(p, notes)
		for i, row := range rows {
			f.paintLegendRow(p, row, height-margin-(vg.Length(i)+0.5)*legendRow)
		}
	}}
}

func paintNotes(p pen, lines []string) {
	for i, line := range lines {
		p.text(line, faint, noteSize, at(margin, margin+(vg.Length(len(lines)-i)-0.6)*noteRow), starting)
	}
}

func (f *frame) yLabel() []string {
	lines := wrap(f.y.Label, labelSize, plotHeight+10)
	return lines[:min(len(lines), 3)]
}

func (f *frame) sideMargins() (left, right vg.Length) {
	for _, t := range f.y.ticks {
		left = max(left, t.width())
	}
	right = f.width - margin - 6
	if f.y.Scale == SignedQError {
		right -= 4
	}
	return left + margin + 9*vg.Length(len(f.yLabel())) + 7, right
}

// groupLines breaks a group's name into lines, and reports false if it fits only when slanted.
func (f *frame) groupLines(name string) ([]string, bool) {
	const hyphen = "- " // lets a line end there
	if textWidth(name, smallSize) <= f.groupWidth()-2 {
		return []string{name}, true
	}
	loose := strings.ReplaceAll(name, "-", hyphen)
	lines := wrap(loose, smallSize, f.groupWidth()-2)
	fits := len(lines) <= 3 && slices.Equal(strings.Fields(strings.Join(lines, " ")), strings.Fields(loose))
	return list.Map(lines, func(line string) string { return strings.ReplaceAll(line, hyphen, "-") }), fits
}

func (f *frame) slanted() bool {
	for _, name := range f.groups {
		if _, ok := f.groupLines(name); !ok {
			return true
		}
	}
	return false
}

const slantedWidth vg.Length = 56

func (f *frame) groupLabelHeight() vg.Length {
	height, slanted := vg.Length(9), f.slanted()
	for _, name := range f.groups {
		if slanted {
			height = max(height, 6+0.62*min(slantedWidth, textWidth(name, smallSize)))
		} else {
			lines, _ := f.groupLines(name)
			height = max(height, 1+8*vg.Length(len(lines)))
		}
	}
	return height
}

func (f *frame) paintGroups(p pen) {
	slanted := f.slanted()
	for i, name := range f.groups {
		left := f.area.Min.X + vg.Length(i)*f.groupWidth()
		if i%2 == 1 {
			p.rectangle(band, nil, at(left, f.area.Min.Y), at(left+f.groupWidth(), f.area.Max.Y))
		}
		anchor := at(left+f.groupWidth()/2, f.area.Min.Y-7)
		if slanted {
			p.turnedText(shorten(name, smallSize, slantedWidth), ink, smallSize, anchor.Add(at(2, 2)), ending, 38)
			continue
		}
		lines, _ := f.groupLines(name)
		for row, line := range lines {
			p.text(line, ink, smallSize, anchor.Sub(at(0, 8*vg.Length(row))), centred)
		}
	}
}

func (f *frame) paintX(p pen) {
	free := vg.Length(0)
	for _, t := range f.x.ticks {
		foot := at(f.atX(t.place), f.area.Min.Y)
		if t.label == "" {
			p.line(faint, 0.4, foot, foot.Sub(at(0, 1.5)))
			continue
		}
		p.line(grid, 0.4, foot, at(foot.X, f.area.Max.Y))
		p.line(ink, 0.6, foot, foot.Sub(at(0, 2.5)))
		centre := min(foot.X, f.width-1-t.width()/2)
		if centre-t.width()/2 >= free || f.x.Scale == SignedQError {
			t.draw(p, at(centre, foot.Y-8), centred)
			free = centre + t.width()/2 + 2
		}
	}
}

func (f *frame) paintY(p pen) {
	left, right := f.area.Min.X, f.area.Max.X
	for _, t := range f.y.ticks {
		y := f.atY(t.place)
		if t.label == "" {
			p.line(faint, 0.4, at(left, y), at(left-1.5, y))
			continue
		}
		p.line(grid, 0.4, at(left, y), at(right, y))
		p.line(ink, 0.6, at(left, y), at(left-2.5, y))
		t.draw(p, at(left-4, y), ending)
	}
	for i, line := range f.yLabel() {
		p.turnedText(line, ink, labelSize, at(margin+4+9*vg.Length(i), f.area.Min.Y+plotHeight/2), centred, 90)
	}
	if f.y.Scale == SignedQError {
		one := f.atY(0)
		p.line(faint, 0.6, at(left, one), at(right+9, one))
		p.turnedText("over", ink, smallSize, at(right+5.5, one+3), starting, 90)
		p.turnedText("under", ink, smallSize, at(right+5.5, one-3), ending, 90)
	}
}

const swatchGap, legendGap vg.Length = 3, 6

func (f *frame) entryName(e entry) string { return shorten(e.name, smallSize, f.width-40) }

func (f *frame) rowWidth(row []entry) vg.Length {
	width := -legendGap
	for _, e := range row {
		width += e.width + swatchGap + textWidth(f.entryName(e), smallSize) + legendGap
	}
	return width
}

// legendRows spreads the entries evenly over as few rows as hold them.
func (f *frame) legendRows() [][]entry {
	for count := 1; count <= len(f.legend); count++ {
		var rows [][]entry
		each, fits := (len(f.legend)+count-1)/count, true
		for i := 0; i < len(f.legend); i += each {
			rows = append(rows, f.legend[i:min(i+each, len(f.legend))])
			fits = fits && f.rowWidth(rows[len(rows)-1]) <= f.width-2*margin
		}
		if fits {
			return rows
		}
	}
	return nil
}

func (f *frame) paintLegendRow(p pen, row []entry, y vg.Length) {
	width := f.rowWidth(row)
	x := min((f.area.Min.X+f.area.Max.X-width)/2, f.width-margin-width)
	for _, e := range row {
		e.swatch(p, at(x+e.width/2, y))
		p.text(f.entryName(e), ink, smallSize, at(x+e.width+swatchGap, y), starting)
		x += f.rowWidth([]entry{e}) + legendGap
	}
}
