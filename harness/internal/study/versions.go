package study

import (
	"maps"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/list"
)

// versions returns, by package, all versions that an external counter reported while it computed its results.
func (c *Counter) versions() map[string][]string {
	versions := map[string][]string{}
	for t := range c.tasks {
		for name, version := range task.VersionsOf(t) {
			versions[name] = list.Including(versions[name], version)
			slices.Sort(versions[name])
		}
	}
	return versions
}

// Versions returns the packages that an external counter reported. Several versions of one are joined by commas.
func (c *Counter) Versions() map[string]string {
	joined := map[string]string{}
	for name, versions := range c.versions() {
		joined[name] = strings.Join(versions, ", ")
	}
	return joined
}

// NoteMixedVersions tells of an upgrade between runs, which no watched file shows. Call it after the run.
func (e *Env) NoteMixedVersions(c *Counter) {
	versions := c.versions()
	if name, mixed := list.Find(slices.Sorted(maps.Keys(versions)), func(name string) bool { return len(versions[name]) > 1 }); mixed {
		e.Noticef("the results of counter %s come from %s %s; --redo %[1]s computes them all again", c.Name, name, strings.Join(versions[name], " and "))
	}
}
