package userattack

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"time"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/child"
	"github.com/countercheck/countercheck/internal/program"
)

// ExternalSettings are the keys of an attack of kind "external".
type ExternalSettings struct {
	// Command, Files, Unwatched and Options are those of a program.Program.
	Command   []string       `toml:"command"`
	Files     []string       `toml:"files,omitempty"`
	Unwatched []string       `toml:"unwatched,omitempty"`
	Options   map[string]any `toml:"options,omitempty"`
	// Timeout bounds the program's own time in one run, without that of the answers which it waits for.
	Timeout time.Duration `toml:"timeout"`
	// AsksCounter is false for a program that never asks. Its changes then serve every counter, scope and mode.
	AsksCounter bool `toml:"asks_counter"`
	// Counts is the most true counts that one run may request.
	Counts int `toml:"counts"`
}

// DefaultExternal returns the settings that a config starts from.
func DefaultExternal() ExternalSettings {
	return ExternalSettings{Timeout: 10 * time.Minute, AsksCounter: true, Counts: 10_000}
}

// External is the user's own program, which is started afresh for each result. docs/your-attack.md has the protocol.
type External struct {
	name        string
	settings    ExternalSettings
	program     program.Program
	watch       *program.Watch
	fingerprint string
}

// NewExternal checks the settings and reads the program's files. Relative paths start from dir. An error starts with the key.
func NewExternal(name string, s ExternalSettings, dir string) (*External, error) {
	if s.Options == nil {
		s.Options = map[string]any{}
	}
	e := &External{name: name, settings: s}
	e.program = program.Program{Dir: dir, Command: s.Command, Options: s.Options, Files: s.Files, Unwatched: s.Unwatched}
	err := cmp.Or(e.program.Validate(), child.CheckTimeout("timeout", s.Timeout))
	if err != nil {
		return nil, err
	}
	if s.Counts < 0 {
		return nil, fmt.Errorf("counts is %d; it cannot be negative", s.Counts)
	}
	if e.watch, err = e.program.Watch(); err != nil {
		return nil, err
	}
	// The timeout decides only whether there is a result, and a failure is never reused.
	identity, err := json.Marshal(ExternalSettings{Command: s.Command, Options: s.Options, AsksCounter: s.AsksCounter, Counts: s.Counts})
	e.fingerprint = fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(identity, "%x", e.watch.Digest())))
	return e, err
}

// Traits implements attacks.Attack.
func (e *External) Traits() attacks.Traits {
	return attacks.Traits{
		Name: e.name, Version: externalVersion, ReadsQueries: true, UsesSeed: true,
		Moves: allMoves, Keeps: attacks.KeepCount, AsksCounter: e.settings.AsksCounter, PerBudget: true,
		Summary: "the changes that a program chooses; the score is 0",
	}
}

// Fingerprint changes with the settings and the files that decide the program's changes.
func (e *External) Fingerprint() string { return e.fingerprint }

// Watch holds those files.
func (e *External) Watch() *program.Watch { return e.watch }

// Guard calls run, and fails unless the program's files were those of the Fingerprint throughout.
func (e *External) Guard(run func() error) error { return e.watch.Guard(run) }

// Choose implements attacks.Attack.
func (e *External) Choose(ctx context.Context, g *graph.Graph, queries []*graph.Pattern, o attacks.Options) (result attacks.Result, err error) {
	err = e.converse(ctx, func(process *child.Process) (err error) {
		result, err = newSession(process, e.settings, g, queries, o).run(ctx)
		return err
	})
	return result, err
}

// CheckStart returns nil if the program answers the request start.
func (e *External) CheckStart(ctx context.Context, g *graph.Graph, o attacks.Options) error {
	return e.converse(ctx, func(process *child.Process) error { return newSession(process, e.settings, g, nil, o).start(ctx) })
}

// converse runs the program for as long as talk takes.
func (e *External) converse(ctx context.Context, talk func(*child.Process) error) error {
	subject := "attack " + e.name
	cmd, err := e.program.Cmd()
	if err != nil {
		return fmt.Errorf("%s: %w", subject, err)
	}
	process, err := child.Start(ctx, cmd, "attack")
	if err != nil {
		return fmt.Errorf("%s: the command did not start: %w", subject, err)
	}
	err = talk(process)
	process.Stop()
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err == nil:
		return nil
	case process.Output() != "":
		return fmt.Errorf("%s: %w; its last error output: %s", subject, err, process.Output())
	}
	return fmt.Errorf("%s: %w", subject, err)
}
