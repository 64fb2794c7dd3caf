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
func (Matrix) extents() []extent { return nil }

func (c MatrixCell) cell() table.Cell {
	return table.Number(c.Value).Estimated(c.Estimated).Unanswered(c.Unanswered).Harmful(c.Harmful)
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
	return 0.03 + 0.8*min(1, math.Log10(max(1, c.Value))/3)
}

func (m Matrix) layout(palette Palette) drawing {
	const rowHeight, widestName vg.Length = 15, 95
	f := &frame{width: columnWidth, groups: list.Map(m.Columns, palette.name)}
	if len(m.Columns) > 4 {
		f.width = pageWidth
	}
	names := list.Map(m.Rows, func(row MatrixRow) string { return shorten(palette.name(row.Name), smallSize, widestName) })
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
				p.rectangle(tint(ink, cell.shade()), white, corner, corner.Add(size))
				letters := ink
				if cell.shade() > 0.55 {
					letters = white
				}
				p.text(shorten(cell.cell().Value(), smallSize, size.X-2), letters, smallSize, corner.Add(size.Scale(0.5)), centred)
			}
		}
		p.text(m.X, ink, labelSize, at(middle.X, labelY), centred)
		p.turnedText(m.Y, ink, labelSize, at(margin+4, middle.Y), centred, 90)
		paintNotes(p, notes)
	}}
}
