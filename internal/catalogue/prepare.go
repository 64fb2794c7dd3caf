package catalogue

import (
	"archive/zip"
	"context"
	"crypto/sha1"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/safefile"
	"github.com/countercheck/countercheck/internal/files/textfile"
)

// GitHub takes no file above 100 megabytes, and a query has less than one kilobyte.
const (
	maxMemberBytes = 128 << 20
	maxQueryBytes  = 1 << 20
)

// unpack copies the members and the queries out of a zip archive.
func (e Entry) unpack(ctx context.Context, file, folder string) error {
	archive, err := zip.OpenReader(file)
	if err != nil {
		return mismatchf("%s: %w", file, err)
	}
	defer archive.Close()
	for _, m := range e.Members {
		at := slices.IndexFunc(archive.File, func(f *zip.File) bool { return f.Name == m.Path || belowTop(f) == m.Path })
		if at < 0 {
			return mismatchf("%s: the archive lacks %s", file, m.Path)
		}
		content, err := readMember(archive.File[at], maxMemberBytes)
		if err != nil {
			return mismatchf("%s: %w", file, err)
		}
		if err := m.check(content); err != nil {
			return mismatchf("%s: %w", file, err)
		}
		name := e.Name + ".graph"
		if e.Database {
			name = m.Path
		}
		if err := safefile.WriteBytes(filepath.Join(folder, name), content); err != nil {
			return err
		}
	}
	if e.Database {
		return sampleFromDatabase(ctx, folder)
	}
	return e.unpackQueries(ctx, file, archive.File, filepath.Join(folder, "queries"))
}

func (m Member) check(content []byte) error {
	hash, kind, want := sha256.New(), "SHA-256 checksum", m.SHA256
	if want == "" {
		hash, kind, want = sha1.New(), "git blob hash", m.GitBlob
		fmt.Fprintf(hash, "blob %d\x00", len(content))
	}
	hash.Write(content)
	if sum := fmt.Sprintf("%x", hash.Sum(nil)); sum != want {
		return fmt.Errorf("%s has the %s %s, not %s", m.Path, kind, sum, want)
	}
	return nil
}

func belowTop(f *zip.File) string {
	_, rest, _ := strings.Cut(f.Name, "/")
	return rest
}

func readMember(f *zip.File, limit uint64) ([]byte, error) {
	if f.UncompressedSize64 > limit { // the reader holds a member to this size
		return nil, fmt.Errorf("%s is far larger than expected", f.Name)
	}
	member, err := f.Open()
	if err != nil {
		return nil, err
	}
	defer member.Close()
	return io.ReadAll(member)
}

// unpackQueries keeps only the last part of each name, so that no member can leave the folder.
func (e Entry) unpackQueries(ctx context.Context, file string, members []*zip.File, folder string) error {
	queries := map[string]*zip.File{}
	for _, f := range members {
		name := path.Base(f.Name)
		if strings.HasPrefix(belowTop(f), e.QueryFolder+"/") && path.Ext(name) == ".graph" && filepath.IsLocal(name) {
			queries[name] = f
		}
	}
	if len(queries) != e.Queries {
		return mismatchf("%s: %s holds %d queries, not %d", file, e.QueryFolder, len(queries), e.Queries)
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	for name, f := range queries {
		content, err := readMember(f, maxQueryBytes)
		if err != nil {
			return mismatchf("%s: %w", file, err)
		}
		if err := os.WriteFile(filepath.Join(folder, name), content, 0o666); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// convertEdgeList makes an undirected snapshot with random labels, and samples the paper's workload.
func (e Entry) convertEdgeList(ctx context.Context, file, folder string) error {
	lines, err := countEdgeLines(ctx, file)
	if err != nil {
		return mismatch{err}
	}
	if lines != e.Edges {
		return mismatchf("%s: the file lists %d edges, but its publisher states %d", file, lines, e.Edges)
	}
	g, _, err := datasets.ReadGraph(ctx, file, datasets.Options{Format: datasets.EdgeList, Undirected: true, RandomLabels: e.Labels})
	if err != nil {
		return mismatch{err}
	}
	if g.Order() != e.Vertices {
		return mismatchf("%s: the file has %d vertices, but its publisher states %d", file, g.Order(), e.Vertices)
	}
	if err := safefile.Write(filepath.Join(folder, e.Name+".snapshot"), g.WriteSnapshot); err != nil {
		return err
	}
	queries, _, err := datasets.Sample(ctx, g, datasets.SampleOptions{Sizes: []int{4, 8, 16, 24, 32}, PerSize: 200, Seed: 1})
	if err != nil {
		return err
	}
	return writeQueryFiles(filepath.Join(folder, "queries"), queries)
}

// countEdgeLines counts as publishers do: loops and both directions of an edge too.
func countEdgeLines(ctx context.Context, file string) (lines int, err error) {
	text, err := textfile.Open(ctx, file, "")
	if err != nil {
		return 0, err
	}
	defer text.Close()
	for text.Scan() {
		if line := text.Line(); len(line) > 0 && line[0] != '#' {
			lines++
		}
	}
	return lines, text.Err()
}

func writeQueryFiles(folder string, queries []*graph.Pattern) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	for _, p := range queries {
		var text strings.Builder
		if err := datasets.WriteQueries(&text, []*graph.Pattern{p}, datasets.TVE); err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(folder, p.Name()), []byte(text.String()), 0o666); err != nil {
			return err
		}
	}
	return nil
}

// sampleFromDatabase draws queries of 4, 8, 12 and 16 vertices in turn, each from a graph of its own.
func sampleFromDatabase(ctx context.Context, folder string) error {
	const wanted = 100
	var graphs []*graph.Graph
	if _, err := datasets.ReadEach(ctx, folder, datasets.Options{}, func(e datasets.Entry) error {
		graphs = append(graphs, e.Graph)
		return nil
	}); err != nil {
		return err
	}
	var queries []*graph.Pattern
	for i, g := range graphs {
		if i*wanted < len(queries)*len(graphs) {
			continue
		}
		// A graph that is too small leaves its turn to the next.
		o := datasets.SampleOptions{Sizes: []int{4 + 4*(len(queries)%4)}, PerSize: 1, Seed: uint64(i)}
		if drawn, _, err := datasets.Sample(ctx, g, o); err == nil {
			queries = append(queries, drawn...)
		}
	}
	return safefile.Write(filepath.Join(folder, "queries.txt"), func(w io.Writer) error {
		return datasets.WriteQueries(w, queries, datasets.TVE)
	})
}
