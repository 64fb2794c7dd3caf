package folder

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/internal/files/safefile"
	"github.com/countercheck/countercheck/internal/files/stored"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func create(t *testing.T) *Folder {
	t.Helper()
	f, err := Create(filepath.Join(t.TempDir(), "out"))
	must(t, err)
	t.Cleanup(f.Close)
	return f
}

func write(dir, content string, names ...string) (err error) {
	for _, name := range names {
		err = errors.Join(err, safefile.WriteBytes(filepath.Join(dir, name), []byte(content)))
	}
	return err
}

func (f *Folder) publishText(content string, names ...string) error {
	return f.Publish(func(dir string) error { return write(dir, content, names...) }, func(name string) bool { return name == "kept" })
}

func (f *Folder) expect(t *testing.T, want ...string) {
	t.Helper()
	names, err := listFiles(f.dir)
	must(t, err)
	var got []string
	for _, name := range names {
		if content, _ := os.ReadFile(filepath.Join(f.dir, name)); name != markerName && name != lockName {
			got = append(got, name+"="+string(content))
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("the folder holds %v, want %v", got, want)
	}
}

func TestOnlyOurOwnFilesAreReplacedOrRemoved(t *testing.T) {
	f := create(t)
	must(t, f.publishText("1", "figures/a", "figures/stale", "kept"))
	must(t, write(f.dir, "user", "figures/mine"))
	must(t, f.publishText("2", "figures/a"))
	f.expect(t, "figures/a=2", "figures/mine=user", "kept=1")

	if err := f.publishText("3", "figures/a", "figures/mine"); err == nil || !strings.Contains(err.Error(), "mine was not written by countercheck") {
		t.Errorf("got %v", err)
	}
	if f.Publish(func(dir string) error { return errors.Join(write(dir, "4", "figures/a"), errors.New("fault")) }, nil) == nil {
		t.Error("a fault went unreported")
	}
	f.expect(t, "figures/a=2", "figures/mine=user", "kept=1")
}

func TestALinkDoesNotLeadOutside(t *testing.T) {
	f, outside := create(t), t.TempDir()
	if err := os.Symlink(outside, filepath.Join(f.dir, "figures")); err != nil {
		t.Skip(err)
	}
	err := f.publishText("1", "figures/a")
	if entries, _ := os.ReadDir(outside); err == nil || len(entries) > 0 {
		t.Errorf("got %v and %d files outside", err, len(entries))
	}
}

func TestAForeignFolderIsLeftAsItWas(t *testing.T) {
	dir := t.TempDir()
	must(t, write(dir, "theirs", "report.html"))
	_, err := Create(dir)
	if entries, _ := os.ReadDir(dir); err == nil || len(entries) != 1 {
		t.Errorf("got %v and %d files", err, len(entries))
	}
}

func TestOneProcessAtATime(t *testing.T) {
	f := create(t)
	if _, err := Create(f.dir); err == nil || !strings.Contains(err.Error(), "another countercheck") {
		t.Fatalf("got %v", err)
	}
	must(t, write(f.dir, "half", stagingName+"/a", "store/00/.countercheck-x.tmp"))
	f.Close()
	next, err := Create(f.dir)
	must(t, err)
	defer next.Close()
	next.expect(t)
}

func TestMarkers(t *testing.T) {
	files, intact, err := readMarker(filepath.Join("testdata", "v1"))
	if err != nil || !intact || !slices.Equal(files, []string{"report.html"}) {
		t.Errorf("version 1 read as %v, %v, %v", files, intact, err)
	}
	f := create(t)
	must(t, f.publishText("1", "a"))
	must(t, write(f.dir, "damaged", markerName))
	must(t, f.publishText("2", "a"))
	f.expect(t, "a=2")
	must(t, stored.Format{Name: markerFormat.Name, Version: 99}.WriteFile(filepath.Join(f.dir, markerName), nil))
	if err := Check(f.dir); !errors.Is(err, stored.ErrNewer) {
		t.Errorf("a newer folder gave %v", err)
	}
}
