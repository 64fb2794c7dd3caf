package search

import (
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// missing returns the additions that let x take the place of w's image. It returns nil if x cannot, or already can.
func (v *variation) missing(images []graph.Vertex, w int, x graph.Vertex) (moves []move) {
	if !v.fits(w, x) {
		return nil
	}
	for _, e := range v.pattern.Edges() {
		var edge graph.Edge
		switch w {
		case e.From:
			edge = v.playing(e, x, images[e.To])
		case e.To:
			edge = v.playing(e, images[e.From], x)
		default:
			continue
		}
		if v.g.Has(edge) {
			continue
		}
		if v.g.CheckChange(graph.Change{Edge: edge}) != nil {
			return nil
		}
		moves = append(moves, v.adding(edge))
	}
	return moves
}

// cheapestStandIn tries a few vertices in the place of an image, and returns the one that needs the fewest additions.
func (v *variation) cheapestStandIn(tries int, next func(images []graph.Vertex, w int) graph.Vertex) (vertex int, cheapest []move) {
	images := v.either()
	for found, left := 0, 20*tries; found < tries && left > 0; left-- {
		w := v.r.IntN(len(images))
		if moves := v.missing(images, w, next(images, w)); moves != nil {
			if found++; cheapest == nil || len(moves) < len(cheapest) {
				vertex, cheapest = w, moves
			}
		}
	}
	return vertex, cheapest
}

// addStandIn gives a query vertex one more image, which multiplies the count if it has few.
func (v *variation) addStandIn() []move {
	_, moves := v.cheapestStandIn(1+v.r.IntN(4), func(images []graph.Vertex, w int) graph.Vertex {
		if v.r.IntN(3) == 0 {
			return v.anyFor(w)
		}
		return v.neighbour(images[oneOf(v.r, v.pattern.Neighbors(w))])
	})
	return moves
}

// collision offers a query vertex the image of another.
func (v *variation) collision() (int, []move) {
	return v.cheapestStandIn(1+v.r.IntN(4), func(images []graph.Vertex, _ int) graph.Vertex { return oneOf(v.r, images) })
}

// addCollision creates mappings that are no embeddings.
func (v *variation) addCollision() []move {
	_, moves := v.collision()
	return moves
}

// addCandidateEdge joins candidates of a query edge's ends, of two different embeddings or of none.
func (v *variation) addCandidateEdge() []move {
	e := oneOf(v.r, v.pattern.Edges())
	ends := [2]graph.Vertex{v.either()[e.From], v.either()[e.To]}
	if v.r.IntN(3) == 0 { // a well-connected outsider may bring its own surroundings
		side := v.r.IntN(2)
		u := [2]int{e.From, e.To}[side]
		ends[side] = slices.MaxFunc([]graph.Vertex{v.anyFor(u), v.anyFor(u), v.anyFor(u), v.anyFor(u)},
			func(x, y graph.Vertex) int { return v.g.Degree(x) - v.g.Degree(y) })
	}
	return []move{v.adding(v.playing(e, ends[0], ends[1]))}
}

// addLikeEarlier repeats an addition that has served, with another vertex of the same label at one end.
func (v *variation) addLikeEarlier() []move {
	if len(v.kept) == 0 {
		return nil
	}
	edge := oneOf(v.r, oneOf(v.r, v.kept)).Edge
	end := oneOf(v.r, []*graph.Vertex{&edge.From, &edge.To})
	label := v.g.Label(*end)
	alike := slices.DeleteFunc(slices.Concat(v.either(), v.mapping()), func(x graph.Vertex) bool { return v.g.Label(x) != label })
	if len(alike) == 0 || v.r.IntN(2) == 0 {
		alike = v.g.WithLabel(label)
	}
	*end = oneOf(v.r, alike)
	return []move{v.adding(edge)}
}

// addNearby joins an embedding to one of its own vertices, which destroys it under induced semantics, or to any with a label of the query.
func (v *variation) addNearby() []move {
	images := v.either()
	ends := []graph.Vertex{oneOf(v.r, images), oneOf(v.r, images)}
	if v.r.IntN(2) == 0 {
		ends[v.r.IntN(2)] = v.anyFor(v.r.IntN(len(images)))
	}
	return []move{v.adding(v.playing(oneOf(v.r, v.pattern.Edges()), ends[0], ends[1]))}
}
