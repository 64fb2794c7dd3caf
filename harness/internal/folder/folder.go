// Package folder guards a run's output folder.
//
// A folder is ours only if it was empty when we first came, and it keeps a list
// of the files that we put there. Nothing outside that list is ever replaced or
// removed. Outputs are drawn in a staging folder and moved into place when all
// are complete, so a fault on the way leaves the earlier results as they were.
package folder

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/files/lock"
	"github.com/countercheck/countercheck/internal/files/safefile"
	"github.com/countercheck/countercheck/internal/files/stored"
	"github.com/countercheck/countercheck/internal/program"
)

const (
	markerName  = program.RunMarker
	lockName    = ".countercheck-lock"
	stagingName = ".countercheck-staging"
	storeName   = "store"
)

// The marker's payload is a JSON list of our files, with slashes. Its version is that of the folder's layout.
var markerFormat = stored.Format{Name: "run folder", Version: 1}

// Folder is a run folder that this process holds alone.
type Folder struct {
	dir     string
	release func()
}

// Store returns where the run folder dir keeps the results of tasks.
func Store(dir string) string { return filepath.Join(dir, storeName) }

// Logs returns where the run folder with this store keeps the error output of users' programs.
func Logs(store string) string { return filepath.Join(filepath.Dir(store), "logs") }

// Check returns why dir cannot hold a run, or nil. It writes nothing.
func Check(dir string) error {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return fmt.Errorf("%s cannot hold a run: %w", dir, err)
	}
	if slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == markerName }) {
		_, _, err := readMarker(dir)
		return err
	}
	for _, entry := range entries {
		if name := entry.Name(); !strings.HasPrefix(name, lockName) && !safefile.IsTemporary(name) {
			return fmt.Errorf("%s is not a run folder and holds other files, such as %q: choose a new or empty folder", dir, name)
		}
	}
	return nil
}

// Create returns the run folder dir, which it makes if need be.
func Create(dir string) (*Folder, error) {
	if err := Check(dir); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	release, err := lock.Try(filepath.Join(dir, lockName))
	if errors.Is(err, lock.ErrHeld) {
		return nil, fmt.Errorf("%s: %w: wait for it, or choose another folder", dir, err)
	} else if err != nil {
		return nil, fmt.Errorf("locking %s: %w", dir, err)
	}
	f := &Folder{dir: dir, release: release}
	if err := f.prepare(); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// Open is Create for a folder that must hold a run already.
func Open(dir string) (*Folder, error) {
	if _, err := os.Stat(filepath.Join(dir, markerName)); err != nil {
		return nil, fmt.Errorf("%s is not a run folder: give the folder that `countercheck run --out` wrote", dir)
	}
	return Create(dir)
}

// Close lets other processes in. The system does the same when this one is killed.
func (f *Folder) Close() { f.release() }

// prepare marks a new folder as ours, and clears away what a killed run left.
func (f *Folder) prepare() error {
	if _, err := os.Stat(filepath.Join(f.dir, markerName)); errors.Is(err, fs.ErrNotExist) {
		if err := f.writeMarker(nil); err != nil {
			return err
		}
	}
	files := os.DirFS(f.dir)
	for _, pattern := range []string{".*", storeName + "/*/.*"} {
		hidden, _ := fs.Glob(files, pattern)
		for _, name := range hidden {
			if safefile.IsTemporary(filepath.Base(name)) {
				_ = os.Remove(filepath.Join(f.dir, name))
			}
		}
	}
	return os.RemoveAll(filepath.Join(f.dir, stagingName))
}

// readMarker returns our files, and false if the list was lost.
func readMarker(dir string) (files []string, intact bool, err error) {
	payload, _, err := markerFormat.ReadFile(filepath.Join(dir, markerName))
	if errors.Is(err, stored.ErrDamaged) || errors.Is(err, stored.ErrForeign) {
		return nil, false, nil
	} else if err != nil {
		return nil, false, err
	}
	intact = json.Unmarshal(payload, &files) == nil
	return files, intact, nil
}

func (f *Folder) writeMarker(files []string) error {
	return markerFormat.WriteJSON(filepath.Join(f.dir, markerName), files)
}
