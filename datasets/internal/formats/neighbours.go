package formats

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/internal/files/textfile"
)

// Both formats give a vertex and then its neighbours, which in Cytoscape's SIF follow the edges' label.
var (
	sif           = Format{Name: "sif", detect: detectSIF, shapeOnly: true, read: readSIF}
	adjacencyList = Format{Name: "adjlist", detect: detectAdjacencyList, shapeOnly: true, read: readAdjacencyList}
)

// sifSeparator follows Cytoscape: where a file has tabs, names may hold spaces.
func sifSeparator(p textfile.Preview) byte {
	if slices.ContainsFunc(p.Rows, func(row textfile.Line) bool { return bytes.Contains(bytes.TrimSpace(row.Text), []byte("\t")) }) {
		return '\t'
	}
	return textfile.Spaces
}

// detectSIF wants rows of different lengths whose second values are words that name no vertex. Rows of one length are triples.
func detectSIF(p textfile.Preview) evidence {
	if hasExtension(p, ".sif") {
		return byShape
	}
	separator := sifSeparator(p)
	sources, kinds, targets, widths := map[string]bool{}, map[string]bool{}, map[string]bool{}, map[int]bool{}
	for _, row := range p.Rows {
		row.Text = textfile.WithoutComment(row.Text)
		cells := row.Fields(separator)
		if len(cells) == 0 || len(cells) == 2 || len(cells) > 2 && (parse.IsNumber(cells[1]) || bytes.ContainsAny(row.Text, "{,;")) {
			return noEvidence
		}
		if len(cells) == 1 && len(kinds) == 0 { // perhaps a title
			continue
		}
		if sources[cells[0]], widths[len(cells)] = true, true; len(cells) > 2 {
			kinds[cells[1]] = true
			for _, target := range cells[2:] {
				targets[target] = true
			}
		}
	}
	linked := false
	for target := range targets {
		linked = linked || sources[target]
	}
	for kind := range kinds {
		linked = linked && !sources[kind] && !targets[kind]
	}
	// A sentence above triples would pass too, but its second word would not come again.
	first := append(p.Rows[0].Fields(separator), "", "")
	recurs := slices.ContainsFunc(p.Rows[1:], func(row textfile.Line) bool {
		cells := append(row.Fields(separator), "", "")
		return cells[0] == first[0] || cells[1] == first[1] || cells[0] == first[2]
	})
	return byShape.when(linked && len(widths) > 1 && (recurs || targets[first[0]]))
}

func readSIF(r *parse.Reader) error {
	return readNeighbours(r, sifSeparator(r.Preview), true)
}

// NetworkX starts an adjacency list with the command line and the time.
var networkXTime = regexp.MustCompile(`^# GMT \w{3} \w{3} `)

func detectAdjacencyList(p textfile.Preview) evidence {
	return byShape.when(hasExtension(p, ".adjlist") || len(p.Comments) > 1 && networkXTime.Match(p.Comments[1].Text))
}

func readAdjacencyList(r *parse.Reader) error {
	separator := byte(textfile.Spaces)
	for _, mark := range []byte{'\t', ';', ','} {
		if slices.ContainsFunc(r.Preview.Rows, func(row textfile.Line) bool { return bytes.IndexByte(row.Text, mark) >= 0 }) {
			separator = mark
			break
		}
	}
	return readNeighbours(r, separator, false)
}

func readNeighbours(r *parse.Reader, separator byte, labelled bool) error {
	d := &parse.Draft{EdgesOnly: true, RepeatsExpected: !labelled && !r.Directed}
	rows := textfile.Rows{File: r.File, Separator: separator, Prepare: textfile.WithoutComment}
	for rows.Next() {
		neighbours := rows.Fields[1:]
		var label []byte
		switch {
		case slices.ContainsFunc(rows.Fields, func(field []byte) bool { return len(field) == 0 || textfile.IsErrorValue(field) }):
			return rows.Errorf("a value is empty or a spreadsheet's error in %.40q", rows.Line())
		case !labelled && bytes.HasSuffix(bytes.TrimSpace(rows.Line()), []byte("}")):
			return rows.Errorf("the file seems to be in NetworkX's multiline format, which cannot be read: save it with write_graphml")
		case labelled && (len(neighbours) == 1 || len(neighbours) == 0 && separator != '\t' && bytes.ContainsAny(rows.Line(), ",;")):
			return rows.Errorf("expected SIF's \"source type target...\", separated by tabs or spaces, but found %.40q", rows.Line())
		case labelled && len(neighbours) > 1:
			label, neighbours = neighbours[0], neighbours[1:]
		}
		v := d.Vertices.Handle(rows.Fields[0])
		for _, neighbour := range neighbours {
			d.AddEdge(v, d.Vertices.Handle(neighbour), label)
		}
		if err := r.CheckSize(d, rows.Number()); err != nil {
			return err
		}
	}
	if err := rows.Err(); err != nil {
		return err
	}
	return r.Emit(d)
}
