// Package slurmtest gives a test a Slurm to talk to. That is a few shell scripts which
// run jobs as local processes, or the real cluster that with-cluster.sh has started.
// The same tests pass on both, which keeps the scripts honest.
package slurmtest

import (
	"embed"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

//go:embed fake
var fake embed.FS

// ArrayLimit is MaxArraySize, in the fake and in the real cluster.
const ArrayLimit = 4

// Use puts Slurm's commands on the PATH for the rest of the test.
func Use(t *testing.T) {
	t.Helper()
	if os.Getenv("COUNTERCHECK_TEST_CLUSTER") != "" {
		return
	}
	if _, err := os.Stat("/bin/bash"); err != nil || runtime.GOOS == "windows" {
		t.Skip("job scripts need Bash")
	}
	dir := t.TempDir()
	scripts, _ := fake.ReadDir("fake")
	for _, script := range scripts {
		text, _ := fake.ReadFile("fake/" + script.Name())
		if err := os.WriteFile(filepath.Join(dir, script.Name()), text, 0o700); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", dir+string(filepath.ListSeparator)+os.Getenv("PATH"))
	t.Cleanup(func() { _ = exec.Command(filepath.Join(dir, "scancel")).Run() })
}
