package userattack

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/textfile"
)

// FileSettings are the keys of an attack of kind "file".
type FileSettings struct {
	// Path is a file of changes for all queries, or a folder with a file named after each.
	Path string `toml:"path"`
	// Keep is the attack's own Options.Keep. One file for all queries needs the queries only to verify it.
	Keep attacks.Keep `toml:"-"`
}

// File scores changes that were made elsewhere. A budget takes the whole moves that fit it, from the first on.
type File struct {
	name, path string
	keep       attacks.Keep
	perQuery   bool
	// files are known by their names within the folder; a lone file has the name "".
	files map[string]changeFile
	moves attacks.Moves
}

type changeFile struct {
	path string
	sum  [sha256.Size]byte
}

// NewFile notes the content of the files. A relative path starts from dir. An error starts with the key.
func NewFile(name string, s FileSettings, dir string) (*File, error) {
	if s.Path == "" {
		return nil, errors.New("path is missing; give a file of changes, or a folder with a file for each query")
	}
	f := &File{name: name, path: s.Path, keep: s.Keep, files: map[string]changeFile{}}
	if !filepath.IsAbs(f.path) {
		f.path = filepath.Join(dir, f.path)
	}
	if err := f.findFiles(); err != nil {
		return nil, fmt.Errorf("path: %w", err)
	}
	if f.moves == attacks.AddEdge|attacks.RemoveEdge {
		f.moves = allMoves
	}
	return f, nil
}

func (f *File) findFiles() error {
	info, err := os.Stat(f.path)
	if err != nil {
		return err
	}
	if f.perQuery = info.IsDir(); !f.perQuery {
		return f.addFile("", f.path)
	}
	return fs.WalkDir(os.DirFS(f.path), ".", func(name string, entry fs.DirEntry, err error) error {
		hidden := err == nil && name != "." && strings.HasPrefix(entry.Name(), ".")
		switch {
		case hidden && entry.IsDir():
			return fs.SkipDir
		case err != nil || hidden || entry.IsDir():
			return err
		}
		return f.addFile(name, filepath.Join(f.path, name))
	})
}

func (f *File) addFile(name, path string) error {
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	f.files[name] = changeFile{path, sha256.Sum256(content)}
	moves, err := movesIn(path)
	f.moves |= moves
	return err
}

var (
	removeWord = regexp.MustCompile(`(?i)(^|[\s,;|"])remove($|[\s,;|"])`)
	headerWord = regexp.MustCompile(`(?i)(^|[\s,;|"])change($|[\s,;|"])`)
)

// movesIn tells the kinds of change in a file by their words, since a study chooses an attack's control before it has a graph.
func movesIn(path string) (moves attacks.Moves, err error) {
	file, err := textfile.Open(context.Background(), path, "")
	if err != nil {
		return 0, err
	}
	defer file.Close()
	for file.Scan() {
		switch line := textfile.WithoutComment(file.Line()); {
		case textfile.IsComment(file.Line()) || strings.TrimSpace(string(line)) == "":
		case removeWord.Match(line):
			moves |= attacks.RemoveEdge
		case !headerWord.Match(line):
			moves |= attacks.AddEdge
		}
	}
	return moves, file.Err()
}

// Traits implements attacks.Attack. It works PerBudget so that the keep is verified for each.
func (f *File) Traits() attacks.Traits {
	return attacks.Traits{
		Name: f.name, Version: 1, ReadsQueries: f.perQuery || f.keep != attacks.KeepAny,
		Moves: f.moves, Keeps: attacks.KeepCount, PerBudget: true,
		Summary: "the changes that a file lists; the score is 0",
	}
}

// PerQuery reports whether each query has a file of its own, so that the attack takes one query at a time.
func (f *File) PerQuery() bool { return f.perQuery }

// Fingerprint changes with the names and the content of the files.
func (f *File) Fingerprint() string {
	hash := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(f.files)) {
		fmt.Fprintf(hash, "%q %x\n", name, f.files[name].sum)
	}
	return fmt.Sprintf("%x", hash.Sum(nil))
}

// Check refuses, before any work is done, a query without a file, an illegal change, a move that o does
// not allow, and changes beyond o.K, the largest budget. It returns what the reader has to say of the files.
func (f *File) Check(ctx context.Context, g *graph.Graph, queries []*graph.Pattern, o attacks.Options) (all []datasets.Notice, err error) {
	if !f.perQuery {
		queries = []*graph.Pattern{nil}
	}
	for _, p := range queries {
		file, err := f.fileOf(p)
		if err != nil {
			return nil, f.named(err)
		}
		c, notices, err := f.read(ctx, file, g, o)
		if err == nil && len(c.changes()) > o.K {
			err = fmt.Errorf("%s: %w; raise the largest budget, or shorten the file", file.path, c.surplus(o.K, len(c.changes())))
		}
		if err != nil {
			return nil, f.named(err)
		}
		all = append(all, notices...)
	}
	return all, nil
}

// Choose implements attacks.Attack.
func (f *File) Choose(ctx context.Context, g *graph.Graph, queries []*graph.Pattern, o attacks.Options) (attacks.Result, error) {
	var p *graph.Pattern
	if f.perQuery {
		if len(queries) != 1 {
			return attacks.Result{}, f.named(fmt.Errorf("a folder of changes serves one query at a time, not %d", len(queries)))
		}
		p = queries[0]
	}
	file, err := f.fileOf(p)
	if err != nil {
		return attacks.Result{}, f.named(err)
	}
	c, _, err := f.read(ctx, file, g, o)
	if err != nil {
		return attacks.Result{}, f.named(err)
	}
	fitting := min(o.K, len(c.changes()))
	taken := c.wholeMoves(o.Moves, fitting)
	if c, err = c.first(taken); err != nil {
		return attacks.Result{}, f.named(err)
	}
	result, err := c.result(ctx, queries, o)
	switch {
	case err != nil:
		return attacks.Result{}, f.named(fmt.Errorf("%s, up to change %d: %w", file.path, taken, err))
	case taken < fitting:
		result.Shortfall = "the next rewiring does not fit the budget"
	case taken < o.K:
		result.Shortfall = "the file lists no more changes"
	}
	return result, nil
}

func (f *File) named(err error) error { return fmt.Errorf("attack %s: %w", f.name, err) }

// fileOf finds the file that has the query's name, with or without an extension.
func (f *File) fileOf(p *graph.Pattern) (changeFile, error) {
	if !f.perQuery {
		return f.files[""], nil
	}
	var found []string
	for name := range f.files {
		if name == p.Name() || strings.TrimSuffix(name, filepath.Ext(name)) == p.Name() {
			found = append(found, name)
		}
	}
	switch slices.Sort(found); len(found) {
	case 0:
		// To leave the query unattacked would make every counter look more robust.
		return changeFile{}, fmt.Errorf("%s has no file for query %s: add %[2]s.txt, which may be empty", f.path, p.Name())
	case 1:
		return f.files[found[0]], nil
	}
	return changeFile{}, fmt.Errorf("%s has several files for query %s: %s", f.path, p.Name(), strings.Join(found, ", "))
}

// read returns all the changes of a file, if they are legal and allowed, and still those of the Fingerprint.
func (f *File) read(ctx context.Context, file changeFile, g *graph.Graph, o attacks.Options) (changed, []datasets.Notice, error) {
	after, notices, err := datasets.ApplyChanges(ctx, g, file.path, datasets.Options{})
	if err != nil {
		return changed{}, nil, err
	}
	if content, err := os.ReadFile(file.path); err != nil || sha256.Sum256(content) != file.sum {
		return changed{}, nil, fmt.Errorf("%s changed during the run", file.path)
	}
	c := changed{g, after}
	if err := c.checkMoves(cmp.Or(o.Moves, f.moves)); err != nil {
		return changed{}, nil, fmt.Errorf("%s: %w", file.path, err)
	}
	return c, notices, nil
}
