package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
)

// enterProject makes a tiny project in a new folder, and goes there.
func enterProject(t *testing.T) {
	dir := t.TempDir()
	check(t, os.CopyFS(dir, fstest.MapFS{
		"go.mod":                   {Data: []byte("module tiny\ngo 1.26\n")},
		"cmd/countercheck/main.go": {Data: []byte("package main\nvar version string\nfunc main() { print(version) }\n")},
		"README.md":                {Data: []byte("read me")},
		"docs/page.md":             {Data: []byte("a page")},
		"docs/.page.md.swp":        {},
	}))
	t.Chdir(dir)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	check(t, err)
	return data
}

func TestReleaseRunsAndIsTheSameFromAnyFolder(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("it unpacks a tar file")
	}
	folder := "countercheck_v1.2.3_" + runtime.GOOS + "_" + runtime.GOARCH
	var archives [2][]byte
	for i := range archives {
		enterProject(t)
		check(t, release("dist", "v1.2.3", []string{runtime.GOOS + "/" + runtime.GOARCH}))
		archives[i] = read(t, "dist/"+folder+".tar.gz")
	}
	if !bytes.Equal(archives[0], archives[1]) {
		t.Error("two builds differ")
	}
	if got, want := string(read(t, "dist/SHA256SUMS")), fmt.Sprintf("%x  %s.tar.gz\n", sha256.Sum256(archives[0]), folder); got != want {
		t.Errorf("SHA256SUMS is %q, want %q", got, want)
	}

	unpacked, err := gzip.NewReader(bytes.NewReader(archives[0]))
	check(t, err)
	var names []string
	dir, r := t.TempDir(), tar.NewReader(unpacked)
	for header, err := r.Next(); err == nil; header, err = r.Next() {
		data, err := io.ReadAll(r)
		check(t, err)
		check(t, os.WriteFile(filepath.Join(dir, filepath.Base(header.Name)), data, header.FileInfo().Mode()))
		names = append(names, header.Name)
	}
	want := []string{folder + "/countercheck", folder + "/README.md", folder + "/docs/page.md", folder + "/licenses/go/LICENSE", folder + "/licenses/go/PATENTS"}
	if diff := cmp.Diff(want, names); diff != "" {
		t.Error(diff)
	}
	if said, err := exec.Command(filepath.Join(dir, program)).CombinedOutput(); string(said) != "v1.2.3" {
		t.Errorf("the binary says %q (%v), want its version", said, err)
	}
}

func TestWindowsGetsAZipWithAnExe(t *testing.T) {
	name, archive, err := pack("c", "windows", []byte("binary"), []file{{"docs/page.md", 0o644, []byte("a page")}})
	check(t, err)
	if name != "c.zip" {
		t.Errorf("the archive is called %s", name)
	}
	r, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	check(t, err)
	for path, want := range map[string]string{"c/countercheck.exe": "binary", "c/docs/page.md": "a page"} {
		if got, err := fs.ReadFile(r, path); string(got) != want {
			t.Errorf("%s holds %q (%v), want %q", path, got, err, want)
		}
	}
}

func TestVersionMustSuitAFileName(t *testing.T) {
	if err := release(t.TempDir(), "../1 2", nil); err == nil {
		t.Error("it was accepted")
	}
}
