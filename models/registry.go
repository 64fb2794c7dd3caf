package models

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/countercheck/countercheck/internal/keys"
	"github.com/countercheck/countercheck/internal/list"
)

// registry lists every kind of counter by a function that returns its defaults.
var registry = []func() Counter{
	newLSS,
	newNeurSC,
	newFlowSC,
	newGraphAware,
	newMedian,
	newIndependence,
	newWanderJoin,
	newSampler,
	newExternal,
	newVF3MTrust,
	newVF3MBackup,
	newVF3MDeepCheck,
}

// Kinds returns the names of all kinds of counter.
func Kinds() []string {
	return list.Map(registry, func(defaults func() Counter) string { return defaults().Traits().Kind })
}

// New returns a counter of the given kind with its default settings.
func New(kind string) (Counter, error) {
	kinds := Kinds()
	i := slices.Index(kinds, kind)
	if i < 0 {
		return nil, fmt.Errorf("unknown counter kind %q (did you mean %q?); the kinds are %s",
			kind, keys.Nearest(kind, kinds), strings.Join(kinds, ", "))
	}
	return registry[i](), nil
}

// fileUser is a counter whose settings name files.
type fileUser interface {
	// locate gives the folder that relative paths start from.
	locate(dir string)
	// writeIdentity writes the settings and the content of the files that decide the results.
	writeIdentity(w io.Writer) error
}

// Configure returns a valid counter from a decoded TOML table that holds only
// that kind's settings. It refuses unknown keys. Relative paths start from dir.
func Configure(kind string, table map[string]any, dir string) (Counter, error) {
	c, err := New(kind)
	if err != nil {
		return nil, err
	}
	for _, key := range slices.Sorted(maps.Keys(table)) {
		if err := set(c, key, table[key]); err != nil {
			return nil, err
		}
	}
	if user, ok := c.(fileUser); ok {
		user.locate(dir)
	}
	if err := c.Validate(); err != nil {
		return nil, err
	}
	return c, nil
}

func set(c Counter, key string, value any) error {
	kind, known := c.Traits().Kind, keys.Of(c)
	if len(known) == 0 {
		return fmt.Errorf("unknown key %q: kind %q has no settings", key, kind)
	}
	if !slices.Contains(known, key) {
		return fmt.Errorf("unknown key %q for kind %q (did you mean %q?)", key, kind, keys.Nearest(key, known))
	}
	line, err := toml.Marshal(map[string]any{key: value})
	if err != nil {
		return fmt.Errorf("%s: %w", key, err)
	}
	if err := toml.Unmarshal(line, c); err != nil {
		// The library's line number would point into our own one-line document.
		_, cause, found := strings.Cut(err.Error(), "): ")
		if !found {
			cause = err.Error()
		}
		return fmt.Errorf("%s: %s", key, cause)
	}
	return nil
}

// Fingerprint returns a hash of all that decides a counter's answers besides
// its input: kind, version, settings, and the content of the files that it runs or reads.
func Fingerprint(c Counter) (string, error) {
	h := sha256.New()
	fmt.Fprintf(h, "%s %d\n", c.Traits().Kind, c.Traits().Version)
	var err error
	if user, ok := c.(fileUser); ok {
		err = user.writeIdentity(h)
	} else {
		err = toml.NewEncoder(h).Encode(c)
	}
	if err != nil {
		return "", err
	}
	return hex.EncodeToString(h.Sum(nil)), nil
}
