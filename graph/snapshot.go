package graph

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"hash/crc32"
	"io"
	"unsafe"
)

// A snapshot is the graph's own arrays, so that a mapped file can be used in place.
// All numbers are little-endian.
//
//	header    magic (8 bytes), version (4), flags (4), digest (32)
//	sections  each its length in bytes (8), its content, and zeros up to a multiple of 8
//	trailer   the CRC-32C of all that precedes it (4)
//
// The sections are: vertex ids, vertex label texts and edge label texts (each as
// 8-byte ends, then bytes); vertex labels; the label sets of parallel edges
// (8-byte ends, then labels); outgoing rows and, if directed, incoming rows (each as
// 8-byte offsets, targets and label sets). Ids and label sets are empty where they say nothing.
const (
	snapshotMagic   = "\x89CCSNAP\n"
	snapshotVersion = 1
	directedFlag    = 1
	headerBytes     = 48
	trailerBytes    = 4
)

var (
	castagnoli   = crc32.MakeTable(crc32.Castagnoli)
	littleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1
)

// IsSnapshot reports whether a file that starts with head, of 8 bytes or more, is meant as a snapshot.
func IsSnapshot(head []byte) bool { return bytes.HasPrefix(head, []byte(snapshotMagic)) }

// WriteSnapshot writes the graph in the binary form that FromSnapshot reads. Changes become part of the graph.
func (g *Graph) WriteSnapshot(to io.Writer) error {
	if g.clean != nil {
		flat, err := g.rebuilt()
		if err != nil {
			return err
		}
		return flat.WriteSnapshot(to)
	}
	w := &snapshotWriter{to: to}
	w.header(g.directed, g.Digest())
	w.texts(g.ids.texts)
	w.texts(g.vertexText.texts)
	w.texts(g.edgeText.texts)
	w.section(encodeNumbers(g.labels, 4))
	w.labelSets(g.labelSets[g.edgeText.Len():])
	w.rows(&g.out)
	if g.directed {
		w.rows(&g.in)
	}
	return w.close()
}

func (g *Graph) rebuilt() (*Graph, error) {
	b := Builder{Directed: g.directed}
	b.Grow(g.Order(), g.Size())
	for v := range Vertex(g.Order()) {
		b.AddVertex(g.ID(v), g.vertexText.Text(g.Label(v)))
	}
	for e := range g.Edges() {
		b.AddEdge(e.From, e.To, g.edgeText.Text(e.Label))
	}
	flat, _, err := b.Build()
	return flat, err
}

// snapshotWriter keeps its first error.
type snapshotWriter struct {
	to       io.Writer
	checksum uint32
	err      error
}

func (w *snapshotWriter) write(data []byte) {
	const piece = 1 << 20 // lets a writer that watches a context stop soon
	for len(data) > 0 && w.err == nil {
		n := min(piece, len(data))
		w.checksum = crc32.Update(w.checksum, castagnoli, data[:n])
		_, w.err = w.to.Write(data[:n])
		data = data[n:]
	}
}

func (w *snapshotWriter) header(directed bool, digest [sha256.Size]byte) {
	var flags uint32
	if directed {
		flags = directedFlag
	}
	w.write([]byte(snapshotMagic))
	w.write(encodeNumbers([]uint32{snapshotVersion, flags}, 4))
	w.write(digest[:])
}

func (w *snapshotWriter) close() error {
	w.write(binary.LittleEndian.AppendUint32(nil, w.checksum))
	return w.err
}

func (w *snapshotWriter) section(data []byte) { w.sectionOf(len(data), func() { w.write(data) }) }

// sectionOf frames the bytes that content writes.
func (w *snapshotWriter) sectionOf(length int, content func()) {
	w.write(binary.LittleEndian.AppendUint64(nil, uint64(length)))
	content()
	w.write(make([]byte, -length&7))
}

func (w *snapshotWriter) texts(texts []string) {
	ends := make([]int, len(texts))
	var joined []byte
	for i, text := range texts {
		joined = append(joined, text...)
		ends[i] = len(joined)
	}
	w.section(encodeNumbers(ends, 8))
	w.section(joined)
}

func (w *snapshotWriter) labelSets(sets [][]Label) {
	ends := make([]int, len(sets))
	var joined []Label
	for i, set := range sets {
		joined = append(joined, set...)
		ends[i] = len(joined)
	}
	w.section(encodeNumbers(ends, 8))
	w.section(encodeNumbers(joined, 4))
}

func (w *snapshotWriter) rows(r *rows) {
	w.section(encodeNumbers(r.offsets, 8))
	w.section(encodeNumbers(r.targets, 4))
	w.section(encodeNumbers(r.sets, 4))
}

type number interface{ ~int | ~int32 | ~uint32 }

// storedAsIs reports whether memory holds a T just as a snapshot does in that many bytes.
func storedAsIs[T number](width int) bool { return littleEndian && int(unsafe.Sizeof(T(0))) == width }

func encodeNumbers[T number](numbers []T, width int) []byte {
	if storedAsIs[T](width) {
		return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(numbers))), len(numbers)*width)
	}
	var data []byte
	for i, n := range numbers {
		data = binary.LittleEndian.AppendUint64(data, uint64(n))[:(i+1)*width]
	}
	return data
}

// decodeNumbers shares data's memory where the machine allows. It returns nil for no numbers.
func decodeNumbers[T number](data []byte, width int) []T {
	if len(data) < width {
		return nil
	}
	if first := unsafe.Pointer(&data[0]); storedAsIs[T](width) && uintptr(first)%uintptr(width) == 0 {
		return unsafe.Slice((*T)(first), len(data)/width)
	}
	numbers := make([]T, len(data)/width)
	for i := range numbers {
		var wide [8]byte
		copy(wide[:width], data[i*width:])
		numbers[i] = T(binary.LittleEndian.Uint64(wide[:]))
	}
	return numbers
}
