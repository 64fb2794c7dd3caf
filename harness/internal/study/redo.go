package study

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/countercheck/countercheck/harness/internal/config"
	"github.com/countercheck/countercheck/internal/files/stored"
)

// The payload is a Redone as JSON.
var redoneFormat = stored.Format{Name: "redone list", Version: 1}

// Redone holds the number of the last `run --redo` that met a counter, under its name and under its
// fingerprint. The number is part of the counter's keys from then on. So its earlier results are
// never used again, whatever the config comes to ask for, and any process that shares the store agrees on that.
type Redone map[string]int

func redonePath(store string) string { return filepath.Join(store, "redone") }

// ReadRedone reads the list of a store, which is empty until something is redone.
func ReadRedone(store string) (Redone, error) {
	redone := Redone{}
	payload, _, err := redoneFormat.ReadFile(redonePath(store))
	if err == nil {
		err = json.Unmarshal(payload, &redone)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ENOTDIR) {
		return nil, fmt.Errorf("cannot tell which results --redo has discarded; remove %s to compute all again: %w", store, err)
	}
	return redone, nil
}

// Write makes the list hold for all later runs.
func (r Redone) Write(store string) error {
	payload, err := json.Marshal(r)
	if err != nil {
		return err
	}
	return redoneFormat.WriteFile(redonePath(store), payload)
}

// Redo adds the named counters to the list, and gives every counter its number. Call it before planning.
func (e *Env) Redo(redone Redone, names []string) error {
	known := make([]string, len(e.counters))
	for i, c := range e.counters {
		known[i] = c.Name
	}
	next := slices.Max(append(slices.Collect(maps.Values(redone)), 0)) + 1
	for _, name := range names {
		i := slices.Index(known, name)
		if i < 0 {
			return fmt.Errorf("cannot redo %q: the config has no counter of that name%s", name, config.Suggest(name, known))
		}
		redone["counter "+name], redone[e.counters[i].Fingerprint] = next, next
	}
	for _, c := range e.counters {
		c.redone = max(redone["counter "+c.Name], redone[c.Fingerprint])
	}
	return nil
}
