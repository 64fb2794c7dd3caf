package nn

import (
	"errors"
	"fmt"
	"runtime"
	"sync"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

// building guards the pools and counters that Gorgonia shares between all
// graphs while it builds them. Running a machine touches none of them.
var building sync.Mutex

// Machine runs one computation, on batches of any size. It is not safe for concurrent use.
type Machine struct {
	tape     gorgonia.VM
	interior []*Node
	loss     *Node
}

// Compile returns a machine that computes the given nodes.
func Compile(outputs ...*Node) (*Machine, error) { return compile(nil, outputs) }

// CompileTraining returns a machine that computes loss and the other outputs, and
// adds the gradient of loss, a 1×1 matrix, to the Grad of every parameter that it depends on.
func CompileTraining(loss *Node, outputs ...*Node) (*Machine, error) {
	if !loss.learned() {
		return nil, errors.New("nn: the loss depends on no parameter")
	}
	return compile(loss, outputs)
}

// Run computes from the present content of the inputs and parameters.
func (m *Machine) Run() error {
	for _, n := range m.interior {
		n.stale = true
	}
	if m.loss != nil {
		m.loss.grad.Resize(1, 1)
		m.loss.grad.Data[0] = 1
	}
	m.tape.Reset()
	return m.tape.RunAll()
}

// translator turns nodes into Gorgonia's.
type translator struct {
	graph    *gorgonia.ExprGraph
	steps    map[*Node]*step
	params   gorgonia.Nodes
	interior []*Node
	names    int
}

func compile(loss *Node, outputs []*Node) (*Machine, error) {
	building.Lock()
	defer building.Unlock()
	t := &translator{graph: gorgonia.NewGraph(), steps: map[*Node]*step{}}
	if loss != nil {
		if err := t.differentiate(loss); err != nil {
			return nil, fmt.Errorf("nn: %w", err)
		}
	}
	for _, n := range outputs {
		if _, err := t.translate(n); err != nil {
			return nil, fmt.Errorf("nn: %w", err)
		}
	}
	// Gorgonia's compiler would silently merge two nodes with the same 32-bit hash.
	hashes := map[uint32]bool{}
	for _, n := range t.graph.AllNodes() {
		hashes[n.Hashcode()] = true
	}
	if len(hashes) < len(t.graph.AllNodes()) {
		return nil, errors.New("nn: two nodes have the same hash")
	}
	tape := gorgonia.NewTapeMachine(t.graph)
	// Its finalizer is only for CUDA, and with it the networks of finished tasks are never freed.
	runtime.SetFinalizer(tape, nil)
	return &Machine{tape: tape, interior: t.interior, loss: loss}, nil
}

func (t *translator) differentiate(loss *Node) error {
	root, err := t.translate(loss)
	if err != nil {
		return err
	}
	seed, err := t.translate(Input(loss.grad))
	if err != nil {
		return err
	}
	_, err = gorgonia.Backpropagate(gorgonia.Nodes{root.symbol}, gorgonia.Nodes{seed.symbol}, t.params)
	return err
}

func (t *translator) translate(n *Node) (*step, error) {
	if s, ok := t.steps[n]; ok {
		return s, nil
	}
	s := &step{translator: t, node: n}
	t.steps[n] = s
	if n.op == nil {
		s.symbol = gorgonia.NewMatrix(t.graph, tensor.Float32, gorgonia.WithShape(nominalShape()...), gorgonia.WithName(t.name()))
		if n.learned() {
			t.params = append(t.params, s.symbol)
		}
		return s, gorgonia.UnsafeLet(s.symbol, value{n.value})
	}
	var children gorgonia.Nodes
	for _, input := range n.inputs {
		child, err := t.translate(input)
		if err != nil {
			return nil, err
		}
		child.readers++
		s.inputs = append(s.inputs, child)
		s.in = append(s.in, input.value)
		s.completes = append(s.completes, input.learned())
		children = append(children, child.symbol)
	}
	t.interior = append(t.interior, n)
	s.instruction = instruction{name: t.name(), arity: len(children), run: s.forward}
	var err error
	s.symbol, err = gorgonia.ApplyOp(s, children...)
	return s, err
}

func (t *translator) apply(in *instruction, children ...*gorgonia.Node) (*gorgonia.Node, error) {
	in.name, in.arity = t.name(), len(children)
	return gorgonia.ApplyOp(in, children...)
}

func (t *translator) name() string {
	t.names++
	return fmt.Sprint("n", t.names)
}

// step is a node as a differentiable Gorgonia operation.
type step struct {
	instruction
	translator *translator
	node       *Node
	symbol     *gorgonia.Node
	inputs     []*step
	in         []*Matrix
	// readers counts the uses of this node, and terms holds the backward step of each that has one yet.
	readers int
	terms   gorgonia.Nodes
	// completes says for which inputs this step hands Gorgonia the gradient.
	completes []bool
}

var _ gorgonia.SDOp = (*step)(nil)

func (s *step) forward() *Matrix {
	s.node.op.Forward(s.node.value, s.in)
	return s.node.value
}

// DiffWRT is asked before SymDiff, to find the paths to parameters, and again after it.
func (s *step) DiffWRT(int) []bool { return s.completes }

// SymDiff adds the backward step. Gorgonia would sum the terms of a node with
// several readers with its own addition, which needs fixed shapes. So each
// reader adds its term in place, and only the last one reports the gradient.
func (s *step) SymDiff(inputs gorgonia.Nodes, output, grad *gorgonia.Node) (gorgonia.Nodes, error) {
	dIn := make([]*Matrix, len(inputs))
	for i, input := range s.node.inputs {
		dIn[i] = input.grad
	}
	backward, err := s.translator.apply(&instruction{run: func() *Matrix { return s.backward(dIn) }}, grad, output)
	if err != nil {
		return nil, err
	}
	grads := make(gorgonia.Nodes, len(inputs))
	for i, input := range s.inputs {
		input.terms = append(input.terms, backward)
		s.completes[i] = s.completes[i] && len(input.terms) == input.readers
		if !s.completes[i] {
			continue
		}
		sum := &instruction{run: func() *Matrix { return input.node.grad }}
		if grads[i], err = s.translator.apply(sum, input.terms...); err != nil {
			return nil, err
		}
	}
	return grads, nil
}

func (s *step) backward(dIn []*Matrix) *Matrix {
	for _, input := range s.node.inputs {
		if input.stale && input.learned() {
			input.grad.Reset(input.value.Rows, input.value.Cols)
			input.stale = false
		}
	}
	s.node.op.Backward(dIn, s.node.grad, s.node.value, s.in)
	return s.node.grad
}
