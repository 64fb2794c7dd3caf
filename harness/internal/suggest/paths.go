package suggest

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"unicode/utf8"

	"github.com/countercheck/countercheck/internal/files/safefile"
)

// pathFromConfig returns the path by which the config finds a file. An absolute one stays so.
func (c Request) pathFromConfig(path string) (_ string, err error) {
	if path != "" && !filepath.IsAbs(path) {
		if path, err = relativeTo(filepath.Dir(c.Config), path); err != nil {
			return "", err
		}
	}
	if !utf8.ValidString(path) {
		return "", fmt.Errorf("a config cannot hold the path %q, which is not UTF-8: rename the file", path)
	}
	return filepath.ToSlash(path), nil
}

// relativeTo returns the way from folder to path. It is absolute where there is none, as to
// another drive, or where a symbolic link makes the meaning of ".." depend on how one came.
func relativeTo(folder, path string) (string, error) {
	here, err := os.Getwd()
	if err != nil {
		return "", err
	}
	realHere, err := filepath.EvalSymlinks(here)
	if err != nil {
		return "", err
	}
	absolute, folders := filepath.Join(realHere, path), []string{folder}
	if !filepath.IsAbs(folder) {
		folders = []string{filepath.Join(realHere, folder), filepath.Join(here, folder)}
	}
	if resolved, err := filepath.EvalSymlinks(folders[0]); err == nil {
		folders = append(folders, resolved)
	}
	way, _ := filepath.Rel(folders[0], absolute) // empty if there is none
	if way == "" || slices.ContainsFunc(folders, func(from string) bool { return !safefile.Same(filepath.Join(from, way), path) }) {
		return absolute, nil
	}
	return way, nil
}
