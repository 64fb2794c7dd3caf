package datasets

import (
	"fmt"
	"maps"
	"path/filepath"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func TestNeighbourLists(t *testing.T) {
	runCases(t, []readCase{
		{name: "LAD", content: "4\n2 1 2\n1 0\n1 0\n0\n", want: "0 1 2 3 | 0-1 0-2"},
		{name: "LAD star", content: "4\n3 1 2 3\n1 0\n1 0\n1 0\n", want: "0 1 2 3 | 0-1 0-2 0-3"},
		{name: "LAD directed", content: "3\n1 1\n1 2\n1 0\n", options: directed, want: "0 1 2 | 0>1 1>2 2>0"},
		{name: "LAD one way", content: "3\n1 1\n1 2\n0\n", want: "0 1 2 | 0-1 1-2", says: "--directed"},
		{name: "LAD labels like grf", content: "3\n0 2 1 2\n1 1 0\n2 1 0\n", want: "0 1=1 2=2 | 0-1 0-2"},
		{name: "LAD edge labels", content: "2\n7 1 1 5\n8 0\n", options: directed, want: "0=7 1=8 | 0>1:5"},
		{name: "LAD in doubt", content: "4\n3 1 2 3\n1 0\n1 0\n1 0\n", options: Options{Format: LabelledLAD, Directed: true}, want: "0=3 1=1 2=1 3=1 | 0>2:3"},
		{name: "LAD cut", content: "4\n3 1 2 3\n2 0 2\n", says: "LAD.*truncated"},
		{name: "LAD from 1", content: "3\n2 2 3\n2 1 3\n2 1 2\n", says: "line 2.*0 to 2"},
		{name: "LAD huge", content: "9999999999\n1 1\n", options: Options{Format: LAD}, says: "limit"},

		{name: "METIS cycle", content: "4 4\n2 4\n1 3\n2 4\n1 3\n", want: "1 2 3 4 | 1-2 1-4 2-3 3-4"},
		{name: "METIS empty lines", content: "% a\n5 2\n3\n\n% b\n1 4\n3\n", want: "1 2 3 4 5 | 1-3 3-4"},
		{name: "METIS weights", content: "3 2 011\n9 2 5\n8 1 5 3 6\n9 2 6\n", want: "1 2 3 | 1-2 2-3", says: `line 1: vertex.*"weight".*line 1: edge.*"weight"`},
		{name: "METIS weights as labels", content: "3 2 111 2\n1 9 1 2 5\n1 8 1 1 5 3 6\n1 9 1 2 6\n", options: Options{VertexLabel: "weight", EdgeLabel: "weight"}, want: "1=9+1 2=8+1 3=9+1 | 1-2:5 2-3:6"},
		{name: "METIS cut", content: "4 6\n2 3 4\n1 3 4\n1 2 4\n", says: "METIS.*truncated"},
		{name: "METIS one way", content: "3 1\n2\n3\n\n", options: Options{Format: METIS}, says: "only one of its ends"},
		{name: "METIS huge", content: "900000000 1\n2\n1\n", says: "limit"},

		{name: "DIMACS", content: strings.Repeat("c a remark\n", 300) + "p edge 4 2\ne 1 2\nc more\ne 2 3\n", want: "1 2 3 4 | 1-2 2-3"},
		{name: "DIMACS arcs", content: "p sp 2 1\na 2 1 7\n", options: Options{Directed: true, EdgeLabel: "weight"}, want: "1 2 | 2>1:7"},
		{name: "DIMACS colours", content: "p edge 2 1\nn 2 5\ne 1 2\n", options: directed, want: "1 2=5 | 1>2 2>1", says: "line 2.*labels.*both ways"},
		{name: "DIMACS flow", content: "p max 2 1\nn 1 s\nn 2 t\na 1 2 4\n", options: directed, want: "1 2 | 1>2", says: "line 2.*ignored.*line 4.*weight"},
		{name: "PACE", content: "p tw 3 2\n1 2\n2 3\n", want: "1 2 3 | 1-2 2-3"},
		{name: "DIMACS cut", content: "p edge 3 3\ne 1 2\ne 2 3\n", says: "truncated"},
		{name: "DIMACS formula", content: "p cnf 2 1\n1 -2 0\n", says: "formula"},
		{name: "DIMACS huge", content: "p edge 900000000 1\ne 1 2\n", says: "limit"},

		{name: "SIF", content: "a pp b c\nb pd c\nd\n", want: "a b c d | a-b:pp a-c:pp b-c:pd"},
		{name: "SIF with tabs", content: "a a\tbinds to\tb\tc\nb\tpd\tc\n", want: "a a b c | a a-b:binds to a a-c:binds to b-c:pd"},
		{name: "SIF without target", content: "a pp\n", options: Options{Format: SIF}, says: "line 1"},
		{name: "adjlist", content: "#x.py\n# GMT Thu Dec 24 10:00:00 2020\n# \n0 1 2\n1 2\n2\n3\n", want: "0 1 2 3 | 0-1 0-2 1-2"},

		{name: "Glasgow", content: "a>b,x\nb,c\na,,C\n", options: directed, want: "a=C b c | a>b:x b>c c>b", says: "both ways"},
		{name: "Glasgow labels", content: "a,b\na,,C\nb,,N\n", want: "a=C b=N | a-b"},
		{name: "Glasgow from a spreadsheet", content: "Roads,\na>b,x,\nb>c,y,\n", options: directed, want: "a b c | a>b:x b>c:y", says: "title"},
		{name: "Glasgow with a faulty line", content: "a>b,x\nb>c,y,z\nc>a,x\n", says: "line 2.*Glasgow"},
		{name: "Glasgow or names", content: "35G>A,KRAS\n38G>T,KRAS\n", says: "--format edgelist or --format glasgow"},
		{name: "a missing end is no label", content: "1,2,5\n2,,7\n3,4,1\n", says: "line 2.*glasgow"},
	})
}

func TestColumns(t *testing.T) {
	const triangle, triples = "a b c | a-b a-c b-c", "a b c | a>b:r a>c:s b>c:r"
	var numbered strings.Builder
	for v := range 40 {
		fmt.Fprintln(&numbered, v, v%2, (7*v+3)%40)
	}
	runCases(t, []readCase{
		{name: "triples", content: "a r b\nb r c\na s c\n", options: directed, want: triples, says: "line 1.*triples"},
		{name: "triples under a header", content: "head,relation,tail\na,r,b\nb,r,c\na,s,c\n", options: directed, want: triples},
		{name: "triples of numbers", content: "01 r 02\n02 r 03\n", options: Options{Directed: true, EdgeLabel: "none"}, want: "01 02 03 | 01>02 02>03", says: "triples"},
		{name: "numbered relations", content: numbered.String(), says: "--ends 1,2 or --format triples"},
		{name: "triples or labels", content: "a r b\na s c\n", says: "line 1.*--ends 1,2 or --format triples.*config"},
		{name: "triples named", content: "a r b\na s b\n", options: Options{Format: Triples, Directed: true}, want: "a b | a>b:r a>b:s"},
		{name: "labels named", content: "a b r\na c s\n", options: Options{EdgeLabel: "3"}, want: "a b c | a-b:r a-c:s"},
		{name: "N-Triples", content: "<a> <p> _:b .\n<a> <q> \"x y\"@en .\n", options: directed, want: `"x y"@en <a> _:b | <a>>"x y"@en:<q> <a>>_:b:<p>`, says: "line 2: literals"},
		{name: "arrows", content: "a -> b\na -> c\n", options: directed, want: "a b c | a>b a>c", says: "triples"},
		{name: "ratings", content: "1 a 5\n1 b 5\n2 c 4\n", want: "1 2 a b c | 1-a 1-b 2-c", says: "line 1: column 3"},
		{name: "weights like ids", content: "1 2 3\n2 3 1\n3 1 2\n", want: "1 2 3 | 1-2 1-3 2-3", says: "column 3"},

		{name: "row names", content: "\"x\" \"y\"\n\"1\" \"a\" \"b\"\n\"2\" \"b\" \"c\"\n\"7\" \"a\" \"c\"\n", want: triangle, says: "line 2: column 1"},
		{name: "row names unquoted", content: "from to\n1 0 1\n2 0 2\n3 1 2\n", want: "0 1 2 | 0-1 0-2 1-2", says: "line 2: column 1"},
		{name: "short header", content: "from to\n1 2 9\n2 3 9\n", want: "1 2 3 | 1-2 2-3", says: "column 3"},
		{name: "id column", content: "id,x,y\n1,a,b\n2,b,c\n3,a,c\n", want: triangle, says: "column 1 names the rows"},
		{name: "totals", content: "id,from,to\n7,1,2\nTotal,1,2\n", options: Options{EdgeLabel: "none"}, want: "1 2 | 1-2", says: "line 3.*totals"},
		{name: "id and parent", content: "id,parent,weight\n1,0,2\n2,0,1\n3,1,2\n", want: "0 1 2 3 | 0-1 0-2 1-3", says: "weight"},
		{name: "paired names", content: "pmid,drug_a,drug_b\n5,a,b\n5,b,c\n6,a,c\n", want: triangle, says: "columns 2 and 3"},
		{name: "ids or weights", content: "0,0,1\n1,0,2\n2,1,2\n", says: "--ends 1,2 or --ends 2,3"},
		{name: "ends by number", content: "0,0,1\n1,0,2\n2,1,2\n", options: Options{Ends: "2,3", EdgeLabel: "none"}, want: "0 1 2 | 0-1 0-2 1-2"},
		{name: "ends by name", content: "source,target,via\na,b,c\n", options: Options{Ends: "via,source", EdgeLabel: "none", Directed: true}, want: "a c | c>a"},
		{name: "no such end", content: "source,target\na,b\n", options: Options{Ends: "via,source"}, says: `"via".*"source", "target"`},
		{name: "bars", content: "source|target\n" + strings.Repeat("1|2\n", 12), options: Options{Format: CSV}, want: "1 2 | 1-2", says: "merged 11"},
		{name: "beside labels", content: "from,to,label,weight\n1,2,x,5\n", want: "1 2 | 1-2:x", says: `line 1: ignored the columns "weight"`},
		{name: "Gephi's types", content: "Source,Target,Type\na,b,Undirected\nb,c,Directed\n", options: directed, want: "a b c | a>b b>a b>c", says: "line 2.*both ways"},
		{name: "error value", content: "1,2\n#N/A,3\n", says: "line 2.*error value"},
		{name: "error value first", content: "#DIV/0!\t2\n2\t3\n3\t1\n", says: "line 1.*error value"},
		{name: "a loop's line", content: "1 2\n2 3\n3 3\n3 4\n", want: "1 2 3 4 | 1-2 2-3 3-4", says: "line 3: dropped 1 loop"},
		{name: "measurements", content: "0.1 0.5\n0.3 0.25\n0.7 0.9\n", says: "no edge list"},
		{name: "incidence matrix", content: "1 0 0 1\n1 1 0 0\n0 1 1 1\n", says: "no edge list.*--format edgelist"},
	})
}

func TestMatricesAndIndices(t *testing.T) {
	const said, banner = "line 1: read the file as an adjacency matrix", "%%MatrixMarket matrix coordinate "
	runCases(t, []readCase{
		{name: "NumPy", content: "0.0e+00 1.0e+00 0.0e+00\n0.0e+00 0.0e+00 1.0e+00\n0.0e+00 0.0e+00 0.0e+00\n", options: directed, want: "0 1 2 | 0>1 1>2", says: said},
		{name: "values", content: "0,2,0\n2,0,0.5\n0,0.5,0\n", options: Options{Format: Matrix, EdgeLabel: "value"}, want: "0 1 2 | 0-1:2 1-2:0.5"},
		{name: "pandas", content: ",b,a,c\nb,0,1,1\na,1,0,0\nc,1,0,0\n", want: "a b c | a-b b-c", says: said},
		{name: "pandas without index", content: "0,1,2\n0,1,1\n1,0,0\n1,0,0\n", want: "0 1 2 | 0-1 0-2", says: said},
		{name: "pandas edges", content: ",0,1\n0,0,1\n1,1,2\n", want: "0 1 2 | 0-1 1-2", says: "column 1 names the rows"},
		{name: "R", content: "\"V1\" \"V2\" \"V3\"\n\"1\" 0 1 1\n\"2\" 1 0 0\n\"3\" 1 0 0\n", want: "1 2 3 | 1-2 1-3", says: said},
		{name: "columns in another order", content: ";c;a;b\na;1;0;0\nb;0;1;0\nc;0;0;0\n", options: directed, want: "a b c | a>c b>a", says: said},
		{name: "other columns", content: ";x;y;z\na;1;0;0\nb;0;1;0\nc;0;0;1\n", says: `"x" has no row`},
		{name: "empty diagonal", content: ",2,3,0\n2,,5,4\n3,5,,7\n0,4,7,\n", options: Options{EdgeLabel: "none"}, want: "0 1 2 3 | 0-1 0-2 1-2 1-3 2-3", says: said},
		{name: "missing entries", content: "NA 2 3\n2 NA 5\n3 5 NA\n", says: `line 1: the entry "NA"`},
		{name: "a faulty entry", content: "0 2 3 0\n2 0 5 x\n3 5 0 7\n0 0 7 0\n", says: `line 2: the entry "x"`},
		{name: "a row of totals", content: ",a,b\na,0,1\nb,1,0\nsum,1,1\n", says: "line 4.*adjacency matrix"},
		{name: "matrix or edges", content: "0 1 1\n2 0 1\n1 2 0\n", says: "--format edgelist or --format matrix"},
		{name: "cut matrix", content: "0 1 1\n1 0 0\n", options: Options{Format: Matrix}, says: "truncated"},

		{name: "edge_index", content: "0 1 1 2\n1 0 2 1\n", want: "0 1 2 | 0-1 1-2", says: "two rows"},
		{name: "isolated index", content: "0 3\n3 1\n", options: Options{Format: EdgeIndex, Directed: true}, want: "0 1 2 3 | 0>3 3>1", says: "added 1 vertex"},
		{name: "index or edges", content: "0 1 2\n1 2 0\n", says: "--format edgelist or --format edge_index"},
		{name: "two weighted edges", content: "0 1 5\n1 2 6\n", want: "0 1 2 | 0-1 1-2", says: "column 3"},

		{name: "skew", content: banner + "integer skew-symmetric\n3 3 2\n2 1 -2\n3 2 3\n", options: Options{Directed: true, EdgeLabel: "value"}, want: "1 2 3 | 1>2:2 2>1:-2 2>3:-3 3>2:3", says: "both ways"},
		{name: "Hermitian", content: banner + "complex hermitian\n2 2 1\n2 1 4 5\n", options: Options{Directed: true, EdgeLabel: "value"}, want: "1 2 | 1>2:4 -5 2>1:4 5", says: "both ways"},
		{name: "commented sizes", content: banner + "unsigned-integer symmetric\n% 3 3 2\n2 1 1\n3 1 1\n", want: "1 2 3 | 1-2 1-3", says: "line 2.*comment"},
		{name: "sizes twice", content: banner + "integer symmetric\n% 3 3 2\n3 3 2\n2 1 1\n3 1 1\n", want: "1 2 3 | 1-2 1-3"},
	})
}

// Rows longer than what detection looks at, and than a usual line may be.
func TestLongRows(t *testing.T) {
	var sources, targets strings.Builder
	for v := range 200_000 {
		fmt.Fprint(&sources, v, " ")
		fmt.Fprint(&targets, v+1, " ")
	}
	if g, _ := mustRead(t, sources.String()+"\n"+targets.String(), Options{}); g.Order() != 200_001 || g.Size() != 200_000 {
		t.Errorf("the edge_index has %d vertices and %d edges", g.Order(), g.Size())
	}
	_, _, err := ReadGraph(t.Context(), save(t, "cut", strings.Repeat("0.000000000000000000e+00 ", 3000)+"\n"), Options{})
	expectText(t, err, "matrix has 3000 columns but 1 rows")
}

func TestGMLAndGEXF(t *testing.T) {
	const named = `graph [ node [ id 0 label "a&amp;" kind "x" ] node [ id 1 label "b" kind "x" ] edge [ source 1 target 0 weight 2 ] `
	gexf := func(graph, body string) string { return `<gexf><graph ` + graph + `>` + body + `</graph></gexf>` }
	const nodes = `<nodes><node id="a" label="A"><attvalues><attvalue for="0" value="x"/></attvalues></node><node id="b" label="B"/></nodes>`
	const kinds = `<attributes class="node"><attribute id="0" title="kind"><default>y</default></attribute></attributes>`
	runCases(t, []readCase{
		{name: "names", content: named + "]", want: "a& b | a&-b", says: `names.*"kind".*"weight"`},
		{name: "attributes", content: named + "directed 1 ]", options: Options{Directed: true, VertexLabel: "kind", EdgeLabel: "weight"}, want: "a&=x b=x | b>a&:2"},
		{name: "names as labels", content: named + "]", options: Options{VertexLabel: "label", EdgeLabel: "none"}, want: "0=a& 1=b | 0-1"},
		{name: "labels", content: "Creator \"x\"\ngraph\n[ # remark\nnode [id 5 label \"C\" graphics [x 1.5]] node [id 6 label \"C\"] edge [source 5 target 6 label \"]\"]]", options: directed, want: "5=C 6=C | 5>6:] 6>5:]", says: "both ways"},
		{name: "NetworkX's numbers", content: `graph [ node [ id 0 label "1" ] node [ id 1 label "0" ] edge [ source 0 target 1 ] directed 1 ]`, options: directed, want: "0 1 | 1>0"},
		{name: "cut", content: named, says: "truncated"},
		{name: "unknown node", content: "graph [\nedge [ source 0 target 1 ] ]", says: "line 2.*vertex 0"},
		{name: "deep", content: "graph [" + strings.Repeat(" a [", 100), says: "limit of 64"},
		{name: "long value", content: `graph [ a "` + strings.Repeat("x", parse.MaxItem+1<<17), says: "limit of 2 MiB"},
		{name: "a title", content: "Graph\n1 2\n2 3\n", want: "1 2 3 | 1-2 2-3", says: "title"},

		{name: "GEXF", content: gexf(`defaultedgetype="directed"`, kinds+nodes+`<edges><edge source="b" target="a" label="r"/><edge source="a" target="b" type="mutual"/></edges>`),
			options: Options{Directed: true, VertexLabel: "kind"}, want: "a=x b=y | a>b b>a b>a:r", says: "both ways"},
		{name: "GEXF's names", content: gexf(`mode="dynamic"`, nodes+`<edges><edge source="b" target="a"/></edges>`), want: "a b | a-b", says: "over time.*names"},
		{name: "deep GEXF", content: gexf("", strings.Repeat("<nodes><node>", 100)), says: "limit of 64"},
	})
	_, _, err := ReadQueries(t.Context(), []string{save(t, "query", named+"]")}, Options{})
	expectText(t, err, "its name or its label.*--vertex-label")
}

func TestForeignFormatsAreRefusedByName(t *testing.T) {
	for name, content := range map[string]string{
		"Pajek": "*Vertices 2\n1 a\n", "DOT": "graph G\n{\na -- b\n}", "UCINET": "dl n=2\ndata:\n1 2\n", "GDF": "nodedef>name VARCHAR\na\n",
		"Trivial": "1 a\n2 b\n#\n1 2\n", "of RI": "#g\n2\nC\nN\n1\n0 1\n", "Peregrine": "1 7 2 8\n2 8 3 9\n1 7 3 9\n", "XGMML": `<graph label="g"/>`,
		"LGL": "# a\nb 0.5\n# b\nc 2\n", "Turtle": "@prefix a: <b> .\n", "pickle": "\x80\x04\x95", "Parquet": "PAR1\x15",
	} {
		_, _, err := ReadGraph(t.Context(), save(t, "input", content), Options{})
		expectText(t, err, name)
	}
}

func TestAFolderOfTriplesIsOneGraph(t *testing.T) {
	root := folder(t, map[string]string{"train.txt": "a r b\nb r c\n", "test.txt": "a s b\n", "valid.txt": "c r c\n", "entities.dict": "0 a\n"})
	got, err := readAll(t.Context(), root)
	expectText(t, fmt.Sprint(got, err), `^0: a b c \| a-b:r a-b:s b-c:r\[.*entities.dict: skipped.*joined the 4 triples.*valid.txt, line 1: dropped 1 loop.*<nil>$`)
	root = folder(t, map[string]string{"one": "a r b\n", "two": "b r c\n"})
	_, _, err = ReadGraph(t.Context(), root, Options{})
	expectText(t, err, "folder.*--format triples")
	g, _, err := ReadGraph(t.Context(), root, Options{Format: Triples})
	queries, _, queryErr := ReadQueries(t.Context(), []string{root}, Options{QueryFormat: Triples})
	if err != nil || queryErr != nil || g.Size() != 2 || len(queries) != 2 {
		t.Errorf("got %v and %d queries; %v, %v", g, len(queries), err, queryErr)
	}
}

func TestWN18RRHasItsPublishedSize(t *testing.T) {
	g, _, err := ReadGraph(t.Context(), testkit.Data(t, "wn18rr"), directed)
	if err != nil || g.Order() != 40_943 || g.Size() != 93_003-9 || g.EdgeLabels().Len() != 11 {
		t.Fatalf("got %v, %v", g, err)
	}
}

func TestATUDatabaseMayHaveEmptyGraphs(t *testing.T) {
	files := maps.Clone(tuSample)
	files["X_graph_indicator.txt"], files["X_graph_labels.txt"] = "1\n1\n1\n3\n3\n", "0\n1\n0\n"
	got, err := readAll(t.Context(), folder(t, files))
	expectText(t, fmt.Sprint(got, err), `^1: .*; 3: .*left out 1 graph.*"2".*<nil>$`)
}

func TestLabelsThatAreNamesGetANotice(t *testing.T) {
	var edges, labels strings.Builder
	for v := range 12 {
		fmt.Fprintln(&edges, v, (v+1)%12)
		fmt.Fprintf(&labels, "%d,Person %d\n", v, v)
	}
	_, notices := mustRead(t, edges.String(), Options{Labels: save(t, "labels", "Id,Label\n"+labels.String())})
	expectText(t, notices, "each vertex has its own label")
}

func TestChangesMayNameVerticesAsFloats(t *testing.T) {
	g, _ := mustRead(t, "1 2\n2 3\n", Options{})
	added, _, addErr := AddEdges(t.Context(), g, save(t, "add", "u,v\n1.0,3.0\n"), Options{})
	changed, _, err := ApplyChanges(t.Context(), g, save(t, "changes", "add 1.0 3.0\n"), Options{})
	if addErr != nil || err != nil || added.Size() != 3 || changed.Digest() != added.Digest() {
		t.Errorf("got %v and %v; %v, %v", added, changed, addErr, err)
	}
}

func TestLayoutsAsUsersBringThem(t *testing.T) {
	root := testkit.Data(t, "..", "inputs", "layouts")
	triangle, _, err := ReadQueries(t.Context(), []string{save(t, "q", "v 0 -1\nv 1 -1\nv 2 -1\ne 0 1 -1\ne 1 2 -1\ne 0 2 -1\n")}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	for pattern, want := range map[string]int64{"diamond*": 12, "k4*": 24, "paw*": 6, "triangle*": 6, "path*": 0} {
		paths, _ := filepath.Glob(filepath.Join(root, pattern))
		for _, path := range paths {
			if g, _, err := ReadGraph(t.Context(), path, Options{}); err != nil {
				expectText(t, err, "_ri.gfu.*of RI|_peregrine.txt.*Peregrine")
			} else if got := testkit.Count(g, triangle[0], graph.Mono); got != want {
				t.Errorf("%s: got %d, want %d", path, got, want)
			}
		}
	}
}
