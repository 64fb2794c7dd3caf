package formats

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/internal/files/textfile"
	"github.com/countercheck/countercheck/internal/list"
)

// Only N-Triples are detected here. In a table, the edge list's reader finds out whether the rows are triples.
var triples = Format{Name: triplesName, detect: detectStatements, read: readTriples, claims: holdsTriples, readPath: readTripleFolder, Joins: true}

const triplesName = "triples"

var (
	statement = regexp.MustCompile(`^\s*(<[^>\s]*>|_:\S+)\s+(<[^>\s]*>)\s+(<[^>\s]*>|_:\S+|".*"\S*?)\s*\.\s*(#.*)?$`)
	splitName = regexp.MustCompile(`(?i)^(train|valid|val|dev|test)(\.(txt|tsv|csv|nt))?(\.gz|\.zst)?$`)
)

func detectStatements(p textfile.Preview) evidence {
	return byKeywords.when(statement.Match(p.Rows[0].Text))
}

func readTriples(r *parse.Reader) error {
	d := &parse.Draft{SaysDirected: true, EdgesOnly: true}
	if err := fillTriples(r, d); err != nil {
		return err
	}
	return r.Emit(d)
}

func fillTriples(r *parse.Reader, d *parse.Draft) error {
	if detectStatements(r.Preview) != noEvidence {
		return fillStatements(r, d)
	}
	t, err := r.NewEdgeTable(r.Preview.Separators(), parse.Triples)
	if err != nil {
		return err
	}
	return t.Fill(d, false)
}

// fillStatements reads RDF's N-Triples. Ids and labels keep their brackets.
func fillStatements(r *parse.Reader, d *parse.Draft) error {
	for f := r.File; f.Scan(); {
		if textfile.IsComment(f.Line()) || len(bytes.TrimSpace(f.Line())) == 0 {
			continue
		}
		parts := statement.FindSubmatch(f.Line())
		if parts == nil {
			return f.Errorf("expected \"<subject> <predicate> <object> .\" but found %.40q", f.Line())
		}
		if parts[3][0] == '"' {
			r.Note(f.Number(), "literals such as %.40q became vertices", parts[3])
		}
		d.AddEdge(d.Vertices.Handle(parts[1]), d.Vertices.Handle(parts[3]), parts[2])
		if err := r.CheckSize(d, f.Number()); err != nil {
			return err
		}
	}
	return r.File.Err()
}

// tripleFiles returns the files train, valid and test into which knowledge graphs are split, and the folder's other entries.
func tripleFiles(folder string) (splits, others []string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		switch path := filepath.Join(folder, entry.Name()); {
		case parse.IsLitter(entry.Name()):
		case splitName.MatchString(entry.Name()) && !parse.IsFolder(path):
			splits = append(splits, path)
		default:
			others = append(others, path)
		}
	}
	return splits, others
}

func holdsTriples(path string, named bool) bool {
	if !parse.IsFolder(path) || named {
		return parse.IsFolder(path)
	}
	splits, _ := tripleFiles(path)
	return len(splits) > 1 && slices.ContainsFunc(splits, startsWithTriples)
}

func startsWithTriples(path string) (found bool) {
	r := &parse.Reader{Ctx: context.Background(), Notify: func(_, _ string) {}, Detected: true}
	err := r.ReadText(path, func() error {
		if len(r.Preview.Rows) == 0 || detectTVE(r.Preview) != noEvidence {
			return nil
		}
		if found = detectStatements(r.Preview) != noEvidence; found {
			return nil
		}
		t, err := r.NewEdgeTable(r.Preview.Separators(), parse.AnyTable)
		found = err == nil && t.Triples
		return err
	})
	return found && err == nil
}

// readTripleFolder joins a folder's files into one graph: its splits, or without any, all of them.
func readTripleFolder(r *parse.Reader, folder string) error {
	parts, skipped := tripleFiles(folder)
	if len(parts) == 0 {
		for _, path := range slices.Clone(skipped) {
			if !parse.IsFolder(path) && !parse.IsDocument(filepath.Base(path)) {
				parts, skipped = append(parts, path), slices.DeleteFunc(skipped, func(other string) bool { return other == path })
			}
		}
	}
	d := &parse.Draft{SaysDirected: true, EdgesOnly: true}
	var names []string
	for _, path := range parts {
		names = append(names, filepath.Base(path))
		err := r.ReadText(path, func() error {
			if len(r.Preview.Rows) == 0 {
				r.Note(0, "%v", ErrEmpty)
				return nil
			}
			return fillTriples(r, d)
		})
		if err != nil {
			return err
		}
	}
	for _, path := range skipped {
		r.Notify(path, "skipped: not a part of the graph")
	}
	if r.Name = folder; len(parts) == 0 {
		return r.Fail(0, "the folder holds no files of triples")
	}
	r.Note(0, "joined the %s of %s into one graph", list.Counted(d.Size, "triple", "triples"), parse.Quoted(names))
	return r.Emit(d)
}
