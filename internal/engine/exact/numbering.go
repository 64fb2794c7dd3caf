package exact

// numbering gives keys the numbers 0, 1, 2 and so on as they first appear. Unlike a map, it is cheap to reset.
type numbering struct {
	keys  []uint64
	slots []int32 // a number plus one
}

func (t *numbering) reset() {
	t.keys = t.keys[:0]
	t.resize(64)
}

func (t *numbering) resize(slots int) {
	t.slots = append(t.slots[:0], make([]int32, slots)...)
	for i, key := range t.keys {
		*t.slot(key) = int32(i + 1)
	}
}

func (t *numbering) slot(key uint64) *int32 {
	for i := int(mix(key) >> 33); ; i++ {
		if s := &t.slots[i&(len(t.slots)-1)]; *s == 0 || t.keys[*s-1] == key {
			return s
		}
	}
}

func (t *numbering) number(key uint64) (number int, fresh bool) {
	s := t.slot(key)
	if *s != 0 {
		return int(*s - 1), false
	}
	t.keys = append(t.keys, key)
	if *s = int32(len(t.keys)); 2*len(t.keys) > len(t.slots) {
		t.resize(4 * len(t.slots))
	}
	return len(t.keys) - 1, true
}

func mix(key uint64) uint64 {
	key *= 0x9E3779B97F4A7C15
	return (key ^ key>>32) * 0xD6E8FEB86659FD93
}
