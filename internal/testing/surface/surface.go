// Package surface lets tests hold the project to what it has published.
//
// Users' programs, scripts and configs depend on every exported name, command,
// flag, config key and output field. The files in api/ list them, one a line,
// and a test fails when a line no longer holds. Adding is always allowed.
// This package's own tests guard the structure that docs/architecture.md describes.
package surface

import (
	"flag"
	"os"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update-surface", false, "rewrite the records in api/ from the present code")

const updateCommand = "go test ./cmd/countercheck ./harness -run Surface -update-surface"

// Check fails the test if the record in file has a line that present lacks.
func Check(tb testing.TB, file string, present []string) {
	tb.Helper()
	present = slices.Compact(slices.Sorted(slices.Values(present)))
	if *update {
		if err := os.WriteFile(file, []byte(strings.Join(present, "\n")+"\n"), 0o666); err != nil {
			tb.Fatal(err)
		}
	}
	text, err := os.ReadFile(file)
	if err != nil {
		tb.Fatal(err)
	}
	recorded := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	if gone := without(recorded, present); len(gone) > 0 {
		tb.Errorf("users may depend on these lines of %s, which are gone or changed:\n%s\nRestore them or, to break them on purpose, run: %s",
			file, strings.Join(gone, "\n"), updateCommand)
	}
	if added := without(present, recorded); len(added) > 0 {
		tb.Logf("%s lacks %d new lines; record them with: %s", file, len(added), updateCommand)
	}
}

func without(lines, others []string) []string {
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(others, line) })
}
