package idgnn

import (
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/models/internal/nn"
)

// fanouts bounds the neighbours that a vertex hears on one side, by its distance from the centre.
var fanouts = [...]int{12, 8, 3, 3}

// maxEdgeChannels bounds the edge labels with message weights of their own; further ones share.
const maxEdgeChannels = 8

// view is a data graph or a pattern, with its labels in the model's numbering.
// Wildcards and labels that the model never saw are -1, and send no message.
type view struct {
	*graph.Graph
	vertexLabels, edgeLabels []int
}

func (v *view) label(u graph.Vertex) int { return v.vertexLabels[v.Label(u)] }

func (v *view) row(u graph.Vertex, side int) []graph.Vertex {
	if side == 0 {
		return v.Out(u)
	}
	return v.In(u)
}

func (v *view) rowLabels(u graph.Vertex, side, i int) []graph.Label {
	if side == 0 {
		return v.OutLabels(u, i)
	}
	return v.InLabels(u, i)
}

// channels lays out a layer's input: the vertex itself, and then a sum of
// messages for each side, edge label and kind of sender (centre or other).
type channels struct {
	sides, edgeLabels, senders int
}

func (c channels) count() int { return 1 + c.sides*c.edgeLabels*c.senders }

func (c channels) of(side, edgeLabel int, fromCenter bool) int {
	channel := 1 + (side*c.edgeLabels+edgeLabel%c.edgeLabels)*c.senders
	if fromCenter {
		channel += c.senders - 1
	}
	return channel
}

// egoBatch is the message passing for a batch of centres, each in its own ego
// network. A layer is computed only for the vertices that the centre still hears.
type egoBatch struct {
	channels channels
	// layers[l] sums the rows of layer l into the channels of layer l+1. Layer 0 is the table of labels.
	layers []nn.Sparse

	// The ego network in hand, in breadth-first order.
	view     *view
	members  []graph.Vertex
	hops     []int
	position map[graph.Vertex]int
}

func newEgoBatch(c channels, layers int) *egoBatch {
	return &egoBatch{channels: c, layers: make([]nn.Sparse, layers), position: map[graph.Vertex]int{}}
}

func (b *egoBatch) reset() {
	for l := range b.layers {
		b.layers[l].Reset(0)
	}
}

// rows returns how many rows the given layer, above 0, has so far.
func (b *egoBatch) rows(layer int) int { return b.layers[layer-1].Rows / b.channels.count() }

// add includes a centre and returns the row that its embedding will have.
func (b *egoBatch) add(v *view, center graph.Vertex) int {
	for _, member := range b.members {
		delete(b.position, member)
	}
	b.view, b.members, b.hops = v, append(b.members[:0], center), append(b.hops[:0], 0)
	b.position[center] = 0
	top := len(b.layers)
	for l, heard := top-1, 1; l >= 0; l, heard = l-1, len(b.members) {
		for member := range heard {
			b.listen(l, member)
		}
	}
	return b.rows(top) - 1
}

// listen adds the row of layer l+1 for one member.
func (b *egoBatch) listen(l, member int) {
	u, hops, first := b.members[member], b.hops[member], b.layers[l].Rows
	b.layers[l].Rows += b.channels.count()
	b.send(l, first, u, hops, 1)
	for side := range b.channels.sides {
		row := b.view.row(u, side)
		message := func(i int, fromCenter bool, weight float32) {
			for _, label := range b.view.rowLabels(u, side, i) {
				if known := b.view.edgeLabels[label]; known >= 0 {
					b.send(l, first+b.channels.of(side, known, fromCenter), row[i], hops+1, weight)
				}
			}
		}
		// Sampling must not lose the one message that carries the centre's identity.
		centerAt, adjacent := slices.BinarySearch(row, b.members[0])
		others := len(row)
		if adjacent {
			message(centerAt, true, 1)
			others--
		}
		heard := min(others, fanouts[hops])
		for k := range heard {
			i := (2*k + 1) * others / (2 * heard)
			if adjacent && i >= centerAt {
				i++
			}
			message(i, false, float32(others)/float32(heard))
		}
	}
}

func (b *egoBatch) send(l, to int, from graph.Vertex, hops int, weight float32) {
	if l == 0 {
		if label := b.view.label(from); label >= 0 {
			b.layers[0].Add(to, label, weight)
		}
		return
	}
	at, known := b.position[from]
	if !known {
		at = len(b.members)
		b.members, b.hops, b.position[from] = append(b.members, from), append(b.hops, hops), at
	}
	b.layers[l].Add(to, b.rows(l)+at, weight)
}
