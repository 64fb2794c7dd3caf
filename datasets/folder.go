package datasets

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/datasets/internal/formats"
	"github.com/countercheck/countercheck/datasets/internal/parse"
)

// namedFile is a file to read, with what output calls it.
type namedFile struct {
	path, name string
	root       string // the folder that the user named, if any
	relative   string // to root
}

// listFiles expands folders, with their subfolders, in natural name order.
func listFiles(paths []string, format Format, queries bool) ([]namedFile, []Notice, error) {
	var l folderListing
	for _, path := range paths {
		if f, claimed := formats.Claimant(path, string(format)); claimed && (!queries || !f.Joins) || !parse.IsFolder(path) {
			l.files = append(l.files, namedFile{path, filepath.Base(path), "", filepath.Base(path)})
			continue
		}
		before := len(l.files)
		if err := l.walk(path, ""); err != nil {
			return nil, nil, err
		}
		if len(l.files) == before {
			return nil, nil, fmt.Errorf("%s: the folder holds no graph files", path)
		}
	}
	l.renameDuplicates(func(f namedFile) string { return f.relative })
	l.renameDuplicates(func(f namedFile) string { return f.path })
	return l.files, l.notices, nil
}

type folderListing struct {
	files   []namedFile
	notices []Notice
}

func (l *folderListing) walk(root, folder string) error {
	entries, err := os.ReadDir(filepath.Join(root, folder))
	if err != nil {
		return err
	}
	slices.SortFunc(entries, func(a, b os.DirEntry) int { return compareNames(a.Name(), b.Name()) })
	for _, entry := range entries {
		relative := filepath.Join(folder, entry.Name())
		path := filepath.Join(root, relative)
		info, err := os.Stat(path)
		switch {
		case parse.IsLitter(entry.Name()):
		case err != nil:
			return err
		case entry.IsDir():
			if err := l.walk(root, relative); err != nil {
				return err
			}
		case !info.Mode().IsRegular() || parse.IsDocument(entry.Name()):
			l.notices = append(l.notices, Notice{path, "skipped: not a graph file"})
		default:
			l.files = append(l.files, namedFile{path, entry.Name(), root, relative})
		}
	}
	return nil
}

func (l *folderListing) renameDuplicates(longer func(namedFile) string) {
	uses := map[string]int{}
	for _, f := range l.files {
		uses[f.name]++
	}
	for i, f := range l.files {
		if uses[f.name] > 1 {
			l.files[i].name = filepath.ToSlash(longer(f))
		}
	}
}

// compareNames orders file names as people do: "q2" before "q10".
func compareNames(a, b string) int {
	for restA, restB := a, b; restA != "" && restB != ""; {
		var runA, runB string
		runA, restA = cutRun(restA)
		runB, restB = cutRun(restB)
		order := strings.Compare(runA, runB)
		if isDigit(runA[0]) && isDigit(runB[0]) {
			runA, runB = strings.TrimLeft(runA, "0"), strings.TrimLeft(runB, "0")
			order = cmp.Or(cmp.Compare(len(runA), len(runB)), strings.Compare(runA, runB))
		}
		if order != 0 {
			return order
		}
	}
	return cmp.Or(cmp.Compare(len(a), len(b)), strings.Compare(a, b))
}

// cutRun splits off the leading digits, or the leading other characters.
func cutRun(s string) (run, rest string) {
	end := 1
	for end < len(s) && isDigit(s[end]) == isDigit(s[0]) {
		end++
	}
	return s[:end], s[end:]
}

func isDigit(b byte) bool { return b-'0' < 10 }
