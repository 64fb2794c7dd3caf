package folder

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
)

// Publish lets draw fill an empty folder, and then makes its files the run's outputs.
// Earlier outputs that it did not draw again are removed, unless keep returns true for them.
func (f *Folder) Publish(draw func(dir string) error, keep func(name string) bool) error {
	staging := filepath.Join(f.dir, stagingName)
	defer os.RemoveAll(staging)
	if err := os.MkdirAll(staging, 0o777); err != nil {
		return err
	}
	if err := draw(staging); err != nil {
		return err
	}
	drawn, err := listFiles(staging)
	if err != nil {
		return err
	}
	// Through a Root, no name and no symbolic link leads out of the folder.
	root, err := os.OpenRoot(f.dir)
	if err != nil {
		return err
	}
	defer root.Close()
	earlier, err := f.claim(root, drawn)
	if err != nil {
		return err
	}
	for _, name := range drawn {
		if err := root.Rename(path.Join(stagingName, name), name); err != nil {
			return err
		}
	}
	ours := slices.Clone(drawn)
	for _, name := range earlier {
		if !slices.Contains(drawn, name) && (keep(name) || root.Remove(name) != nil && exists(root, name)) {
			ours = append(ours, name)
		} else if dir := path.Dir(name); !exists(root, name) && isFolder(root, dir) && dir != "." {
			_ = root.Remove(dir) // fails, as it must, unless that was the last file
		}
	}
	return f.writeMarker(ours)
}

// claim lists the names as ours before any file has them, so that a kill leaves
// no file of ours unlisted. It returns the names that were ours before.
func (f *Folder) claim(root *os.Root, names []string) ([]string, error) {
	earlier, intact, err := readMarker(f.dir)
	if err != nil {
		return nil, err
	}
	all := slices.Clone(earlier)
	for _, name := range names {
		if err := root.MkdirAll(path.Dir(name), 0o777); err != nil {
			return nil, fmt.Errorf("%s: %w", f.dir, err)
		}
		if slices.Contains(earlier, name) {
			continue
		}
		if intact && exists(root, name) {
			return nil, fmt.Errorf("%s was not written by countercheck, which needs that name: move it away and run the command again",
				filepath.Join(f.dir, name))
		}
		all = append(all, name)
	}
	return earlier, f.writeMarker(all)
}

func exists(root *os.Root, name string) bool {
	_, err := root.Lstat(name)
	return err == nil
}

func isFolder(root *os.Root, name string) bool {
	info, err := root.Lstat(name)
	return err == nil && info.IsDir()
}

func listFiles(dir string) (names []string, err error) {
	err = fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, name)
		}
		return err
	})
	return names, err
}
