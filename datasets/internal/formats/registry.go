package datasets

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/files/textfile"
)

// all is in the order in which help lists the formats.
var all = []codec{
	tve, daf, fastest, gcare,
	grf,
	edgeList, csv, tsv,
	matrixMarket,
	graphML,
	nodeLink,
	tu,
	snapshot,
}

// codec says how one format is recognised, read and written. It has Read or ReadPath, or both.
type codec struct {
	name string
	// Detect judges a text file by its first lines. A dialect that is read only when named has none.
	detect func(textfile.Preview) evidence
	read   func(*reader) error
	// Claims and ReadPath serve binary files and folders, and are asked before the path is opened as text.
	claims   func(path string, named bool) bool
	readPath func(r *reader, path string) error
	write    func(*output, listing) // nil for a format that is only read
	traits
}

// traits say what a written format can hold.
type traits struct {
	numbersOnly    bool // ids count from 0 and labels are whole numbers
	undirectedOnly bool
	noEdgeLabels   bool
	noWildcards    bool // its programs take -1 for a label like any other
	noQueries      bool
	holdsMany      bool // several graphs in one file
	edgesOnly      bool // no vertex labels and no isolated vertices
}

// formatNames lists all formats, or those that can be written.
func formatNames[Name ~string](writable bool) (names []Name) {
	for _, f := range all {
		if f.write != nil || !writable {
			names = append(names, Name(f.name))
		}
	}
	return names
}

// named returns the format of this name, in any case. For the empty name it returns the zero Format.
func named(name string) (codec, error) {
	if i := slices.IndexFunc(all, func(f codec) bool { return strings.EqualFold(f.name, name) }); i >= 0 {
		return all[i], nil
	} else if name != "" {
		return codec{}, fmt.Errorf("unknown format %q: use %s", name, strings.Join(formatNames[string](false), ", "))
	}
	return codec{}, nil
}

// claimant returns the format that takes the path as a whole. If name is not empty, only that format is asked.
func claimant(path, name string) (f codec, found bool) {
	for _, f := range all {
		if f.claims != nil && (name == "" || strings.EqualFold(f.name, name)) && f.claims(path, name != "") {
			return f, true
		}
	}
	return f, false
}

// errEmpty is the error for a file without data.
var errEmpty = errors.New("the file holds no graph: it is empty, or all comments")

// readFile hands each graph at the path to r.Emit. An empty name means: detect the format.
func readFile(r *reader, path, name string) error {
	f, err := named(name)
	if err != nil {
		return err
	}
	defer r.noteDropped()
	r.detected = name == ""
	if f, found := claimant(path, name); found {
		r.name, r.format = path, f.name
		return f.readPath(r, path)
	}
	return r.readText(path, func() error {
		if len(r.preview.Rows) == 0 {
			return r.fail(0, "%w", errEmpty)
		}
		if r.detected {
			if f, err = detect(r.preview); err != nil {
				return r.fail(r.preview.Rows[0].Number, "%w", err)
			}
		}
		if r.format = f.name; f.read == nil {
			return r.fail(0, "the file is not a %s", f.name)
		}
		return f.read(r)
	})
}
