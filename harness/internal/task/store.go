package task

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"syscall"

	"github.com/countercheck/countercheck/internal/files/stored"
)

// An entry's payload is a line of JSON that describes the task, and then its result as JSON.
var entryFormat = stored.Format{Name: "store entry", Version: 1}

type entryHeader struct {
	Key  string `json:"key"`
	Task string `json:"task"`
	Usage
	Partial  bool              `json:"partial,omitempty"`
	Versions map[string]string `json:"versions,omitempty"`
}

// store is a folder of results. Entries appear by atomic rename,
// so any number of processes may share one without a lock.
type store string

func (s store) path(key Key) string {
	name := key.String()
	return filepath.Join(string(s), name[:2], name[2:])
}

func (s store) put(n *node, result []byte, partial bool) error {
	header, err := json.Marshal(entryHeader{Key: n.key.String(), Task: n.title(), Usage: n.usage, Partial: partial, Versions: n.versions})
	if err != nil {
		return err
	}
	return entryFormat.WriteFile(s.path(n.key), bytes.Join([][]byte{header, result}, []byte("\n")))
}

func (s store) get(key Key) (entryHeader, []byte, error) {
	payload, _, err := entryFormat.ReadFile(s.path(key))
	if err != nil {
		return entryHeader{}, nil, err
	}
	return parseEntry(key, payload)
}

func parseEntry(key Key, payload []byte) (header entryHeader, result []byte, err error) {
	line, result, _ := bytes.Cut(payload, []byte("\n"))
	if json.Unmarshal(line, &header) != nil || header.Key != key.String() {
		return entryHeader{}, nil, fmt.Errorf("%w: the entry belongs to another task", stored.ErrDamaged)
	}
	return header, result, nil
}

// Survey marks the tasks whose results are in the store, and returns how many
// entries are damaged; their tasks will run again. It writes nothing.
func (p *Plan) Survey() (damaged int, err error) {
	for _, n := range p.nodes {
		isDamaged, err := n.look()
		if err != nil {
			return 0, err
		}
		if isDamaged {
			damaged++
		}
	}
	return damaged, nil
}

// look marks the task if its whole result is in the store.
func (n *node) look() (damaged bool, err error) {
	header, _, err := n.plan.store.get(n.key)
	switch {
	case header.Partial:
	case err == nil:
		n.state, n.usage, n.versions = Stored, header.Usage, header.Versions
	case errors.Is(err, stored.ErrDamaged), errors.Is(err, stored.ErrForeign):
		return true, nil
	// On NFS, a file that another machine has replaced is stale for a while.
	case !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ESTALE):
		return false, err
	}
	return false, nil
}
