package chart

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/plot/vg"
)

// arrange places the vertices on a canvas, at least border from its edges. Each
// connected component gets a cell of its own, with an area that follows its size.
func (n Network) arrange(size, border vg.Point) []vg.Point {
	hops := n.hops()
	var components [][]int
	for v, row := range hops {
		if first := slices.IndexFunc(row, reachable); first == v {
			components = append(components, []int{v})
		} else {
			i := slices.IndexFunc(components, func(c []int) bool { return c[0] == first })
			components[i] = append(components[i], v)
		}
	}
	slices.SortStableFunc(components, func(a, b []int) int { return len(b) - len(a) })
	spots := make([]vg.Point, len(hops))
	divide(vg.Rectangle{Max: size}, components, func(cell vg.Rectangle, component []int) {
		for i, spot := range fitInto(embed(component, hops), cell, border) {
			spots[component[i]] = spot
		}
	})
	return spots
}

// divide halves the area across its longer side until each part holds one component.
func divide(area vg.Rectangle, components [][]int, place func(vg.Rectangle, []int)) {
	if len(components) <= 1 {
		for _, component := range components {
			place(area, component)
		}
		return
	}
	total, cut, before := len(slices.Concat(components...)), 1, len(components[0])
	for ; cut < len(components)-1 && 2*before+len(components[cut]) <= total; cut++ {
		before += len(components[cut])
	}
	first, second, share := area, area, vg.Length(before)/vg.Length(total)
	if size := area.Size(); size.X > 1.4*size.Y { // labels are wide, so cells should be too
		first.Max.X = area.Min.X + share*size.X
		second.Min.X = first.Max.X
	} else {
		first.Min.Y = area.Max.Y - share*size.Y
		second.Max.Y = first.Min.Y
	}
	divide(first, components[:cut], place)
	divide(second, components[cut:], place)
}

func reachable(hops float64) bool { return hops >= 0 }

// hops returns the distances between all vertices, whatever the directions of the links, or -1.
func (n Network) hops() [][]float64 {
	neighbours := make([][]int, len(n.Labels))
	for _, l := range n.links() {
		neighbours[l.From], neighbours[l.To] = append(neighbours[l.From], l.To), append(neighbours[l.To], l.From)
	}
	hops := make([][]float64, len(n.Labels))
	for source := range hops {
		row := slices.Repeat([]float64{-1}, len(hops))
		row[source] = 0
		for queue := []int{source}; len(queue) > 0; queue = queue[1:] {
			for _, w := range neighbours[queue[0]] {
				if !reachable(row[w]) {
					row[w], queue = row[queue[0]]+1, append(queue, w)
				}
			}
		}
		hops[source] = row
	}
	return hops
}

// embed places a component so that distances resemble hops, by stochastic
// descent on the stress (Zheng, Pawar and Goodman, 2019), with the long side level.
func embed(component []int, hops [][]float64) []complex128 {
	const rounds = 60
	const bend = 0.85 // below 1, long paths curve and so leave room between their vertices
	random := rand.New(rand.NewPCG(1, 1))
	z, lengths := make([]complex128, len(component)), make([]float64, len(component))
	for i := range z {
		z[i], lengths[i] = complex(random.Float64(), random.Float64()), math.Pow(float64(i), bend)
	}
	for round := range rounds {
		rate := 100 * math.Pow(0.0003, float64(round)/rounds)
		order := random.Perm(len(z))
		for i, u := range order {
			for _, v := range order[:i] {
				want, gap := lengths[int(hops[component[u]][component[v]])], z[u]-z[v]
				have := max(cmplx.Abs(gap), 1e-9)
				move := gap * complex(min(1, rate/(want*want))*(have-want)/(2*have), 0)
				z[u], z[v] = z[u]-move, z[v]+move
			}
		}
	}
	var centre, spread complex128
	for _, spot := range z {
		centre += spot / complex(float64(len(z)), 0)
	}
	for _, spot := range z {
		spread += (spot - centre) * (spot - centre)
	}
	for i := range z {
		z[i] *= cmplx.Rect(1, -cmplx.Phase(spread)/2)
	}
	return z
}

func fitInto(z []complex128, cell vg.Rectangle, border vg.Point) []vg.Point {
	const longestLink, mostStretch = 60, 2
	room := cell.Size().Sub(border.Scale(2))
	spots := make([]vg.Point, len(z))
	far := vg.Length(math.Inf(1))
	low, high := at(far, far), at(-far, -far)
	for i := range z {
		if spots[i] = at(vg.Length(real(z[i])), vg.Length(imag(z[i]))); room.Y > room.X {
			spots[i] = at(spots[i].Y, spots[i].X)
		}
		low = at(min(low.X, spots[i].X), min(low.Y, spots[i].Y))
		high = at(max(high.X, spots[i].X), max(high.Y, spots[i].Y))
	}
	scaleX := min(longestLink, max(room.X, 1)/(high.X-low.X+1e-9))
	scaleY := min(longestLink, max(room.Y, 1)/(high.Y-low.Y+1e-9))
	for i, spot := range spots {
		offset := spot.Sub(low.Add(high).Scale(0.5))
		spots[i] = cell.Min.Add(cell.Max).Scale(0.5).Add(at(offset.X*min(scaleX, mostStretch*scaleY), offset.Y*min(scaleY, mostStretch*scaleX)))
	}
	return spots
}
