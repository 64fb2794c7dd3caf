package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/countercheck/countercheck/internal/render/table"
)

func (Network) methods() []string { return nil }
func (Network) extents() []extent { return nil }

func (n Network) links() []Link {
	return slices.DeleteFunc(slices.Clone(n.Links), func(l Link) bool {
		return l.From == l.To || min(l.From, l.To) < 0 || max(l.From, l.To) >= len(n.Labels)
	})
}

func (n Network) data() table.Table {
	t := table.Table{Columns: []string{"from", "to", "from label", "to label", "label", "removed"}}
	for _, l := range n.links() {
		t.Add(table.Int(l.From), table.Int(l.To), table.Text(n.Labels[l.From]), table.Text(n.Labels[l.To]), table.Text(l.Label), table.Bool(l.Removed))
	}
	return t
}

func distance(a, b vg.Point) vg.Length {
	return vg.Length(math.Hypot(float64(a.X-b.X), float64(a.Y-b.Y)))
}

func (n Network) layout(Palette) drawing {
	size := at(200, 140)
	radius := vg.Length(min(8, 30/math.Sqrt(float64(len(n.Labels)+1))))
	letters, named := n.vertexLetters(radius), n.linkLabels()
	labels, widest := make([]string, len(n.Labels)), radius
	for v, label := range n.Labels {
		labels[v] = shorten(label, letters, 5*radius)
		widest = max(widest, textWidth(labels[v], letters)/2+2)
	}
	spots := n.arrange(size, at(widest+2, radius+2))
	for v := range spots {
		spots[v].Y += named.keyHeight()
	}
	size.Y += named.keyHeight()
	link, weight := faint, vg.Length(0.8)
	if n.Added {
		link, weight = ink, 1.1
	}
	legend := vg.Length(0)
	if slices.ContainsFunc(n.Links, func(l Link) bool { return l.Removed }) {
		legend = legendRow + margin
	}
	stroke := func(p pen, removed bool, from, to vg.Point) {
		if removed {
			p.dashed(link, 0.8, from, to)
		} else {
			p.line(link, weight, from, to)
		}
	}
	return drawing{size.X, size.Y + legend, func(p pen) {
		named.drawKey(p, size.X)
		if legend > 0 {
			for i, name := range []string{"added", "removed"} {
				start := at(size.X/2-48+50*vg.Length(i), size.Y+legend/2)
				stroke(p, i == 1, start, start.Add(at(16, 0)))
				p.text(name, ink, smallSize, start.Add(at(16+swatchGap, 0)), starting)
			}
		}
		outlines := make([]vg.Point, len(spots)) // half the width and height of each vertex
		for v := range spots {
			outlines[v] = at(max(radius, textWidth(labels[v], letters)/2+2), radius)
		}
		for i, l := range n.links() {
			from, to := spots[l.From], spots[l.To]
			stroke(p, l.Removed, from, to)
			along := to.Sub(from).Scale(1 / max(distance(from, to), 0.01))
			across := at(-along.Y, along.X)
			if n.Directed {
				tip := to.Sub(along.Scale(1 / distance(at(along.X/outlines[l.To].X, along.Y/radius), at(0, 1e-9))))
				base := tip.Sub(along.Scale(5))
				p.polygon(link, nil, tip, base.Add(across.Scale(1.8)), base.Sub(across.Scale(1.8)))
			}
			p.text(shorten(named.beside[i], linkLetters, 30), ink, linkLetters, from.Add(to.Sub(from).Scale(0.45)).Add(across.Scale(4)), centred)
		}
		for v, spot := range spots {
			var ellipse []vg.Point
			for _, point := range markers[circle] {
				ellipse = append(ellipse, spot.Add(at(point.X*outlines[v].X, point.Y*outlines[v].Y)))
			}
			p.polygon(tint(faint, 0.12), faint, ellipse...)
			p.text(labels[v], ink, letters, spot, centred)
		}
	}}
}
