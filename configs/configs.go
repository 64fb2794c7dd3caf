// Package configs holds the studies that are built into the program. Each is a TOML file
// in this folder, whose first line is a comment that says what it shows, and a line in list.go.
package configs

import (
	"cmp"
	"embed"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/countercheck/countercheck/internal/list"
)

//go:embed *.toml
var files embed.FS

// Size says what a config takes to run.
type Size string

// The sizes.
const (
	// Small ends within 10 minutes on two cores.
	Small Size = "small"
	// Medium may take longer, but still suits two cores.
	Medium Size = "medium"
	// Paper has a paper's settings, for a host of 48 cores.
	Paper Size = "paper"
)

// Config is an embedded config.
type Config struct {
	Name string
	// Group is the paper whose figure or table it draws, or "study" for a whole study.
	Group string
	Size  Size
	// Shows says in a few words what its report holds.
	Shows string
	// Data names the data sets that must be on the machine.
	Data []string
	// Text is its TOML.
	Text string
}

// All returns the embedded configs: whole studies first, then each paper's in its own order.
func All() []Config {
	return list.Map(entries, entry.read)
}

// Lookup returns the embedded config with the given name.
func Lookup(name string) (Config, bool) {
	if i := slices.IndexFunc(entries, func(e entry) bool { return e.name == name }); i >= 0 {
		return entries[i].read(), true
	}
	return Config{}, false
}

// Names returns the names of the embedded configs, in the order of All.
func Names() []string {
	return list.Map(entries, func(e entry) string { return e.name })
}

// read has no error, since the files are part of the program and a test reads them all.
func (e entry) read() Config {
	text, _ := files.ReadFile(cmp.Or(aliases[e.name], e.name) + ".toml")
	c := Config{Name: e.name, Group: e.group, Size: e.size, Text: string(text), Data: []string{}}
	firstLine, _, _ := strings.Cut(c.Text, "\n")
	c.Shows = strings.TrimSpace(strings.TrimPrefix(firstLine, "#"))
	var keys struct{ Dataset []struct{ Source string } }
	_ = toml.Unmarshal(text, &keys)
	for _, d := range keys.Dataset {
		if d.Source != "" && !slices.Contains(c.Data, d.Source) {
			c.Data = append(c.Data, d.Source)
		}
	}
	return c
}
