package datasets

import (
	"fmt"
	"strings"
	"testing"
)

var directed = Options{Directed: true}

func TestTVEDialects(t *testing.T) {
	const path = "0=a 1=b 2=a | 0-1 1-2"
	const vertices, degrees, edges = "v 0 a\nv 1 b\nv 2 a\n", "v 0 a 1\nv 1 b 2\nv 2 a 1\n", "e 0 1\ne 1 2\n"
	runCases(t, []readCase{
		{name: "sizes and degrees", content: "t 3 2\n" + degrees + edges, want: path},
		{name: "sizes", content: "t 3 2\n" + vertices + edges, want: path},
		{name: "id and vertices", content: "t 7 3\n" + vertices + edges, want: path},
		{name: "id and sizes", content: "t 7 3 2\n" + vertices + edges, want: path},
		{name: "gSpan", content: "t # 7 * 20\n" + vertices + edges + "x 1 2\nt # -1\n", want: path},
		{name: "no header", content: vertices + edges, want: path},
		{name: "remarks", content: "t # 0 # first\nv 0 a # head\nv 1 b\nv 2 a\ne 0 1 // one\ne 1 2\n", want: path},
		{name: "title like a header", content: "T cell network\nt 3 2\n" + vertices + edges, want: path, says: "line 1: skipped"},
		{name: "numbers and text by turns", content: "t # 0\nv 0 7\nv 1\nv 2 7\nv 3 07\nv 4 5000\ne 0 1\ne 1 2 0\ne 2 3 9\ne 3\t4 9\n", want: "0=7 1 2=7 3=07 4=5000 | 0-1 1-2 2-3:9 3-4:9", says: "look alike"},
		{name: "declared twice among numbers", content: "t # 0\nv 0 0\nv 1 0\nv 1 0\n", says: "line 4: vertex 1 is declared twice"},
		{name: "gaps and text", content: "t 3 2\nv 30\nv \"a b\" \"x \"\"y\"\nv 4\ne 30 4 r\ne 4 \"a b\"", want: `4 30 a b=x "y | 4-30:r 4-a b`},
		{name: "both directions counted once", content: "t 3 2\n" + degrees + edges + "e 1 0\ne 2 1\n", want: path, says: "merged 2 repeated edges.*--directed"},
		{name: "parallel labels", content: "t # 0\nv 0\nv 1\ne 0 1 a\ne 1 0 b\n", want: "0 1 | 0-1:a 0-1:b"},
		{name: "weights", content: "t # 0\nv 0\nv 1\ne 0 1 0.5\n", want: "0 1 | 0-1:0.5", says: "--edge-label none"},
		{name: "no labels wanted", content: "t # 0\nv 0 a\nv 1 b\ne 0 1 0.5\n", options: Options{VertexLabel: "none", EdgeLabel: "none"}, want: "0 1 | 0-1"},

		{name: "stray value", content: "t 2 1\nv 0 5 1\nv 1 4 1 e\ne 0 1\n", want: "0=5 1=4 | 0-1", says: `stray "e" after the degree of vertex 1`},
		{name: "several labels", content: "t # 0\nv 0 5 3\nv 1 4\ne 0 1 0\n", want: "0=5 1=4 | 0-1", says: "several labels.*--vertex-label first"},
		{name: "first label", content: "t # 0\nv 0 5 3\nv 1 4\ne 0 1 0\n", options: Options{VertexLabel: "first"}, want: "0=5 1=4 | 0-1"},
		{name: "all labels", content: "t # 0\nv 0 5 3\nv 1 3 5\ne 0 1 0\n", options: Options{VertexLabel: "all"}, want: "0=3+5 1=3+5 | 0-1"},
		{name: "G-CARE's parallel edges", content: "t # 0\nv 0 1\nv 1 1\ne 1 0 2 3\n", options: Options{Format: GCARE, Directed: true}, want: "0=1 1=1 | 1>0:2 1>0:3"},
		{name: "G-CARE undetected", content: "t # 0\nv 0 1\nv 1 1\ne 1 0 2 3\n", want: "0=1 1=1 | 0-1:2", says: "line 4.*--format gcare"},

		{name: "cut among the edges", content: "t 3 3\n" + vertices + edges, says: "line 1.*truncated"},
		{name: "cut among the vertices", content: "t 9 3\n" + vertices, says: "line 1.*truncated"},
		{name: "cut seen by the degrees", content: "t # 0\nv 0 a 1\nv 1 a 2\nv 2 a 2\nv 3 a 1\n" + edges, says: "truncated"},
		{name: "too many edges", content: "t 3 1\n" + vertices + edges, says: "claims 3 vertices and 1 edges"},
		{name: "declared twice", content: "t # 0\nv 1\nv 1\n", says: "line 3: vertex 1 is declared twice"},
		{name: "stray line", content: "t # 0\n" + vertices + "w 0 1\n" + edges, says: "line 5.*w 0 1"},
		{name: "half an edge", content: "t # 0\n" + vertices + "e 0", says: "line 5"},
		{name: "two graphs", content: "t # 0\nv 0\nt # 1\nv 0\n", says: "line 3.*second graph"},
		{name: "empty", content: "# nothing\n\n", says: "empty"},
	})
}

func TestGRF(t *testing.T) {
	const cycle = "# Number of nodes\n3\n\n0 27\n1 42\n2 13\n# Edges\n1\n0 1  24\n1\n1 2 66\n1\n2 0 24\n"
	runCases(t, []readCase{
		{name: "attributes", content: cycle, options: directed, want: "0=27 1=42 2=13 | 0>1:24 1>2:66 2>0:24"},
		{name: "read as undirected", content: cycle, want: "0=27 1=42 2=13 | 0-1:24 0-2:24 1-2:66", says: "--directed.*--undirected"},
		{name: "confirmed", content: cycle, options: Options{Undirected: true}, want: "0=27 1=42 2=13 | 0-1:24 0-2:24 1-2:66"},
		{name: "cut", content: "2\n0 1\n1 1\n1\n0 1\n", says: "truncated"},
		{name: "wrong source", content: "2\n0 1\n1 1\n1\n1 0\n0\n", says: "line 5"},
		{name: "unknown target", content: "2\n0 1\n1 1\n1\n0 2\n0\n", says: "line 5.*vertex 2"},
		{name: "huge", content: "99999999999999999999999\n0 1\n", options: Options{Format: GRF}, says: "line 1.*limit"},
	})
}

func TestMatrixMarket(t *testing.T) {
	const banner = "%%MatrixMarket matrix "
	runCases(t, []readCase{
		{name: "symmetric pattern", content: banner + "coordinate pattern symmetric\n% remark\n4 4 2\n2 1\n3 2\n", want: "1 2 3 4 | 1-2 2-3"},
		{name: "symmetric as directed", content: banner + "coordinate pattern symmetric\n2 2 1\n2 1\n", options: directed, want: "1 2 | 1>2 2>1", says: "both ways"},
		{name: "general", content: banner + "coordinate integer general\n2 2 1\n2 1 1\n", options: directed, want: "1 2 | 2>1"},
		{name: "general as undirected", content: banner + "coordinate pattern general\n2 2 1\n2 1\n", want: "1 2 | 1-2", says: "--directed"},
		{name: "diagonal", content: "%MatrixMarket MATRIX Coordinate Pattern Symmetric\n2 2 2\n1 1\n2 1\n", want: "1 2 | 1-2", says: "1 loop"},
		{name: "weights", content: banner + "coordinate real skew-symmetric\n2 2 1\n2 1 -1.5D+00\n", want: "1 2 | 1-2", says: "--edge-label"},
		{name: "values as labels", content: banner + "coordinate integer symmetric\n3 3 2\n2 1 7\n3 1 0\n", options: Options{EdgeLabel: "value"}, want: "1 2 3 | 1-2:7 1-3"},
		{name: "stored zero", content: banner + "coordinate complex hermitian\n3 3 2\n2 1 0 1\n3 1 0 0\n", want: "1 2 3 | 1-2", says: "line 4.*value 0"},
		{name: "array by columns", content: banner + "array integer general\n2 2\n0\n1\n0\n0\n", options: directed, want: "1 2 | 2>1"},
		{name: "symmetric array", content: banner + "array real symmetric\n3 3\n0\n0\n1\n0\n1\n0\n", want: "1 2 3 | 1-3 2-3"},
		{name: "skew array", content: banner + "array real skew-symmetric\n3 3\n1\n0\n1\n", want: "1 2 3 | 1-2 2-3"},
		{name: "rectangular", content: banner + "coordinate pattern general\n1 2 1\n1 1\n", want: "c1 c2 r1 | c1-r1", says: "bipartite"},
		{name: "from zero", content: banner + "coordinate pattern general\n2 2 1\n0 1\n", says: "line 3"},
		{name: "cut", content: banner + "coordinate pattern general\n2 2 2\n2 1\n", says: "truncated"},
		{name: "too long", content: banner + "coordinate pattern general\n2 2 1\n2 1\n1 2\n", says: "line 4"},
		{name: "missing value", content: banner + "coordinate real general\n2 2 1\n2 1\n", says: "line 3"},
		{name: "huge and empty", content: banner + "coordinate pattern general\n900000000 900000000 1\n2 1\n", says: "line 2.*limit"},
		{name: "huge and cut", content: banner + "coordinate pattern general\n900000000 900000000 900000000\n899999999 1\n", says: "truncated"},
		{name: "unknown banner", content: banner + "array pattern general\n1 1\n", says: "line 1"},
	})
}

func TestEdgeLists(t *testing.T) {
	const numbers, names = "1 2 3 | 1-2 2-3", "a b c | a-b b-c"
	var sizesFirst strings.Builder
	for v := range 12 {
		fmt.Fprintln(&sizesFirst, v, v+1)
	}
	runCases(t, []readCase{
		{name: "SNAP directed", content: "# Directed graph: x\n1\t2\n2\t3\n", want: numbers, says: "--directed"},
		{name: "SNAP cut", content: "# Nodes: 9 Edges: 8\n1\t2\n2\t3\n", want: numbers, says: "truncated"},
		{name: "SNAP signs", content: "# FromNodeId\tToNodeId\tSign\n1\t2\t-1\n", options: Options{EdgeLabel: "sign"}, want: "1 2 | 1-2:-1"},
		{name: "KONECT", content: "% sym unweighted\n% 2 3 3\n1 2\n2 3\n", options: directed, want: "1 2 3 | 1>2 2>1 2>3 3>2", says: "both ways"},
		{name: "KONECT bipartite", content: "% bip unweighted\n1 1\n2 1\n", want: "L1 L2 R1 | L1-R1 L2-R1", says: "bipartite"},
		{name: "NetworkX", content: "a b {'label': 'x, y', 'w': [1, 2]}\nb c {'label': np.int64(3)}\n", want: "a b c | a-b:x, y b-c:3"},
		{name: "NetworkX by name", content: "a,b,{'kind': \"it's\"}\nb,c,{}\n", options: Options{EdgeLabel: "kind"}, want: "a b c | a-b:it's b-c"},
		{name: "NetworkX with spaces", content: "New York Boston {}\n", says: "line 1.*quote"},
		{name: "mixed tabs and spaces", content: "1 2\n2\t3\n", want: numbers},
		{name: "comma and space", content: "1, 2\n2, 3\n", want: numbers},
		{name: "vertices like keywords", content: "v e\ne t\n", want: "e t v | e-t e-v"},
		{name: "leading zeros are text", content: "007 008\n008 009\n", want: "007 008 009 | 007-008 008-009"},
		{name: "ids beyond 64 bits", content: "99999999999999999999 9999999999999999999\n", want: "9999999999999999999 99999999999999999999 | 9999999999999999999-99999999999999999999"},

		{name: "third column", content: "1 2 5\n2 3 6\n", want: numbers, says: "weight or a label.*--edge-label 3"},
		{name: "third column as labels", content: "1 2 5\n2 3 6\n", options: Options{EdgeLabel: "3"}, want: "1 2 3 | 1-2:5 2-3:6"},
		{name: "third column dropped", content: "1 2 0,5\n2 3 1,5\n", options: Options{EdgeLabel: "none"}, want: numbers},
		{name: "no such column", content: "from,to,w\n1,2,5\n", options: Options{EdgeLabel: "kind"}, says: `"kind".*"w"`},
		{name: "no fourth column", content: "1 2 5\n", options: Options{EdgeLabel: "4"}, says: `"4".*"3"`},

		{name: "header in another order", content: "Label,Target,Source\nx,a,b\n", options: directed, want: "a b | b>a:x"},
		{name: "row numbers", content: ",source,target\n0,a,b\n1,b,c\n", want: names, says: "line 2: column 1 names the rows"},
		{name: "unknown header above numbers", content: "user,friend\n1,2\n2,3\n", want: numbers, says: "line 1.*as a header.*--header no"},
		{name: "unknown header above weights", content: "who,whom,hours\na,b,1\nb,c,2\n", want: names, says: "as a header.*hours"},
		{name: "unknown header above names", content: "who,whom\na,b\nb,c\n", want: "a b c who whom | a-b b-c who-whom", says: "--header yes"},
		{name: "title with from and to", content: "Cites from 1990 to\n1 2 7 8\n2 3 7 9\n", options: Options{EdgeLabel: "none"}, want: numbers, says: "as a title"},
		{name: "header confirmed", content: "who,whom\na,b\nb,c\n", options: Options{Header: "yes"}, want: names},
		{name: "header denied", content: "from,to\na,b\n", options: Options{Header: "no"}, want: "a b from to | a-b from-to"},
		{name: "header-like edge", content: "u v\nv w\n", want: "u v w | u-v v-w"},
		{name: "named hub", content: "hub 1\nhub 2\n1 2\n", want: "1 2 hub | 1-2 1-hub 2-hub", says: `"hub"`},
		{name: "joined files", content: "source,target\na,b\n\uFEFFsource,target\nb,c\n", want: names, says: "line 3.*repeated header"},
		{name: "sizes on the first line", content: "13 12\n" + sizesFirst.String(), says: "line 1.*--header"},
		{name: "Excel's separator line", content: "sep=;\na,1;b\n", want: "a,1 b | a,1-b"},
		{name: "line break in quotes", content: "source,target\n\"a\nb\",c\n", want: "a\nb c | a\nb-c"},

		{name: "hashtags", content: "a,b\n#x,b\nb,c\n", want: names, says: "line 2.*comment"},
		{name: "footer", content: "1 2\n2 3\nTotal 2\n", want: "1 2 3 Total | 1-2 2-3 2-Total", says: `line 3.*"Total"`},
		{name: "a column of floats", content: "1,2.0\n2,3.0\n", want: numbers, says: `"2.0".*whole numbers`},
		{name: "NumPy's floats", content: "1.000000e+00 2.000000e+00\n2.000000e+00 3.000000e+00\n", want: numbers, says: "whole numbers"},
		{name: "versions", content: "1,1.0\n1,1.1\n", want: "1 1.0 1.1 | 1-1.0 1-1.1", says: "look alike"},
		{name: "grouped digits", content: "1;4\n1;4.000\n", want: "1 4 4.000 | 1-4 1-4.000", says: `"4.000"`},
		{name: "composed and decomposed", content: "Zo\u00eb,a\nZoe\u0308,a\n", want: "Zoe\u0308 Zo\u00eb a | Zoe\u0308-a Zo\u00eb-a", says: "look alike"},
		{name: "labels alike", content: "from,to,label\n1,2,Knows\n2,3,knows\n", want: "1 2 3 | 1-2:Knows 2-3:knows", says: "edge labels.*look alike"},
		{name: "missing first end", content: "\t2\n2\t3\n", says: "line 1: an edge needs"},
		{name: "missing end", content: "1,2\n2,\n3,4\n", says: "line 2"},
		{name: "unquoted separator", content: "source,target\nNg, A,Kim\n", says: "line 2.*quote"},
		{name: "open quote", content: "source,target\na,b\n\"b,c\nc,d\n", says: "line 3.*quote"},
		{name: "adjacency list", content: "1 2 3 4\n2 3\n3 4 5\n", says: "line 2.*adjacency list"},
		{name: "adjacency matrix", content: "0 1 1\n1 0 0\n1 0 0\n", want: "0 1 2 | 0-1 0-2", says: "adjacency matrix"},
		{name: "DOT", content: "digraph g {\n a -> b\n}\n", says: "DOT"},
		{name: "forced", content: "v w 1\nv x 1\n", options: Options{Format: EdgeList, EdgeLabel: "none"}, want: "v w x | v-w v-x"},
	})
}

func TestLabelFiles(t *testing.T) {
	const path, want = "1 2\n2 3\n", "1=a 2=b 3=a | 1-2 2-3"
	runCases(t, []readCase{
		{name: "plain", content: path, labels: "3 a\n2 b\n1 a\n", want: want},
		{name: "header", content: path, labels: "Name;Label;Id\nx;a;1\ny;b;2\nz;a;3\n", want: want},
		{name: "unknown header", content: path, labels: "protein,family\n1,a\n2,b\n3,a\n", want: want, says: "labels, line 1: skipped"},
		{name: "column by name", content: path, labels: "id,age,team\n1,5,a\n2,6,b\n3,7,a\n", options: Options{VertexLabel: "team"}, want: want},
		{name: "column guessed", content: path, labels: "id,team,age\n1,a,5\n2,b,5\n3,a,5\n", want: want, says: "--vertex-label"},
		{name: "ids as floats", content: path, labels: "3.0 a\n2.0 b\n1.0 a\n", want: want},
		{name: "one column", content: path, labels: "a\nb\na\n", want: want, says: "order of their ids"},
		{name: "short column", content: path, labels: "a\nb\n", says: "2 labels.*3 vertices"},
		{name: "several", content: path, labels: "1 a c\n2 b\n3 a\n", want: want, says: "labels, line 1.*--vertex-label first"},
		{name: "joined", content: path, labels: "1 c a\n2 b\n3 a\n3 c\n", options: Options{VertexLabel: "all"}, want: "1=a+c 2=b 3=a+c | 1-2 2-3"},
		{name: "missing", content: path, labels: "1 a\n2 b\n", want: "1=a 2=b 3 | 1-2 2-3", says: `1 vertex has no label.*"3"`},
		{name: "isolated", content: path, labels: "1 a\n2 b\n3 a\n9 c\n", want: "1=a 2=b 3=a 9=c | 1-2 2-3", says: `added 1 vertex.*"9"`},
		{name: "off by one", content: path, labels: "0 a\n1 b\n2 a\n", says: "counts from 0"},
		{name: "another graph's", content: path, labels: "7 a\n8 b\n", says: "labels none"},
		{name: "stranger to listed vertices", content: "t 1 0\nv 1 a\n", labels: "1 a\n2 a\n", says: "line 2: vertex 2"},
	})
}

func TestRandomLabelsAreUniformAndFollowTheIDs(t *testing.T) {
	var forward, backward strings.Builder
	for v := range 3000 {
		fmt.Fprintln(&forward, v, v+1)
		fmt.Fprintln(&backward, 3000-v, 2999-v)
	}
	o := Options{RandomLabels: 3, LabelSeed: 1, Header: "no"}
	g, _ := mustRead(t, forward.String(), o)
	same, _ := mustRead(t, backward.String(), o)
	o.LabelSeed++
	other, _ := mustRead(t, forward.String(), o)
	if g.Digest() != same.Digest() || g.Digest() == other.Digest() {
		t.Error("labels must depend on the seed and not on the order of lines")
	}
	if first, last := len(g.WithLabel(0)), len(g.WithLabel(2)); g.VertexLabels().Len() != 3 || min(first, last) < 900 || max(first, last) > 1100 {
		t.Errorf("the first and last of %d labels have %d and %d vertices", g.VertexLabels().Len(), first, last)
	}
}
