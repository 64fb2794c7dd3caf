package datasets

import (
	"slices"

	"github.com/countercheck/countercheck/internal/files/textfile"
)

// edgeBatch holds edges back so that their ids are looked up together. In a large file that wait for memory is most of the cost.
type edgeBatch struct {
	codes   []uint64 // two for each edge
	labels  []int32
	text    []byte // of the ids that are no numbers
	lengths []int
	fetched int
}

const batchEdges = 128

func (b *edgeBatch) add(d *draft, from, to, label []byte) {
	b.addEnd(from)
	b.addEnd(to)
	b.labels = append(b.labels, d.edgeLabels.number(label))
}

// addPairs takes the lines of two numbers that follow, which need none of a table's care.
func (b *edgeBatch) addPairs(d *draft, f *textfile.File, separator byte) {
	b.codes = f.ScanPairs(slices.Grow(b.codes, 2*batchEdges-len(b.codes))[:len(b.codes):2*batchEdges], separator)
	for unlabelled := d.edgeLabels.number(nil); 2*len(b.labels) < len(b.codes); {
		b.labels = append(b.labels, unlabelled)
	}
}

func (b *edgeBatch) addEnd(id []byte) {
	c := code(id)
	if b.codes = append(b.codes, c); c >= textKey {
		b.text, b.lengths = append(b.text, id...), append(b.lengths, len(id))
	}
}

func (b *edgeBatch) flush(d *draft) {
	b.fetched += d.vertices.fetch(b.codes)
	text, lengths := b.text, b.lengths
	var ends [2]int32
	for i, code := range b.codes {
		var id []byte
		if code >= textKey {
			id, text, lengths = text[:lengths[0]], text[lengths[0]:], lengths[1:]
		}
		if ends[i%2] = d.vertices.reference(code, id); i%2 == 1 {
			d.push(draftEdge{ends[0], ends[1], b.labels[i/2]})
		}
	}
	b.codes, b.labels, b.text, b.lengths = b.codes[:0], b.labels[:0], b.text[:0], b.lengths[:0]
}
