package datasets

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// samples is one clean file of each format. They also seed the fuzz targets.
var samples = map[Format]string{
	TVE:          "t 3 2\nv 0 é 1\nv 1 € 2\nv 2 é 1\ne 0 1 5\ne 1 2 6\n",
	GCARE:        "t # s 1\nv 0 1 -1\nv 1 2 -1\ne 0 1 0\n",
	GRF:          "3\n0 1\n1 2\n2 1\n1\n0 1\n1\n1 2\n0\n",
	EdgeList:     "1 2\n2 3\n3 1\n3 4\n",
	CSV:          "source,target,label\nZoë,Kim,5\nKim,Šime,6\n",
	TSV:          "Zoë\tKim\nKim\tŠime\nŠime\tZoë\n",
	MatrixMarket: "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n",
	GraphML:      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml>\n<graph edgedefault=\"undirected\">\n<node id=\"é\"/>\n<node id=\"1\"/>\n<edge source=\"é\" target=\"1\"/>\n</graph>\n</graphml>\n",
	LAD:          "4\n3 1 2 3\n2 0 2\n2 0 1\n1 0\n",
	LabelledLAD:  "3\n7 2 1 5 2 6\n8 1 2 5\n7 0\n",
	METIS:        "4 4\n2 3\n1 3\n1 2 4\n3\n",
	DIMACS:       "c é\np edge 3 2\ne 1 2\ne 2 3\n",
	Triples:      "Zoë knows Kim\nKim knows Šime\nZoë pays Šime\n",
	Matrix:       "0 2 3 0\n2 0 5 4\n3 5 0 7\n0 4 7 0\n",
	EdgeIndex:    "0 0 1 1 2\n1 2 2 3 3\n",
	GML:          "graph [\n node [ id 0 label \"é\" ]\n node [ id 1 label \"é\" ]\n edge [\n source 0\n target 1\n ]\n]\n",
	GEXF:         "<gexf>\n<graph>\n<nodes><node id=\"é\"/><node id=\"1\"/></nodes>\n<edges><edge source=\"é\" target=\"1\"/></edges>\n</graph>\n</gexf>\n",
	NodeLink:     "{\n\"nodes\": [{\"id\": \"é\", \"label\": 2}, {\"id\": 1}],\n\"links\": [{\"source\": \"é\", \"target\": 1}]\n}\n",
}

func variantsOf(t *testing.T, format Format, clean string) map[string]string {
	encode := func(e encoding.Encoding) string {
		text, err := e.NewEncoder().String(clean)
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	var gzipped bytes.Buffer
	packer := gzip.NewWriter(&gzipped)
	_, _ = packer.Write([]byte(clean))
	_ = packer.Close()
	keywords := regexp.MustCompile(`(?m)^[tve] |source|target|label|nodes|links|matrix.*|graphml|node|edge\b|undirected`)
	variants := map[string]string{
		"byte-order mark":   "\uFEFF" + clean,
		"UTF-16 LE":         encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16 BE":         encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16 unmarked":   encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"Windows-1252":      encode(charmap.Windows1252),
		"CRLF":              strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":                strings.ReplaceAll(clean, "\n", "\r"),
		"no final newline":  strings.TrimSuffix(clean, "\n"),
		"blank lines":       "\n \n" + strings.ReplaceAll(clean, "\n", "\n\n"),
		"padded lines":      " " + strings.ReplaceAll(clean, "\n", " \n "),
		"upper-case words":  keywords.ReplaceAllStringFunc(clean, strings.ToUpper),
		"title":             "Exported on 3 May, by hand\n" + clean,
		"title of one word": "Network\n\n" + clean,
		"long licence":      strings.Repeat("# All rights reserved.\n", 5000) + clean,
		"gzip":              gzipped.String(),
		"zstd":              string(zstd.EncodeTo(nil, []byte(clean))),
	}
	if !slices.Contains([]Format{GraphML, NodeLink, GML, GEXF}, format) {
		separator := regexp.MustCompile(`[ ,\t]`)
		variants["tabs"] = separator.ReplaceAllString(clean, "\t")
		variants["semicolons"] = separator.ReplaceAllString(clean, ";")
		variants["spreadsheet"] = "Sheet 1;;\n" + strings.ReplaceAll(variants["semicolons"], "\n", ";\n;;\n")
		variants["pasted block"] = "```text\n" + clean + "```\n"
		variants["comments"] = "# one\n" + strings.ReplaceAll(clean, "\n", "\n% two 3\n// 4 5\n")
	}
	return variants
}

func TestVariantsReadLikeTheCleanFile(t *testing.T) {
	for format, clean := range samples {
		want, _ := mustRead(t, clean, Options{})
		wantQueries, _, err := ReadQueries(t.Context(), []string{save(t, "query", clean)}, Options{})
		if err != nil {
			t.Fatal(err)
		}
		for name, content := range variantsOf(t, format, clean) {
			path := save(t, "input", content)
			if g, _, err := ReadGraph(t.Context(), path, Options{}); err != nil {
				t.Errorf("%s, %s: %v", format, name, err)
			} else if g.Digest() != want.Digest() {
				t.Errorf("%s, %s: got %s, want %s", format, name, outline(g), outline(want))
			}
			if queries, _, err := ReadQueries(t.Context(), []string{path}, Options{}); err != nil || queries[0].Digest() != wantQueries[0].Digest() {
				t.Errorf("%s, %s, as a query: differs, %v", format, name, err)
			}
		}
	}
}

func TestLabelFileVariantsReadLikeTheCleanFile(t *testing.T) {
	for _, clean := range []string{"id,label\nZoë,é\nKim,b\nŠime,é\n", "Zoë 1\nKim 2\nŠime 1\n"} {
		want, _ := mustRead(t, samples[TSV], Options{Labels: save(t, "labels", clean)})
		for name, content := range variantsOf(t, CSV, clean) {
			if g, _ := mustRead(t, samples[TSV], Options{Labels: save(t, "labels", content)}); g.Digest() != want.Digest() || g.VertexLabels().Len() != 2 {
				t.Errorf("%s: got %s, want %s", name, outline(g), outline(want))
			}
		}
	}
}
