// Package study is the seam between the harness and the studies that it runs.
//
// A study is a struct whose fields, by their toml tags, are the keys of its
// table in a config. It turns the config's data sets and counters into tasks,
// and their results into the records that package reports draws. Reading the
// config, the store, threads, progress and faults are not its concern. A new
// study is one package beside this one, and one line in harness/studies.go.
package study

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/countercheck/countercheck/harness/internal/config"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/files/safefile"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
)

// Study is a pointer to a study's settings.
type Study interface {
	// Plan checks the settings and adds the tasks to env.Tasks. It does no long
	// work and writes nothing, and the same config always gives the same tasks.
	// An error that starts with the name of a key is shown with that key's line.
	Plan(ctx context.Context, env *Env) (Collect, error)
}

// Collect turns the results of a study's tasks into its records, after the run.
// It leaves out what depends on a failed task, whose Result is an error; the
// harness names those tasks in the report.
type Collect func() (records.Study, error)

// Env is what a config gives to all its studies.
type Env struct {
	// Tasks is the plan to add to.
	Tasks *task.Plan
	// Seeds is not empty, and each is below 1<<63.
	Seeds []uint64
	// Dir is where the config's relative paths start.
	Dir string
	// Provided must be set before any table is added.
	Provided Provided
	// EarlierSizes holds, by data set, the sizes of the queries that the last run in the same folder sampled.
	EarlierSizes map[string][]int
	// OnNotice, if set, receives each new notice at once.
	OnNotice func(string)

	datasets []*Dataset
	counters []*Counter
	attacks  []*Attack
	inputs   []records.Input
	notices  []string
	files    []file
	uses     []Use
}

// Noticef tells the user something, now and among the report's caveats.
// Call it from Plan or Collect, not from a task.
func (e *Env) Noticef(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(e.notices, text) {
		e.notices = append(e.notices, text)
		if e.OnNotice != nil {
			e.OnNotice(text)
		}
	}
}

// Notices returns the notices so far.
func (e *Env) Notices() []string { return e.notices }

// AddInput lists something that the run read in the manifest. Datasets does so for graphs and queries.
func (e *Env) AddInput(name string, digest [32]byte) {
	if input := (records.Input{Name: name, Hash: fmt.Sprintf("%x", digest)}); !slices.Contains(e.inputs, input) {
		e.inputs = append(e.inputs, input)
	}
}

// Inputs returns what the run has read so far.
func (e *Env) Inputs() []records.Input { return e.inputs }

// file is an output of a study beside its records.
type file struct {
	path  string
	write func(io.Writer) error
}

// AddFile gives the run folder a file at a slash-separated path. Call it from Collect.
func (e *Env) AddFile(path string, write func(io.Writer) error) {
	e.files = append(e.files, file{path, write})
}

// WriteFiles writes the added files under dir.
func (e *Env) WriteFiles(dir string) error {
	for _, f := range e.files {
		if err := safefile.Write(filepath.Join(dir, filepath.FromSlash(f.path)), f.write); err != nil {
			return err
		}
	}
	return nil
}

// Path returns the file that a path in the config stands for.
func (e *Env) Path(path string) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(e.Dir, path)
}

// CheckList refuses the value of a key if it is empty, repeats an item, or
// holds one that is not among the choices. Without choices any item will do.
func CheckList[T comparable](key string, items []T, choices ...T) error {
	if len(items) == 0 {
		return fmt.Errorf("%s is empty; list at least one, or leave the key out", key)
	}
	seen := map[T]bool{}
	for _, item := range items {
		if seen[item] {
			return fmt.Errorf("%s lists %v twice", key, item)
		}
		seen[item] = true
		if len(choices) > 0 && !slices.Contains(choices, item) {
			names := list.Map(choices, func(choice T) string { return fmt.Sprint(choice) })
			return fmt.Errorf("%s lists %q, which is not one of %s%s", key, fmt.Sprint(item),
				strings.Join(names, ", "), config.Suggest(fmt.Sprint(item), names))
		}
	}
	return nil
}

// Describe names the attack, budget, scope and seed of a case for a message.
func Describe(c records.Case) string {
	if c.Attack == records.Clean {
		return fmt.Sprintf("%s, clean, seed %d", c.Dataset, c.Seed)
	}
	if c.Against != "" {
		return fmt.Sprintf("%s, %s k=%d against %s, seed %d", c.Dataset, c.Attack, c.Budget, c.Against, c.Seed)
	}
	return fmt.Sprintf("%s, %s k=%d, %s scope, seed %d", c.Dataset, c.Attack, c.Budget, c.Scope, c.Seed)
}

const maxNameBytes = 100

// CheckName refuses a name that could not also name a file.
func CheckName(name string) error {
	switch {
	case strings.TrimSpace(name) == "":
		return errors.New("name is empty")
	case len(name) > maxNameBytes:
		return fmt.Errorf("name is longer than %d bytes", maxNameBytes)
	case strings.ContainsAny(name, `/\`) || strings.ContainsFunc(name, unicode.IsControl) || name == "." || name == "..":
		return fmt.Errorf("name %q must not be a path or hold control characters", name)
	}
	return nil
}

// pick returns the items with the given names, in that order, or all items for nil names.
func pick[T any](key string, names []string, items []T, nameOf func(T) string) ([]T, error) {
	if names == nil {
		return items, nil
	}
	known := list.Map(items, nameOf)
	if err := CheckList(key, names, known...); err != nil {
		return nil, err
	}
	if len(items) == 0 {
		return nil, fmt.Errorf("%s lists %q, which the config does not define", key, names[0])
	}
	return list.Map(names, func(name string) T { return items[slices.Index(known, name)] }), nil
}
