package formats

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/internal/files/textfile"
	"github.com/countercheck/countercheck/internal/list"
)

var tu = Format{Name: "tu", claims: func(path string, named bool) bool { return named || findTU(path, false) != nil }, readPath: readTU}

var tuEdgeFile = regexp.MustCompile(`^(.*)_A\.txt(\.gz|\.zst)?$`)

// findTU returns the common start of the names of each TU data set's files. The path is their folder, or the file of edges.
func findTU(path string, named bool) (prefixes []string) {
	candidates := []string{path}
	if parse.IsFolder(path) {
		candidates = nil
		for _, folder := range []string{path, filepath.Join(path, "raw")} { // PyTorch Geometric keeps them in raw/
			entries, _ := os.ReadDir(folder)
			for _, entry := range entries {
				if !parse.IsLitter(entry.Name()) {
					candidates = append(candidates, filepath.Join(folder, entry.Name()))
				}
			}
		}
	}
	for _, candidate := range candidates {
		if name := tuEdgeFile.FindStringSubmatch(candidate); name != nil && !slices.Contains(prefixes, name[1]) &&
			(named || tuFile(name[1], "graph_indicator") != "" || tuFile(name[1], "node_labels") != "") {
			prefixes = append(prefixes, name[1])
		}
	}
	return prefixes
}

// tuFile returns the path of one part of a data set, or nothing if it is absent.
func tuFile(prefix, part string) string {
	for _, packing := range []string{"", ".gz", ".zst"} {
		path := prefix + "_" + part + ".txt" + packing
		if _, err := os.Stat(path); err == nil {
			return path
		}
	}
	return ""
}

// tuParser reads the TU layout: line i of each file describes vertex i, or edge i, of all graphs together.
type tuParser struct {
	*parse.Reader
	prefix       string
	graphOf      []int32 // by vertex: a position in graphs
	graphs       parse.Texts
	vertexLabels tuColumn
	edgeLabels   tuColumn
	edges        parse.Draft // of all graphs, between vertices counted from 0
}

type tuColumn struct {
	values []int32
	texts  parse.Texts
}

func (c *tuColumn) at(i int32) []byte {
	if c.values == nil {
		return nil
	}
	return []byte(c.texts.List[c.values[i]])
}

func readTU(r *parse.Reader, path string) error {
	prefixes := findTU(path, !r.Detected)
	if len(prefixes) > 1 {
		return r.Fail(0, "the folder holds several TU data sets: name one by its file NAME_A.txt")
	} else if len(prefixes) == 0 {
		return r.Fail(0, "a TU data set is a folder with NAME_A.txt and NAME_graph_indicator.txt")
	}
	prefix := prefixes[0]
	p := &tuParser{Reader: r, prefix: prefix}
	if tuFile(prefix, "graph_indicator") == "" {
		return r.Fail(0, "%s_graph_indicator.txt is missing", filepath.Base(prefix))
	}
	err := p.lines("graph_indicator", func(rows *textfile.Rows) error {
		id, ok := parse.Count(rows.Fields[0])
		if !ok || len(rows.Fields) > 1 {
			return rows.Errorf("expected a graph's number but found %.40q", rows.Line())
		}
		var digits [20]byte
		p.graphOf = append(p.graphOf, p.graphs.Number(strconv.AppendUint(digits[:0], id, 10)))
		return nil
	})
	if err != nil {
		return err
	}
	if err := p.lines("A", p.edge); err != nil {
		return err
	}
	if p.edges.Size == 0 && len(p.graphOf) > 0 {
		r.Note(0, "%s_A.txt is empty, so no graph has an edge", filepath.Base(prefix))
	}
	if err := cmp.Or(p.column("node_labels", &p.vertexLabels, len(p.graphOf), "vertices of _graph_indicator.txt"),
		p.column("edge_labels", &p.edgeLabels, p.edges.Size, "edges of _A.txt"),
		p.countGraphs()); err != nil {
		return err
	}
	return p.emitGraphs()
}

// lines visits the rows of one part, whose values are separated by commas, semicolons or spaces.
func (p *tuParser) lines(part string, visit func(*textfile.Rows) error) error {
	f, err := textfile.Open(p.Ctx, tuFile(p.prefix, part), p.Encoding)
	if err != nil {
		return err
	}
	defer f.Close()
	rows := &textfile.Rows{File: f, Separator: textfile.Spaces, Prepare: spacesForMarks}
	for first := true; rows.Next(); first = false {
		// Labels may be text, so only a line among numbers, or a sentence, can be told to be a title.
		isLabels := part != "A" && part != "graph_indicator"
		if first && !bytes.ContainsAny(rows.Fields[0], "0123456789") && (!isLabels || len(rows.Fields) > 1) {
			p.Note(0, "skipped the first line of %s as a title", filepath.Base(f.Name()))
			continue
		}
		if err := visit(rows); err != nil {
			return err
		}
	}
	return f.Err()
}

func (p *tuParser) edge(rows *textfile.Rows) error {
	var ends [2]int32
	if len(rows.Fields) != 2 {
		return rows.Errorf("expected two vertices but found %.40q", rows.Line())
	}
	for i, field := range rows.Fields {
		v, ok := parse.Count(field)
		if !ok || v < 1 || v > uint64(len(p.graphOf)) {
			return rows.Errorf("the edge names vertex %.40s, but _graph_indicator.txt has lines for vertices 1 to %d", field, len(p.graphOf))
		}
		ends[i] = int32(v - 1)
	}
	if from, to := p.graphOf[ends[0]], p.graphOf[ends[1]]; from != to {
		return rows.Errorf("the edge joins graphs %s and %s, so _graph_indicator.txt does not fit this file", p.graphs.List[from], p.graphs.List[to])
	}
	p.edges.Push(ends[0], ends[1], int32(p.edges.Size))
	return nil
}

// column reads an optional part, which must have a line for each of its owners.
func (p *tuParser) column(part string, c *tuColumn, length int, owners string) error {
	path := tuFile(p.prefix, part)
	if path == "" {
		return nil
	}
	c.values = make([]int32, 0, length)
	err := p.lines(part, func(rows *textfile.Rows) error {
		label := rows.Fields[0]
		if len(rows.Fields) > 1 && part == "node_labels" {
			label = []byte(p.OneLabel(textfile.Line{Text: rows.Line()}.Fields(textfile.Spaces), 0))
		} else if len(rows.Fields) > 1 && part == "edge_labels" && p.EdgeLabel == "" {
			p.Note(0, "an edge has several labels and only its first was kept; --edge-label none drops them")
		}
		c.values = append(c.values, c.texts.Number(label))
		return nil
	})
	if err == nil && len(c.values) != length {
		err = fmt.Errorf("%s: the file has %d lines for the %d %s; %w", path, len(c.values), length, owners, errLengths)
	}
	return err
}

// countGraphs compares the graphs' labels with the graphs, among which those without vertices leave no trace but a gap in the numbers.
func (p *tuParser) countGraphs() error {
	var labels tuColumn
	err := p.column("graph_labels", &labels, len(p.graphs.List), "graphs of _graph_indicator.txt")
	if err == nil || len(labels.values) <= len(p.graphs.List) || !errors.Is(err, errLengths) {
		return err
	}
	var empty []string
	for number := range len(labels.values) {
		if id := strconv.Itoa(number + 1); !p.graphs.Has(id) {
			empty = append(empty, id)
		}
	}
	if len(empty) != len(labels.values)-len(p.graphs.List) {
		return err
	}
	p.Note(0, "left out %s in _graph_indicator.txt: %s", list.Counted(len(empty), "graph that has no vertices", "graphs that have no vertices"), parse.Quoted(empty))
	return nil
}

var errLengths = errors.New("their lengths must agree")

func (p *tuParser) emitGraphs() error {
	// A graph's vertices and edges nearly always come in one run each, so runs are kept and not copies.
	type span struct{ start, end int32 }
	vertices := make([][]span, len(p.graphs.List))
	for v, g := range p.graphOf {
		if v == 0 || p.graphOf[v-1] != g {
			vertices[g] = append(vertices[g], span{start: int32(v)})
		}
		vertices[g][len(vertices[g])-1].end = int32(v + 1)
	}
	runs := make([][][]parse.DraftEdge, len(vertices))
	for _, chunk := range p.edges.Chunks {
		for len(chunk) > 0 {
			g := p.graphOf[chunk[0].From]
			end := slices.IndexFunc(chunk, func(e parse.DraftEdge) bool { return p.graphOf[e.From] != g })
			if end < 0 {
				end = len(chunk)
			}
			runs[g], chunk = append(runs[g], chunk[:end]), chunk[end:]
		}
	}
	handles := p.graphOf // no longer needed
	p.edges = parse.Draft{}
	for g, id := range p.graphs.List {
		d := &parse.Draft{ID: id, SaysDirected: true, RepeatsExpected: !p.Directed}
		for _, run := range vertices[g] {
			for v := run.start; v < run.end; v++ {
				handles[v] = d.Vertices.HandleOfNumber(uint64(v) + 1)
				d.SetLabel(handles[v], p.vertexLabels.at(v))
			}
		}
		for _, run := range runs[g] {
			for _, e := range run {
				d.AddEdge(handles[e.From], handles[e.To], p.edgeLabels.at(e.Label))
			}
		}
		vertices[g], runs[g] = nil, nil // lets the edges go as the graphs come
		if err := p.CheckSize(d, 0); err != nil {
			return err
		}
		if err := p.Emit(d); err != nil {
			return err
		}
	}
	return nil
}
