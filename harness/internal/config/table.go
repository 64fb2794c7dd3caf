// Package config reads TOML strictly. A misspelt key that is ignored is a
// setting that silently keeps its default, so every key must be known, and
// every error names the file, the line and the key.
package config

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"sort"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/countercheck/countercheck/internal/files/textfile"
)

// Limits on a config, far above real use.
const (
	MaxBytes   = 1 << 18
	maxNesting = 100
)

// Table is one table of a config, which knows where it stands in its file.
type Table struct {
	file    *source
	path    path
	values  map[string]any
	claimed []string // keys that the caller reads in another way
}

type source struct{ name, text string }

// path leads to a value by keys and positions in lists.
type path []step

type step struct {
	key   string
	index int // used if key is empty
}

func (p path) to(s step) path { return append(slices.Clip(p), s) }

func (p path) String() string {
	var keys []string
	for _, s := range p {
		if s.key != "" {
			keys = append(keys, s.key)
		}
	}
	return toml.Key(keys).String()
}

// Parse returns the top table of a config. Errors call the file by name.
func Parse(name, text string) (Table, error) {
	if len(text) > MaxBytes {
		return Table{}, fmt.Errorf("%s: a config may have at most %d bytes", name, MaxBytes)
	}
	if line := tooDeep(text); line > 0 {
		return Table{}, fmt.Errorf("%s: lists, tables or keys are nested more than %d deep", textfile.Place(name, line), maxNesting)
	}
	t := Table{file: &source{name, text}}
	_, err := toml.Decode(text, &t.values)
	if syntax, ok := errors.AsType[toml.ParseError](err); ok {
		return Table{}, fmt.Errorf("%s: %s", textfile.Place(name, syntax.Position.Line), syntax.Message)
	} else if err != nil {
		return Table{}, fmt.Errorf("%s: %w", name, err)
	}
	return t, nil
}

// Of returns a table of one key that stands in no file. Errors call it by name.
func Of(name, key, value string) Table {
	return Table{file: &source{name: name}, values: map[string]any{key: value}}
}

// tooDeep returns the first line that may nest too deeply, or 0. The parser's
// time grows faster than the depth, so this is checked before it runs.
func tooDeep(text string) int {
	depth, number := 0, 0
	for line := range strings.Lines(text) {
		number++
		dots := 0
		for _, c := range []byte(line) {
			switch c {
			case '[', '{':
				depth++
			case ']', '}':
				depth = max(0, depth-1)
			case '.':
				dots++
			case ',', '=', '#':
				dots = 0
			}
			if depth > maxNesting || dots > maxNesting {
				return number
			}
		}
	}
	return 0
}

// Has reports whether the user wrote the key.
func (t Table) Has(key string) bool { return t.values[key] != nil }

// Claim returns the table without the given keys, which stay known to Decode's
// suggestions, and the values of those that the user wrote.
func (t Table) Claim(keys ...string) (rest Table, values map[string]any) {
	t.values, t.claimed, values = maps.Clone(t.values), slices.Concat(t.claimed, keys), map[string]any{}
	for _, key := range keys {
		if t.Has(key) {
			values[key] = t.values[key]
			delete(t.values, key)
		}
	}
	return t, values
}

// Only returns the table with just the given keys.
func (t Table) Only(keys ...string) Table {
	_, t.values = t.Claim(keys...)
	return t
}

// Sub returns the table under key, which is empty if the user wrote none.
func (t Table) Sub(key string) (Table, error) {
	values, ok := t.values[key].(map[string]any)
	if !ok && t.Has(key) {
		return Table{}, t.Errorf(key, "must be one table, [%s], not %s", t.path.to(step{key: key}), describe(t.values[key]))
	}
	return Table{file: t.file, path: t.path.to(step{key: key}), values: values}, nil
}

// Errorf returns an error about a key, or about the whole table if key is empty.
func (t Table) Errorf(key, format string, args ...any) error {
	if key == "" {
		return t.file.errorf(t.path, format, args...)
	}
	return t.file.errorf(t.path.to(step{key: key}), format, args...)
}

// Locate adds the file and line to an error about this table. If the message
// starts with one of the table's keys, the line is that key's.
func (t Table) Locate(err error) error {
	if _, located := errors.AsType[*locatedError](err); err == nil || located {
		return err
	}
	at, message := t.path, err.Error()
	if end := strings.IndexAny(message, " :"); end > 0 && t.Has(message[:end]) {
		at = at.to(step{key: message[:end]})
	}
	if len(t.path) > 0 {
		err = fmt.Errorf("%s: %w", t.path, err)
	}
	return &locatedError{t.file.place(at), err}
}

type locatedError struct {
	place string
	err   error
}

func (e *locatedError) Error() string { return e.place + ": " + e.err.Error() }
func (e *locatedError) Unwrap() error { return e.err }

func (s *source) errorf(at path, format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	if len(at) > 0 {
		err = fmt.Errorf("%s: %w", at, err)
	}
	return &locatedError{s.place(at), err}
}

// place names the line of the value at a path, or for the nearest table around it.
// The TOML library keeps no positions for lists of tables, so this searches for
// the shortest start of the file that holds the value.
func (s *source) place(at path) string {
	lines := slices.Collect(strings.Lines(s.text))
	for ; len(at) > 0; at = at[:len(at)-1] {
		line := sort.Search(len(lines), func(last int) bool { return holds(parseThrough(lines, last), at) })
		if line < len(lines) {
			return textfile.Place(s.name, line+1)
		}
	}
	return s.name
}

// parseThrough parses the lines up to the end of the statement that includes the last.
func parseThrough(lines []string, last int) map[string]any {
	for end := last; end < len(lines); end++ {
		if end > last && !strings.ContainsAny(lines[end], `]}"'`) {
			continue
		}
		var values map[string]any
		if _, err := toml.Decode(strings.Join(lines[:end+1], ""), &values); err == nil {
			return values
		}
	}
	return nil
}

func holds(value any, at path) bool {
	for _, s := range at {
		if table, ok := value.(map[string]any); ok && s.key != "" {
			value = table[s.key]
		} else if list, ok := asList(value); ok && s.index < len(list) {
			value = list[s.index]
		} else {
			return false
		}
	}
	return value != nil
}

func asList(value any) ([]any, bool) {
	tables, ok := value.([]map[string]any)
	if !ok {
		list, ok := value.([]any)
		return list, ok
	}
	list := make([]any, len(tables))
	for i, table := range tables {
		list[i] = table
	}
	return list, true
}
