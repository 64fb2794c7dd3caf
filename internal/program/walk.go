package program

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
)

// RunMarker is the file that marks a run folder. No such folder is watched, for it fills while the program runs.
const RunMarker = ".countercheck-run"

// incidental matches the names of what tools keep beside a project, and change by themselves.
var incidental = regexp.MustCompile(`^(\.git|\.hg|\.svn|__pycache__|\.(mypy|pytest|ruff)_cache|\.ipynb_checkpoints|\.DS_Store|\.nfs.*|\..*\.sw.|.*~|.*\.log)$`)

// addAll watches a file, or all in a folder.
func (s *search) addAll(root string, guessed bool) error {
	return s.walk(root, map[string]bool{}, func(path string) { s.add(root, path, guessed) })
}

// walk visits the files at and under path, through links and hidden folders. It goes on after an error.
func (s *search) walk(path string, entered map[string]bool, visit func(path string)) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if info.Mode().IsRegular() {
		visit(path)
	}
	if !info.IsDir() || s.isUnwatched(path) || isFile(filepath.Join(path, RunMarker)) || entered[followLinks(path)] {
		return nil
	}
	entered[followLinks(path)] = true
	entries, err := os.ReadDir(path)
	for _, entry := range entries {
		// A link that leads nowhere holds nothing.
		if inner := filepath.Join(path, entry.Name()); !incidental.MatchString(entry.Name()) && (isFile(inner) || isDir(inner)) {
			err = errors.Join(err, s.walk(inner, entered, visit))
		}
	}
	return err
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

func isDir(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// followLinks returns a path that does not exist as it is.
func followLinks(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

// below returns path relative to dir, and whether it is dir or lies under it.
func below(dir, path string) (string, bool) {
	relative, err := filepath.Rel(dir, path)
	return relative, err == nil && filepath.IsLocal(relative)
}
