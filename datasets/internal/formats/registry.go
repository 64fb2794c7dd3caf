// Package formats has a file for each format, with its detection, reader and writer, and a line
// for it in registry.go. The toy format in example_test.go shows all that one needs.
package formats

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/datasets/internal/emit"
	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/internal/files/textfile"
)

// all is in the order in which help lists the formats.
var all = []Format{
	tve, daf, fastest, gcare,
	grf,
	lad, vertexLabelledLAD, labelledLAD,
	metis,
	dimacs,
	edgeList, csv, tsv,
	triples, sif, adjacencyList,
	glasgow,
	matrixMarket, matrix, edgeIndex,
	npyFile, npzFile,
	graphML, gexf, gml,
	nodeLink,
	tu,
	snapshot,
}

// Format says how one format is recognised, read and written. It has read or readPath, or both.
type Format struct {
	Name string
	// detect judges a text file by its first lines. A dialect that is read only when named has none.
	detect func(textfile.Preview) evidence
	// shapeOnly says that detect never finds keywords, so it can be spared where another format has.
	shapeOnly bool
	// likeTable says that a table of edges may look like this format, and is one if the user names its columns.
	likeTable bool
	read      func(*parse.Reader) error
	// claims and readPath serve binary files and folders, and are asked before the path is opened as text.
	claims   func(path string, named bool) bool
	readPath func(r *parse.Reader, path string) error
	Write    func(*emit.Output, emit.Listing) // nil for a format that is only read
	// Joins says that a folder which the format claims is one graph, which a folder of queries never is.
	Joins bool
	traits
}

// traits say what a written format can hold.
type traits struct {
	NumbersOnly    bool // ids count from 0 and labels are whole numbers
	UndirectedOnly bool
	NoEdgeLabels   bool
	NoWildcards    bool // its programs take -1 for a label like any other
	NoQueries      bool
	HoldsMany      bool // several graphs in one file
	EdgesOnly      bool // no vertex labels and no isolated vertices
}

// Names lists all formats, or those that can be written.
func Names[Name ~string](writable bool) (names []Name) {
	for _, f := range all {
		if f.Write != nil || !writable {
			names = append(names, Name(f.Name))
		}
	}
	return names
}

// Named returns the format of this name, in any case. For the empty name it returns the zero Format.
func Named(name string) (Format, error) {
	if i := slices.IndexFunc(all, func(f Format) bool { return strings.EqualFold(f.Name, name) }); i >= 0 {
		return all[i], nil
	} else if name != "" {
		return Format{}, fmt.Errorf("unknown format %q: use %s", name, strings.Join(Names[string](false), ", "))
	}
	return Format{}, nil
}

// Claimant returns the format that takes the path as a whole. If name is not empty, only that format is asked.
func Claimant(path, name string) (f Format, found bool) {
	for _, f := range all {
		if f.claims != nil && (name == "" || strings.EqualFold(f.Name, name)) && f.claims(path, name != "") {
			return f, true
		}
	}
	return f, false
}

// ErrEmpty is the error for a file without data.
var ErrEmpty = errors.New("the file holds no graph: it is empty, or all comments")

// Read hands each graph at the path to r.Emit. An empty name means: detect the format.
func Read(r *parse.Reader, path, name string) error {
	f, err := Named(name)
	if err != nil {
		return err
	}
	defer r.NoteDropped()
	r.Detected = name == ""
	if f, found := Claimant(path, name); found {
		r.Name, r.Format = path, f.Name
		return f.readPath(r, path)
	}
	if r.Name = path; parse.IsFolder(path) {
		return r.Fail(0, "this is a folder: name one file, or if all its files are triples of one graph, say %s", r.FormatAdvice(triplesName))
	}
	return r.ReadData(path, func() error {
		if r.File.Binary != nil {
			return readBinary(r, f.Name)
		}
		if len(r.Preview.Rows) == 0 {
			return r.Fail(0, "%w", ErrEmpty)
		}
		if r.Detected {
			if f, err = detect(r); err != nil {
				return err
			}
		}
		if r.Format = f.Name; f.read == nil {
			return r.Fail(0, "the file is not a %s", f.Name)
		}
		return f.read(r)
	})
}
