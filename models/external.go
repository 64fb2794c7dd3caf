package models

import (
	"cmp"
	"fmt"
	"io"
	"time"

	"github.com/BurntSushi/toml"

	"github.com/countercheck/countercheck/internal/child"
	"github.com/countercheck/countercheck/internal/program"
)

// externalCounter is the user's own program. docs/your-counter.md has the protocol.
type externalCounter struct {
	// Command is the program and its arguments. No shell reads it.
	Command []string `toml:"command"`
	// Files names further files and folders on which the answers depend.
	Files []string `toml:"files"`
	// Unwatched names those on which they do not, though an argument or an option names them.
	Unwatched []string `toml:"unwatched,omitempty"`
	Learns    bool     `toml:"learns"`
	// Timeout bounds each answer but the one to training.
	Timeout      time.Duration `toml:"timeout"`
	TrainTimeout time.Duration `toml:"train_timeout"`
	// Options is the program's own, and is passed on as it is.
	Options map[string]any `toml:"options"`

	dir string
}

func newExternal() Counter {
	return &externalCounter{Learns: true, Timeout: time.Minute, TrainTimeout: 24 * time.Hour, Options: map[string]any{}}
}

func (c *externalCounter) Traits() Traits {
	return Traits{Kind: "external", Version: protocolVersion, Learns: c.Learns, ReadsGraph: true, Embeds: c.Learns}
}

func (c *externalCounter) locate(dir string) { c.dir = dir }

func (c *externalCounter) Validate() error {
	return cmp.Or(c.Program().Validate(), child.CheckTimeout("timeout", c.Timeout), child.CheckTimeout("train_timeout", c.TrainTimeout))
}

// Program lets a study watch the counter's files while it runs.
func (c *externalCounter) Program() program.Program {
	return program.Program{Dir: c.dir, Command: c.Command, Options: c.Options, Files: c.Files, Unwatched: c.Unwatched}
}

// writeIdentity leaves out the timeouts: they decide only whether there is an answer, and a failure is never reused.
func (c *externalCounter) writeIdentity(w io.Writer) error {
	watch, err := c.Program().Watch()
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "%x\n", watch.Digest())
	return toml.NewEncoder(w).Encode(externalCounter{Command: c.Command, Learns: c.Learns, Options: c.Options})
}
