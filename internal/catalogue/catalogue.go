// Package catalogue lists the papers' data sets and puts them where studies look.
//
// A study's numbers mean something only on the graph that it names. So nothing
// lands in the cache until it matches a pinned checksum or, where nobody has
// pinned one, the numbers of vertices and edges that its publisher states.
package catalogue

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// Entry describes one data set.
type Entry struct {
	Name, Credit string
	// Page is the publisher's page, Address the download, and File what that is called on disk.
	Page, Address, File string
	// Vertices and Edges are as published. An edge list's Edges counts its lines.
	Vertices, Edges int
	Labels          int
	LabelOrigin     LabelOrigin

	// Members are the files to take from a zip archive. Without any, the download is an edge list.
	Members []Member
	// QueryFolder is the archive's folder of queries, with that many. Without one, queries are sampled.
	QueryFolder string
	Queries     int
	// Database says that the members are a collection of graphs in the TU layout.
	Database bool
	// Shares names a data set with the same graph. Its folder holds this one too if it has "all-queries".
	Shares string
}

// Member is a file of an archive, below its top folder if it has one.
type Member struct {
	Path, SHA256 string
	// GitBlob is the file's hash in its repository, which stands in where no SHA256 is known.
	GitBlob string
}

// LabelOrigin says where a data set's vertex labels come from.
type LabelOrigin string

// The origins of labels.
const (
	OwnLabels    LabelOrigin = "the file's own"
	PaperLabels  LabelOrigin = "random, as many as in the paper"
	ChosenLabels LabelOrigin = "random, our choice"
)

// Pinned reports whether the content has been seen and has checksums. Other entries are not yet tried.
func (e Entry) Pinned() bool { return len(e.Members) > 0 }

// Lookup returns the entry with the given name, in any case.
func Lookup(name string) (Entry, error) {
	var names []string
	for _, e := range Entries() {
		if strings.EqualFold(e.Name, name) {
			return e, nil
		}
		names = append(names, e.Name)
	}
	return Entry{}, fmt.Errorf("unknown data set %q: use %s", name, strings.Join(names, ", "))
}

// CacheFolder returns the folder into which data sets are fetched by default.
func CacheFolder() (string, error) {
	cache, err := os.UserCacheDir()
	return filepath.Join(cache, "countercheck"), err
}

// Roots returns the folders that hold data sets, in the order in which they are searched.
func Roots() []string {
	var roots []string
	if dir := os.Getenv("COUNTERCHECK_DATA"); dir != "" {
		roots = append(roots, dir)
	}
	if cache, err := CacheFolder(); err == nil {
		roots = append(roots, cache)
	}
	return roots
}

// Place says where a data set's files would lie under root: the folder, which the graph's file is
// named after, and the name of the queries in it. The name need not be in the catalogue.
func Place(root, name string) (folder, queries string) {
	folder = filepath.Join(root, name)
	if e, err := Lookup(name); err == nil && e.Name == name && e.Shares != "" && !exists(folder) {
		if shared := filepath.Join(root, e.Shares); exists(filepath.Join(shared, allQueries)) {
			return shared, allQueries
		}
	}
	return folder, "queries"
}

const allQueries = "all-queries"

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// Folder returns the folder under root that holds the data set, or else the one to fetch it into and false.
func (e Entry) Folder(root string) (string, bool) {
	folder, _ := Place(root, e.Name)
	names := []string{filepath.Base(folder) + ".snapshot", filepath.Base(folder) + ".graph"}
	if e.Database {
		names = []string{e.Members[0].Path}
	}
	for _, name := range names {
		if exists(filepath.Join(folder, name)) {
			return folder, true
		}
	}
	return filepath.Join(root, e.Name), false
}
