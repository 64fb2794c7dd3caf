// Package npy reads NumPy's arrays of numbers and text. Unlike the libraries for this format it
// allocates only what a file delivers, whatever its header claims, and it cannot unpickle.
package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Magic starts every array.
const Magic = "\x93NUMPY"

const (
	maxHeader = 64 << 10
	maxText   = 1 << 20 // bytes in one value
)

// ErrPickled is the error for an array of Python objects.
var ErrPickled = errors.New("the array holds pickled Python objects, which are never loaded: save numbers, or a sparse matrix with scipy.sparse.save_npz")

// Array is an array in memory. Its methods count positions as C does, the last index fastest.
type Array struct {
	Shape   []uint64
	kind    byte // of NumPy's type code
	size    int
	order   binary.ByteOrder
	fortran bool
	data    []byte
}

var (
	typeCode   = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?)([a-zA-Z])(\d*)['"]`)
	shapeTuple = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)
	byColumns  = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*True`)
)

// Read reads one array, which must be all that source holds.
func Read(source io.Reader) (*Array, error) {
	header, err := readHeader(source)
	if err != nil {
		return nil, cut(err)
	}
	a := &Array{fortran: byColumns.Match(header)}
	if err := a.setType(header); err != nil {
		return nil, err
	}
	length, err := a.setShape(header)
	if err != nil {
		return nil, err
	}
	if a.data, err = io.ReadAll(io.LimitReader(source, length+1)); err != nil {
		return nil, cut(err)
	}
	switch {
	case int64(len(a.data)) < length:
		return nil, fmt.Errorf("the array's header claims %d bytes, but %d follow: the file is truncated", length, len(a.data))
	case int64(len(a.data)) > length:
		return nil, errors.New("there is more after the array: save several arrays with numpy.savez")
	}
	return a, nil
}

func cut(err error) error {
	if errors.Is(err, io.EOF) || err == io.ErrUnexpectedEOF { //nolint:errorlint // a wrapped one has its cause already
		return errors.New("the array is truncated")
	}
	return err
}

func readHeader(source io.Reader) ([]byte, error) {
	var start [len(Magic) + 2 + 4]byte
	if _, err := io.ReadFull(source, start[:10]); err != nil {
		return nil, err
	}
	switch version := start[len(Magic)]; {
	case !bytes.HasPrefix(start[:], []byte(Magic)):
		return nil, errors.New("this is not a NumPy array")
	case version < 1 || version > 3:
		return nil, fmt.Errorf("version %d of NumPy's format cannot be read", version)
	case version > 1:
		if _, err := io.ReadFull(source, start[10:]); err != nil {
			return nil, err
		}
	}
	length := binary.LittleEndian.Uint32(start[8:])
	if length > maxHeader {
		return nil, fmt.Errorf("the array's header is longer than the limit of %d KiB", maxHeader>>10)
	}
	header := make([]byte, length)
	_, err := io.ReadFull(source, header)
	return header, err
}

func (a *Array) setType(header []byte) error {
	code := typeCode.FindSubmatch(header)
	if code == nil {
		return errors.New("the array holds records or dates, or its header is damaged: save plain numbers")
	}
	a.kind, a.order = code[2][0], binary.LittleEndian
	if string(code[1]) == ">" {
		a.order = binary.BigEndian
	}
	size, _ := strconv.ParseUint(string(code[3]), 10, 21)
	if a.size = int(size); a.kind == 'U' {
		a.size *= 4
	}
	switch sizes := map[byte][]int{'b': {1}, 'i': {1, 2, 4, 8}, 'u': {1, 2, 4, 8}, 'f': {2, 4, 8}}[a.kind]; {
	case a.kind == 'O':
		return ErrPickled
	case slices.Contains(sizes, a.size), a.IsText() && a.size > 0 && a.size <= maxText:
		return nil
	}
	return fmt.Errorf("arrays of the type %s%.10s cannot be read: save whole numbers, floats or text", code[2], code[3])
}

// setShape returns the number of bytes that the values take.
func (a *Array) setShape(header []byte) (int64, error) {
	tuple := shapeTuple.FindSubmatch(header)
	if tuple == nil {
		return 0, errors.New("the array's header is damaged: it has no shape")
	}
	length := uint64(a.size)
	for word := range strings.FieldsFuncSeq(string(tuple[1]), func(r rune) bool { return r < '0' || r > '9' }) {
		extent, err := strconv.ParseUint(word, 10, 40)
		var overflow uint64
		if overflow, length = bits.Mul64(length, extent); err != nil || overflow > 0 || length > 1<<50 {
			return 0, fmt.Errorf("the array's shape (%.60s) is beyond the limit of what a file can hold", tuple[1])
		}
		a.Shape = append(a.Shape, extent)
	}
	if len(a.Shape) > 3 {
		return 0, fmt.Errorf("the array has %d dimensions; the limit is 3", len(a.Shape))
	}
	return int64(length), nil
}

// Len returns the number of values.
func (a *Array) Len() int { return len(a.data) / a.size }

// IsText reports whether the values are strings.
func (a *Array) IsText() bool { return a.kind == 'U' || a.kind == 'S' }

func (a *Array) bytesAt(i int) []byte {
	if a.fortran {
		rest, at := uint64(i), uint64(0)
		for _, extent := range slices.Backward(a.Shape) {
			at, rest = at*extent+rest%extent, rest/extent
		}
		i = int(at)
	}
	return a.data[i*a.size : (i+1)*a.size]
}

func (a *Array) bitsAt(i int) uint64 {
	switch b := a.bytesAt(i); a.size {
	case 1:
		return uint64(b[0])
	case 2:
		return uint64(a.order.Uint16(b))
	case 4:
		return uint64(a.order.Uint32(b))
	default:
		return a.order.Uint64(b)
	}
}

func (a *Array) signedAt(i int) int64 {
	unused := 64 - 8*a.size
	return int64(a.bitsAt(i)<<unused) >> unused
}

// Number returns a value, which for text is NaN.
func (a *Array) Number(i int) float64 {
	switch {
	case a.IsText():
		return math.NaN()
	case a.kind == 'i':
		return float64(a.signedAt(i))
	case a.kind != 'f':
		return float64(a.bitsAt(i))
	case a.size == 8:
		return math.Float64frombits(a.bitsAt(i))
	case a.size == 4:
		return float64(math.Float32frombits(uint32(a.bitsAt(i))))
	}
	return halfFloat(a.bitsAt(i))
}

func halfFloat(b uint64) float64 {
	sign, exponent, fraction := 1-2*float64(b>>15), int(b>>10&31), float64(b&1023)
	switch exponent {
	case 0:
		return sign * math.Ldexp(fraction, -24)
	case 31:
		return math.NaN()
	}
	return sign * math.Ldexp(1024+fraction, exponent-25)
}

// Index returns a value that is exactly a whole number from 0 and below 2^63.
func (a *Array) Index(i int) (uint64, bool) {
	switch a.kind {
	case 'i':
		return uint64(a.signedAt(i)), a.signedAt(i) >= 0
	case 'u', 'b':
		return a.bitsAt(i), a.bitsAt(i) <= math.MaxInt64
	case 'f':
		exact := map[int]float64{2: 1 << 11, 4: 1 << 24, 8: 1 << 53}[a.size]
		value := a.Number(i)
		return uint64(value), value >= 0 && value <= exact && value == math.Trunc(value)
	}
	return 0, false
}

// Text spells out any value, a whole number without a fraction.
func (a *Array) Text(i int) string {
	switch index, whole := a.Index(i); {
	case whole:
		return strconv.FormatUint(index, 10)
	case a.kind == 'i':
		return strconv.FormatInt(a.signedAt(i), 10)
	case a.kind == 'u':
		return strconv.FormatUint(a.bitsAt(i), 10)
	case a.kind == 'f':
		return strconv.FormatFloat(a.Number(i), 'g', -1, max(32, 8*a.size))
	case a.kind == 'S':
		return strings.ToValidUTF8(strings.ReplaceAll(string(a.bytesAt(i)), "\x00", ""), "\uFFFD")
	}
	var text strings.Builder
	for character := range slices.Chunk(a.bytesAt(i), 4) {
		if r := a.order.Uint32(character); r != 0 {
			text.WriteRune(rune(r))
		}
	}
	return text.String()
}
