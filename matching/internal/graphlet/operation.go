package graphlet

// side says where a data vertex must lie, in the order of degrees, from the root or a pin.
type side uint8

const (
	anywhere side = iota
	below
	above
	nowhere
)

// or returns the side that covers both.
func (s side) or(t side) side {
	if s == nowhere || s == t {
		return t
	}
	return anywhere
}

// opcode says what an operation computes. A domain holds the data vertices that a pattern vertex
// can take, each with a weight: as bits over the root's neighbours, or as a list over the whole graph.
type opcode uint8

const (
	// These give bits.
	opNeighbours opcode = iota // the root's neighbours
	opNarrow                   // those of a that are adjacent to the pin b
	opFoldBits                 // b, each weighted by its neighbours in a
	opToBits                   // the list a
	// These give lists.
	opSpread    // the neighbours of a, weighted by it; only those in b, if there is one
	opGather    // b, each weighted by its neighbours in a
	opFoldMasks // the same, where a is bits
	opReach     // all that have a mask
	opToList    // the bits a
	// These prepare rows of bits.
	opMatrix // for the root's neighbours
	opMasks  // for all vertices two steps from the root
	// These give numbers.
	opSum     // of a's weights
	opCliques // the ways to map power mutually adjacent vertices into the bits a
	opLoop    // over the domain a, with the pin b on each member, of its weight times the body
	// opPin is set by its loop. The root is the pin of no loop.
	opPin
)

// operands is what identifies an operation, so that equal ones are done once.
type operands struct {
	code       opcode
	a, b, rows *operation
	// arcs weighs the edges that are followed, and weights the vertices that are reached.
	arcs, weights tableID
	// side says where the vertices that are reached or read must lie.
	side side
	// half says that the edges within one domain are found from their lower ends alone.
	half bool
	// power is the number of alike vertices that are dealt with at once.
	power int
}

// operation is a node of a search's expression.
type operation struct {
	operands
	// scope is the innermost pin that the result depends on, and depth the number of loops around that.
	scope *operation
	depth int
	// size and cost are guesses: of a domain's members or a pin's values, and of the work for one root.
	size, cost float64
	weighted   bool

	// A loop's or a root's count is the product of its factors, times its symmetric copies.
	factors []*operation
	copies  uint64
	records bool

	// totalOnly says that only sums read the result.
	totalOnly bool

	visit    int
	register int
	// body holds, for a pin, what must be computed again when it moves.
	body []*operation
}

func (o *operation) isBits() bool { return o.code <= opToBits }

// The guesses describe a vertex in a dense part of a graph, where the time goes. They decide only the speed.
const (
	typicalDegree = 40.0
	dispatchCost  = 8.0
	rowCost       = 4.0  // of one row of bits
	scatteredCost = 3.0  // of an entry in an array over all vertices
	sideShare     = 0.4  // of the vertices, on one side of another
	nearShare     = 0.6  // of the root's neighbours, adjacent to another of them
	farShare      = 0.15 // and to a vertex that is two steps away
	newShare      = 0.4  // of the walks from a domain, that end at a new vertex
)

// guess sets the size and the cost of one evaluation.
func (o *operation) guess() {
	share := 1.0
	if o.side != anywhere {
		share = sideShare
	}
	switch o.code {
	case opNeighbours:
		o.size = typicalDegree * share
	case opNarrow:
		if o.size, o.weighted = o.a.size*share*nearShare, o.a.weighted; o.rows.code == opMasks {
			o.size = o.a.size * farShare
		}
	case opFoldBits, opFoldMasks:
		if o.size, o.cost, o.weighted = o.b.size, o.b.size*rowCost, true; o.a.weighted {
			o.cost += o.b.size * o.a.size * nearShare
		}
	case opToBits, opToList:
		o.size, o.cost, o.weighted = o.a.size, 2*o.a.size, true
	case opSpread:
		o.size, o.cost = typicalDegree*share, 2*typicalDegree*share
		if o.a.code != opPin {
			o.size, o.cost = o.size*o.a.size*newShare, o.cost*o.a.size
		}
		if o.b != nil {
			o.size = min(o.size, o.b.size) * nearShare
		}
	case opGather:
		if o.size, o.cost = o.b.size, o.b.size*typicalDegree*share; o.half {
			o.cost *= sideShare
		}
	case opReach:
		o.size = typicalDegree * typicalDegree * newShare * share
		o.cost = 2 * o.size
	case opMatrix:
		o.cost = typicalDegree * typicalDegree * sideShare * share
	case opMasks:
		o.cost = 2 * typicalDegree * typicalDegree * share
	case opCliques:
		o.cost = o.a.size * rowCost * float64(o.power)
	case opSum:
		if o.a.code == opNarrow && o.a.weighted {
			o.cost = o.a.size
		}
	}
	switch o.code {
	case opSpread, opGather, opMasks, opFoldMasks, opReach, opToList, opToBits:
		o.cost *= scatteredCost
	}
	o.cost += dispatchCost
}

// walk visits what o needs, and then o. It skips what already bears the stamp.
func (o *operation) walk(stamp int, visit func(*operation)) {
	if o == nil || o.visit == stamp {
		return
	}
	o.visit = stamp
	o.a.walk(stamp, visit)
	o.b.walk(stamp, visit)
	o.rows.walk(stamp, visit)
	for _, factor := range o.factors {
		factor.walk(stamp, visit)
	}
	visit(o)
}
