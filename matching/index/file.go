package index

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/countercheck/countercheck/internal/files/stored"
)

// format's version must rise with any change to how features are hashed or listed.
var format = stored.Format{Name: "index", Version: 1}

// ErrStale says that a saved index was built from other graphs than the database now holds.
var ErrStale = errors.New("the index no longer fits the database")

// Save writes the index, with a version and a checksum, and replaces the file atomically.
func (x *Index) Save(path string) error { return format.WriteFile(path, x.encode()) }

// Load reads a saved index of db. If any graph, id or label has changed since, the error wraps ErrStale.
func Load(path string, db *Database) (*Index, error) {
	payload, _, err := format.ReadFile(path)
	if err != nil {
		return nil, err
	}
	x, err := decode(payload, db)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return x, nil
}

func (x *Index) encode() []byte {
	data := append(make([]byte, 0, 64+len(x.unlisted)+10*len(x.features)+5*len(x.graphs)/2), x.db.digest[:]...)
	data = append(append(data, x.filter...), '\n')
	for _, unlisted := range x.unlisted {
		data = binary.AppendUvarint(data, uint64(unlisted))
	}
	data = binary.AppendUvarint(data, uint64(len(x.features)))
	previous := feature(0)
	for i, f := range x.features {
		data = binary.AppendUvarint(data, uint64(f-previous))
		data = binary.AppendUvarint(data, uint64(x.starts[i+1]-x.starts[i]))
		next := int32(0)
		for at := x.starts[i]; at < x.starts[i+1]; at++ {
			data = binary.AppendUvarint(binary.AppendUvarint(data, uint64(x.graphs[at]-next)), uint64(x.counts[at]))
			next = x.graphs[at] + 1
		}
		previous = f
	}
	return data
}

var errMalformed = fmt.Errorf("%w: its content is no index", stored.ErrDamaged)

// decode allocates only for what it has read, never for what the payload claims.
func decode(payload []byte, db *Database) (*Index, error) {
	if len(payload) < sha256.Size {
		return nil, errMalformed
	}
	if [sha256.Size]byte(payload) != db.digest {
		return nil, ErrStale
	}
	name, rest, _ := bytes.Cut(payload[sha256.Size:], []byte("\n"))
	x := &Index{db: db, filter: Filter(name), effort: defaultEffort, starts: []int{0}}
	sound := x.filter.validate() == nil
	below := func(limit uint64) uint64 {
		n, size := binary.Uvarint(rest)
		if sound = sound && size > 0 && n < limit; !sound {
			return 0
		}
		rest = rest[size:]
		return n
	}
	graphs := uint64(db.Len())
	for range graphs {
		x.unlisted = append(x.unlisted, familySet(below(1<<16)))
	}
	f := uint64(0)
	for left := below(math.MaxInt32); left > 0 && sound; left-- {
		f += below(math.MaxUint64 - f)
		for postings, next := below(graphs+1), uint64(0); postings > 0 && sound; postings-- {
			next += below(graphs-next) + 1
			x.graphs, x.counts = append(x.graphs, int32(next-1)), append(x.counts, uint16(below(1<<16)))
		}
		x.features, x.starts = append(x.features, feature(f)), append(x.starts, len(x.graphs))
	}
	if !sound || len(rest) > 0 {
		return nil, errMalformed
	}
	return x, nil
}
