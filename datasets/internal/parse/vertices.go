package parse

import (
	"cmp"
	"encoding/binary"
	"hash/maphash"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/countercheck/countercheck/internal/splitmix"
)

// Texts numbers distinct texts from 0 in the order of their first use.
type Texts struct {
	List    []string
	numbers map[string]int32
	digits  []int32 // what ofDigits has answered, plus 1
}

// OfDigits is number for a text that is a small whole number, or empty for -1.
func (t *Texts) OfDigits(value int) int32 {
	const remembered = 1 << 12
	if value+1 < len(t.digits) && t.digits[value+1] > 0 {
		return t.digits[value+1] - 1
	}
	var text []byte
	if value >= 0 {
		text = strconv.AppendInt(make([]byte, 0, 20), int64(value), 10)
	}
	n := t.Number(text)
	if value < remembered {
		t.digits = append(t.digits, make([]int32, max(0, value+2-len(t.digits)))...)
		t.digits[value+1] = n + 1
	}
	return n
}

// Number returns the position of text in List, and adds it if it is new.
func (t *Texts) Number(text []byte) int32 {
	if last := len(t.List) - 1; last >= 0 && t.List[last] == string(text) {
		return int32(last)
	}
	n, known := t.numbers[string(text)]
	if !known {
		if t.numbers == nil {
			t.numbers = map[string]int32{}
		}
		n = int32(len(t.List))
		t.List = append(t.List, string(text))
		t.numbers[t.List[n]] = n
	}
	return n
}

// Has reports whether text is in List.
func (t *Texts) Has(text string) bool {
	_, known := t.numbers[text]
	return known
}

// VertexTable gives each id a handle, counted from 0 in the order of first
// mention. Whole numbers, the ids of nearly all large files, never become
// strings, and sit in an array where they are dense enough. The rest is in a
// hash table of our own, because a batch can fetch its slots ahead and a map's cannot.
type VertexTable struct {
	Keys     []uint64 // by handle: the number, or textKey plus a position in names
	names    []string
	identity uint64   // the ids below it are their own handles
	dense    []int32  // by number: handle + 1
	present  []uint64 // by number: a bit for each entry of dense
	slots    []slot   // a power of two of them, probed linearly
	filled   int
}

// slot knows a text by 94 bits of two hashes, which spares a look at the text. Among a
// billion ids two share them by a chance of 3e-11, and the seeds are new in each run.
type slot struct {
	code   uint64
	check  uint32
	handle int32 // plus 1, so that 0 is a free slot
}

// textKey is above every number of 19 digits.
const textKey = 10_000_000_000_000_000_000

// Slots differ between runs; handles do not.
var (
	textSeed  = maphash.MakeSeed()
	checkSeed = maphash.MakeSeed()
	slotSeed  = rand.Uint64()
)

// code returns the number that an id is, or else a hash of it above textKey.
func code(id []byte) uint64 {
	if number, ok := WholeNumber(id); ok {
		return number
	}
	return textKey + maphash.Bytes(textSeed, id)>>2
}

func check(code uint64, id []byte) uint32 {
	if code < textKey {
		return 0
	}
	return uint32(maphash.Bytes(checkSeed, id))
}

// Len returns the number of vertices.
func (t *VertexTable) Len() int { return len(t.Keys) }

// ID returns the id of a handle.
func (t *VertexTable) ID(v int32) string {
	if key := t.Keys[v]; key >= textKey {
		return t.names[key-textKey]
	}
	return strconv.FormatUint(t.Keys[v], 10)
}

func (t *VertexTable) home(code uint64) int {
	return int(splitmix.Mix(code^slotSeed) & uint64(len(t.slots)-1))
}

// Find returns the handle of id, if it has one.
func (t *VertexTable) Find(id []byte) (v int32, known bool) { return t.findCode(code(id), id) }

// FindNumber is Find for an id that is a whole number.
func (t *VertexTable) FindNumber(number uint64) (v int32, known bool) { return t.findCode(number, nil) }

func (t *VertexTable) findCode(code uint64, id []byte) (v int32, known bool) {
	switch {
	case code < t.identity:
		return int32(code), true
	case code < uint64(len(t.dense)):
		return t.dense[code] - 1, t.dense[code] > 0
	case t.filled == 0:
		return 0, false
	}
	for at, check := t.home(code), check(code, id); t.slots[at].handle > 0; at = (at + 1) & (len(t.slots) - 1) {
		if s := t.slots[at]; s.code == code && s.check == check {
			return s.handle - 1, true
		}
	}
	return 0, false
}

// Handle returns the handle of id, which it adds if it is new.
func (t *VertexTable) Handle(id []byte) int32 { return t.handleOfCode(code(id), id) }

// HandleOfNumber is Handle for an id that is a whole number.
func (t *VertexTable) HandleOfNumber(number uint64) int32 { return t.handleOfCode(number, nil) }

func (t *VertexTable) handleOfCode(code uint64, id []byte) int32 {
	if v, known := t.findCode(code, id); known {
		return v
	}
	const denseSlotsPerVertex = 16
	added := slot{code, check(code, id), int32(len(t.Keys) + 1)}
	if code >= textKey {
		t.Keys, t.names = append(t.Keys, textKey+uint64(len(t.names))), append(t.names, string(id))
	} else {
		if len(t.Keys) == cap(t.Keys) {
			t.Keys = slices.Grow(t.Keys, len(t.Keys)) // append's own growth would copy a long list five times over
		}
		t.Keys = append(t.Keys, code)
	}
	if allOwn := t.identity == uint64(added.handle-1); allOwn && code == t.identity {
		t.identity++
	}
	if code >= uint64(len(t.dense)) && code < denseSlotsPerVertex*uint64(len(t.Keys)) {
		t.dense = append(t.dense, make([]int32, max(int(code)+1, 2*len(t.dense), 32)-len(t.dense))...)
		t.present = append(t.present, make([]uint64, len(t.dense)/64+1-len(t.present))...)
		t.rehash(len(t.slots))
	}
	if code >= uint64(len(t.dense)) && 2*t.filled >= len(t.slots) {
		t.rehash(max(2*len(t.slots), 32))
	}
	t.put(added)
	return added.handle - 1
}

func (t *VertexTable) put(s slot) {
	if s.code < uint64(len(t.dense)) {
		t.dense[s.code] = s.handle
		t.present[s.code/64] |= 1 << (s.code % 64)
		return
	}
	at := t.home(s.code)
	for t.slots[at].handle > 0 {
		at = (at + 1) & (len(t.slots) - 1)
	}
	t.slots[at] = s
	t.filled++
}

// rehash also moves into the array the numbers that it has grown to cover.
func (t *VertexTable) rehash(slots int) {
	old := t.slots
	t.slots, t.filled = make([]slot, slots), 0
	for _, s := range old {
		if s.handle > 0 {
			t.put(s)
		}
	}
}

// fetch loads what looking up the codes will need, in a loop so short that the
// processor waits for many cache misses at once. Its result only keeps the loads alive.
func (t *VertexTable) fetch(codes []uint64) (sum int) {
	for _, code := range codes {
		if code >= uint64(len(t.dense)) && t.filled > 0 {
			sum += int(t.slots[t.home(code)].handle)
		}
	}
	return sum
}

// reference is handleOfCode for the end of an edge. For a known number in the array it returns the
// number's complement instead, which takes only a bit that stays in the cache, now and in positions.
func (t *VertexTable) reference(code uint64, id []byte) int32 {
	if code < min(uint64(len(t.dense)), math.MaxInt32) && t.present[code/64]>>(code%64)&1 != 0 {
		return ^int32(code)
	}
	return t.handleOfCode(code, id)
}

func (t *VertexTable) resolve(reference int32) (handle int32) {
	if reference < 0 {
		return t.dense[^reference] - 1
	}
	return reference
}

// positions returns a function that turns references into positions in order, which sorted returned.
func (t *VertexTable) positions(order []int32) func([]DraftEdge) {
	byHandle, present, below := make([]int32, len(order)), t.present, make([]int32, len(t.present)+1)
	for position, v := range order {
		byHandle[v] = int32(position)
	}
	for i, word := range present {
		below[i+1] = below[i] + int32(bits.OnesCount64(word))
	}
	position := func(reference int32) int32 {
		if reference >= 0 {
			return byHandle[reference]
		}
		number := uint32(^reference)
		return below[number/64] + int32(bits.OnesCount64(present[number/64]&(1<<(number%64)-1)))
	}
	return func(edges []DraftEdge) {
		for i, e := range edges {
			edges[i].From, edges[i].To = position(e.From), position(e.To)
		}
	}
}

// sorted returns the handles in the order of their ids: numbers by value, then texts.
func (t *VertexTable) sorted() []int32 {
	order := make([]int32, 0, len(t.Keys))
	for _, v := range t.dense {
		if v > 0 {
			order = append(order, v-1)
		}
	}
	// Texts are compared by eight bytes past what they all start with, and in full only if those agree.
	type entry struct {
		key uint64
		v   int32
	}
	var numbers, names []entry
	shared := commonPrefix(t.names)
	for v, key := range t.Keys {
		if key >= textKey {
			var start [8]byte
			copy(start[:], t.names[key-textKey][shared:])
			names = append(names, entry{binary.BigEndian.Uint64(start[:]), int32(v)})
		} else if key >= uint64(len(t.dense)) {
			numbers = append(numbers, entry{key, int32(v)})
		}
	}
	for _, entries := range [][]entry{numbers, names} {
		slices.SortFunc(entries, func(a, b entry) int {
			if a.key != b.key {
				return cmp.Compare(a.key, b.key)
			}
			return cmp.Compare(t.ID(a.v), t.ID(b.v))
		})
		for _, e := range entries {
			order = append(order, e.v)
		}
	}
	return order
}

func commonPrefix(texts []string) (length int) {
	if len(texts) == 0 {
		return 0
	}
	length = len(texts[0])
	for _, text := range texts {
		for length = min(length, len(text)); text[:length] != texts[0][:length]; {
			length--
		}
	}
	return length
}
