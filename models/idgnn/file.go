package idgnn

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/stored"
	"github.com/countercheck/countercheck/models/internal/nn"
)

// An oracle file's payload is a line of JSON, and then the graph's embeddings and paths in little-endian order.
var format = stored.Format{Name: "oracle", Version: 2}

type header struct {
	Subject    subject   `json:"subject"`
	Options    Options   `json:"options"`
	Summary    Summary   `json:"summary"`
	Encoder    nn.Floats `json:"encoder"`
	Classifier nn.Floats `json:"judge"`
	// Attacked says that the embeddings are those of the graph with edges changed.
	Attacked bool `json:"attacked,omitempty"`
	// Staged came with version 2.
	Staged bool `json:"staged,omitempty"`
}

// MarshalBinary returns the content of an oracle file, which is versioned and has a checksum.
func (o *Oracle) MarshalBinary() ([]byte, error) {
	if o.index != nil && o.index.patchedFor != nil {
		whole := *o
		if err := whole.embedGraph(context.Background(), o.index.patchedFor); err != nil {
			return nil, err
		}
		return whole.MarshalBinary()
	}
	attacked := o.index != nil && o.index.attacked
	payload, err := json.Marshal(header{o.subject, o.options, o.summary, o.encoder.params.Weights(nil), o.classifier.params.Weights(nil), attacked, o.staged})
	if err != nil {
		return nil, err
	}
	payload = append(payload, '\n')
	if o.index != nil {
		if payload, err = binary.Append(payload, binary.LittleEndian, o.index.embeddings); err != nil {
			return nil, err
		}
		for _, p := range o.index.paths {
			for _, v := range p {
				payload = binary.LittleEndian.AppendUint32(payload, uint32(v))
			}
		}
	}
	return format.Seal(payload), nil
}

// UnmarshalBinary reads what MarshalBinary returned.
func (o *Oracle) UnmarshalBinary(data []byte) error {
	payload, _, err := format.Open(data)
	if err != nil {
		return err
	}
	return o.decode(payload)
}

// ReadFile reads an oracle file.
func ReadFile(path string) (*Oracle, error) {
	payload, _, err := format.ReadFile(path)
	if err != nil {
		return nil, err
	}
	o := new(Oracle)
	if err := o.decode(payload); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return o, nil
}

func (o *Oracle) decode(payload []byte) error {
	line, rest, _ := bytes.Cut(payload, []byte("\n"))
	var h header
	err := json.Unmarshal(line, &h)
	if err == nil {
		err = o.restore(h, rest)
	}
	if err != nil {
		return fmt.Errorf("%w: %w", stored.ErrDamaged, err)
	}
	return nil
}

func (o *Oracle) restore(h header, rest []byte) error {
	if err := h.Options.Validate(); err != nil {
		return err
	}
	if len(h.Subject.EdgeLabels) == 0 || len(h.Subject.VertexLabels)*dim > len(h.Encoder) || !finite(h.Encoder) || !finite(h.Classifier) {
		return errors.New("its labels or weights are not those of a model")
	}
	*o = Oracle{
		subject: h.Subject, options: h.Options, summary: h.Summary, staged: h.Staged, kernels: bestKernels(), checked: new(atomic.Pointer[graph.Graph]),
		encoder: newEncoder(h.Subject, h.Options, nil), classifier: newClassifier(h.Options, nil),
	}
	if err := errors.Join(o.encoder.params.SetWeights(h.Encoder), o.classifier.params.SetWeights(h.Classifier)); err != nil || !h.Options.readsPaths() {
		return err
	}
	space, err := decodeSpace(rest, h.Subject.Vertices)
	if err != nil {
		return err
	}
	space.stride = pathStride(h.Options.Paths)
	o.index = newPathIndex(space)
	o.index.attacked = h.Attacked
	return nil
}

func decodeSpace(data []byte, order int) (pathSpace, error) {
	const vertexBytes, pathBytes = 4 * dim, 4 * pathVertices
	if order < 0 || order > len(data)/vertexBytes || (len(data)-order*vertexBytes)%pathBytes != 0 {
		return pathSpace{}, fmt.Errorf("it does not hold the embeddings of %d vertices", order)
	}
	s := pathSpace{embeddings: make([]float32, order*dim)}
	if _, err := binary.Decode(data, binary.LittleEndian, s.embeddings); err != nil || !finite(s.embeddings) {
		return s, errors.New("an embedding is not a number")
	}
	covered := make([]bool, order)
	for record := range slices.Chunk(data[order*vertexBytes:], pathBytes) {
		var p path
		for i := range p {
			p[i] = graph.Vertex(binary.LittleEndian.Uint32(record[4*i:]))
		}
		if p[0] == noVertex || slices.Min(p.vertices()) < 0 || int(slices.Max(p[:])) >= order {
			return s, errors.New("a path leaves the graph")
		}
		for _, v := range p.vertices() {
			covered[v] = true
		}
		s.paths = append(s.paths, p)
	}
	if slices.Contains(covered, false) {
		return s, errors.New("its paths do not cover the graph")
	}
	return s, nil
}

func finite(values []float32) bool {
	return !slices.ContainsFunc(values, func(x float32) bool { return !(math.Abs(float64(x)) <= math.MaxFloat32) })
}
