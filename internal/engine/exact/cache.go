package exact

import (
	"bytes"
	"cmp"
	"hash/maphash"
	"math/bits"

	"github.com/countercheck/countercheck/internal/engine/natural"
)

// cache maps a group's description to its count. Keys are compared in full, so
// a hit is never wrong. When it reaches its bound it keeps the entries that are worth most.
type cache struct {
	slots    []slot
	keys     []byte
	large    []natural.Number // the counts beyond two words
	used     int
	maxSlots int
	maxKeys  int
}

type slot struct {
	hash   uint32
	key    uint32 // where the key starts
	length uint32 // 0 in an empty slot
	steps  uint16 // what the count cost, up to a limit
	large  bool   // lo indexes cache.large
	reused bool
	lo, hi uint64
}

const (
	slotBytes  = 32
	largeSlots = 8 // the room that a large count takes, in slots
)

func newCache(size int) cache {
	size = cmp.Or(size, DefaultCacheBytes)
	return cache{maxSlots: 1 << max(2, bits.Len(uint(size/2/slotBytes))-1), maxKeys: min(size/2, 1<<31-1)}
}

// The seed moves entries around the table, and changes neither what is kept nor any step count.
var hashSeed = maphash.MakeSeed()

func hashKey(key []byte) uint32 { return uint32(maphash.Bytes(hashSeed, key)) }

// find returns the key's slot, or the empty one where it belongs.
func (c *cache) find(hash uint32, key []byte) *slot {
	if len(c.slots) == 0 {
		return nil
	}
	for i := int(hash >> 1); ; i++ {
		s := &c.slots[i&(len(c.slots)-1)]
		if s.length == 0 || s.hash == hash && bytes.Equal(c.keyOf(s), key) {
			return s
		}
	}
}

func (c *cache) keyOf(s *slot) []byte { return c.keys[s.key:][:s.length] }

func (c *cache) value(s *slot) natural.Number {
	if s.large {
		return c.large[s.lo]
	}
	return natural.FromWords(s.lo, s.hi)
}

func (c *cache) store(hash uint32, key []byte, n natural.Number, steps int64) {
	if 2*len(key) > c.maxKeys {
		return
	}
	crowded := 4*(c.used+1) > 3*len(c.slots)
	if len(c.keys)+len(key) > c.maxKeys || crowded && len(c.slots) >= c.maxSlots || len(c.large)*largeSlots > c.maxSlots {
		c.evict()
	} else if crowded {
		c.grow()
	}
	if need := len(c.keys) + len(key); need > cap(c.keys) {
		c.keys = append(make([]byte, 0, min(4*need, c.maxKeys)), c.keys...)
	}
	c.insert(slot{hash: hash, steps: uint16(min(steps, 1<<16-1))}, key, n)
}

func (c *cache) insert(s slot, key []byte, n natural.Number) {
	s.key, s.length = uint32(len(c.keys)), uint32(len(key))
	var fits bool
	s.lo, s.hi, fits = n.Words()
	if s.large = !fits; s.large {
		s.lo = uint64(len(c.large))
		c.large = append(c.large, n)
	}
	c.keys = append(c.keys, key...)
	c.place(s)
	c.used++
}

func (c *cache) place(s slot) {
	i := int(s.hash >> 1)
	for c.slots[i&(len(c.slots)-1)].length != 0 {
		i++
	}
	c.slots[i&(len(c.slots)-1)] = s
}

func (c *cache) grow() {
	old := c.slots
	c.slots = make([]slot, min(max(128, 4*len(old)), c.maxSlots))
	for _, s := range old {
		if s.length != 0 {
			c.place(s)
		}
	}
}

// worth ranks an entry by the order of magnitude of its cost, and higher if it has been of use.
func (s *slot) worth() int {
	if s.reused {
		return bits.Len16(s.steps) + 2
	}
	return bits.Len16(s.steps)
}

// evict keeps the ranks of worth that together fill at most a third of the cache.
func (c *cache) evict() {
	var slots, keys [20]int
	for i := range c.slots {
		if s := &c.slots[i]; s.length != 0 {
			keys[s.worth()] += int(s.length)
			if slots[s.worth()]++; s.large {
				slots[s.worth()] += largeSlots
			}
		}
	}
	least, keptSlots, keptKeys := len(slots), 0, 0
	for ; least > 0 && 4*(keptSlots+slots[least-1]) <= len(c.slots) && 3*(keptKeys+keys[least-1]) <= c.maxKeys; least-- {
		keptSlots, keptKeys = keptSlots+slots[least-1], keptKeys+keys[least-1]
	}
	kept := cache{slots: make([]slot, 0, keptSlots), keys: make([]byte, 0, keptKeys), large: c.large}
	for _, s := range c.slots {
		if s.length != 0 && s.worth() >= least {
			key := c.keyOf(&s)
			s.key, s.reused = uint32(len(kept.keys)), false
			kept.slots, kept.keys = append(kept.slots, s), append(kept.keys, key...)
		}
	}
	clear(c.slots)
	c.keys, c.large, c.used = c.keys[:0], nil, 0
	for _, s := range kept.slots {
		c.insert(s, kept.keyOf(&s), kept.value(&s))
	}
}
