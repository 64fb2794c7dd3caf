package datasets

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/internal/testing/testkit"
)

// checkRead wants any content to give a graph, or an error that names the file.
func checkRead(t *testing.T, path string, content []byte, o Options) {
	overwrite(t, path, content)
	o.QueryFormat = o.Format
	_, _, queryErr := ReadQueries(t.Context(), []string{path}, o)
	g, _, err := ReadGraph(t.Context(), path, o)
	for _, err := range []error{err, queryErr} {
		if err != nil && (!strings.HasPrefix(err.Error(), path) || strings.Contains(err.Error(), "%!")) && !strings.Contains(string(content), "%") {
			t.Fatalf("%q as %q: the error does not name the file, or is garbled: %v", content, o.Format, err)
		}
	}
	if err == nil && g.Order() == 0 {
		t.Fatalf("%q as %q: a graph without vertices", content, o.Format)
	}
}

// moreSamples are of the formats that do not allow all the variants that samples do.
var moreSamples = map[Format]string{
	SIF:           "a pp b c\nb pd c\nd\n",
	AdjacencyList: "0 1 2\n1 2\n2\n",
	Glasgow:       "a>b,x\nb,c\na,,C\n",
	METIS:         "4 2 011 2\n9 1 2 5\n8 1 1 5 3 6\n9 1 2 6\n1 1\n",
	DIMACS:        "p edge 3 2\nn 1 5\ne 1 2 7\na 2 3\n",
	Matrix:        ",a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0\n",
	Triples:       "<a> <p> _:b .\n<a> <q> \"x\" .\n",
	CSV:           "\"from\",\"to\",\"type\"\n\"1\",a,b,Directed\n\"2\",b,c,Undirected\n",
	GEXF: `<gexf><graph><attributes class="node"><attribute id="0" title="label"><default>y</default></attribute></attributes>` +
		`<nodes><node id="a" label="A"><attvalues><attvalue for="0" value="x"/></attvalues></node></nodes><edges><edge source="a" target="a"/></edges></graph></gexf>`,
	NPY: array[int8]("|i1", "2, 3", 0, 1, 2, 1, 2, 0),
	NPZ: zipped(sparsePath),
}

// fuzzFormats feeds the parsers of these formats, by name and by detection.
func fuzzFormats(f *testing.F, formats ...Format) {
	for i, format := range formats {
		f.Add([]byte(samples[format]), uint8(i))
		f.Add([]byte(moreSamples[format]), uint8(i))
	}
	path := save(f, "input", "")
	f.Fuzz(func(t *testing.T, content []byte, choice uint8) {
		o := Options{Directed: choice&64 > 0, EdgeLabel: []string{"", "weight"}[choice>>7]}
		checkRead(t, path, content, o)
		o.Format = formats[int(choice&63)%len(formats)]
		checkRead(t, path, content, o)
	})
}

func FuzzLAD(f *testing.F)        { fuzzFormats(f, LAD, VertexLabelledLAD, LabelledLAD) }
func FuzzMETIS(f *testing.F)      { fuzzFormats(f, METIS) }
func FuzzDIMACS(f *testing.F)     { fuzzFormats(f, DIMACS) }
func FuzzGML(f *testing.F)        { fuzzFormats(f, GML) }
func FuzzGEXF(f *testing.F)       { fuzzFormats(f, GEXF) }
func FuzzNeighbours(f *testing.F) { fuzzFormats(f, SIF, AdjacencyList) }
func FuzzGlasgow(f *testing.F)    { fuzzFormats(f, Glasgow) }
func FuzzColumns(f *testing.F)    { fuzzFormats(f, Triples, CSV) }
func FuzzMatrix(f *testing.F)     { fuzzFormats(f, Matrix, EdgeIndex, MatrixMarket) }

// TestMutatedSamples is a short, seeded run of what the fuzz targets do at length.
func TestMutatedSamples(t *testing.T) {
	r, path, token := testkit.Rand(1), save(t, "input", ""), regexp.MustCompile(`(?s)\w+|.`)
	odd := []string{"", "", "0", "1", "7", "-1", "0.5", "99999999999999999999", "\n", " ", "\t", ",", "\"", "[", "]", "#", ">"}
	for _, set := range []map[Format]string{samples, moreSamples} {
		for _, format := range slices.Sorted(maps.Keys(set)) {
			for round := range 40 {
				tokens := token.FindAllString(set[format], -1)
				for range 1 + r.IntN(3) {
					tokens[r.IntN(len(tokens))] = odd[r.IntN(len(odd))]
				}
				checkRead(t, path, []byte(strings.Join(tokens, "")), Options{Format: []Format{"", format}[round%2]})
			}
		}
	}
}
