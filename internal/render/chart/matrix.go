package chart

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/render/table"
)

func (Matrix) methods() []string { return nil }

func (c MatrixCell) cell() table.Cell {
	return table.Number(c.Value).Estimated(c.Estimated).Unanswered(c.Unanswered)
}

func (m Matrix) data() table.Table {
	t := table.Table{Columns: []string{cmp.Or(m.Y, "row"), cmp.Or(m.X, "column"), "value"}}
	for _, row := range m.Rows {
		for c, cell := range row.Cells {
			t.Add(table.Text(row.Name), table.Text(m.Columns[c]), cell.cell())
		}
	}
	return t
}

// shade grows with the logarithm, and is full from 1,000 on. It is the same in every figure, so that a harmless matrix looks it.
func (c MatrixCell) shade() float64 {
	if math.IsNaN(c.Value) {
		return 0
	}
	return 0.04 + 0.7*min(1, math.Log10(max(1, c.Value))/3)
}

func (m Matrix) layout(Palette) drawing {
	const rowHeight, widestName vg.Length = 15, 80
	f := &frame{width: columnWidth, groups: m.Columns}
	if len(m.Columns) > 4 {
		f.width = pageWidth
	}
	names := list.Map(m.Rows, func(row MatrixRow) string { return shorten(row.Name, smallSize, widestName) })
	f.area.Min.X = margin + 15 + slices.Max(append(list.Map(names, func(name string) vg.Length { return textWidth(name, smallSize) }), 0))
	f.area.Max.X = f.width - margin
	notes := wrap(m.Note, noteSize, f.width-2*margin)
	labelY := margin + vg.Length(len(notes))*noteRow + 8
	f.area.Min.Y = labelY + 9 + f.groupLabelHeight()
	f.area.Max.Y = f.area.Min.Y + rowHeight*vg.Length(len(m.Rows))
	middle := f.area.Min.Add(f.area.Max).Scale(0.5)
	top := max(f.area.Max.Y, middle.Y+textWidth(m.Y, labelSize)/2)
	return drawing{f.width, top + margin, func(p pen) {
		f.paintGroups(p)
		for r, row := range m.Rows {
			y := f.area.Max.Y - rowHeight*vg.Length(r+1)
			p.text(names[r], ink, smallSize, at(f.area.Min.X-4, y+rowHeight/2), ending)
			for c, cell := range row.Cells {
				corner, size := at(f.area.Min.X+vg.Length(c)*f.groupWidth(), y), at(f.groupWidth(), rowHeight)
				p.rectangle(tint(colours[vermilion], cell.shade()), white, corner, corner.Add(size))
				p.text(shorten(cell.cell().Value(), smallSize, size.X-2), ink, smallSize, corner.Add(size.Scale(0.5)), centred)
			}
		}
		p.text(m.X, ink, labelSize, at(middle.X, labelY), centred)
		p.turnedText(m.Y, ink, labelSize, at(margin+4, middle.Y), centred, 90)
		paintNotes(p, notes)
	}}
}
