package datasets

import (
	"strings"
	"testing"

	"github.com/countercheck/countercheck/datasets/internal/parse"
)

func TestGraphML(t *testing.T) {
	document := func(keys, direction, body string) string {
		return `<?xml version="1.0" encoding="UTF-8"?>` + "\n" + `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">` + keys +
			"\n" + `<graph id="G" edgedefault="` + direction + `">` + body + "</graph></graphml>"
	}
	const pair = `<node id="a"/><node id="b"/>`
	const keys = `<key id="d0" for="node" attr.name="color"><default>yellow</default></key><key id="d1" for="edge" attr.name="weight"/>`
	const coloured = `<node id="a"><data key="d0"> green </data></node><node id="b"/><edge source="a" target="b"><data key="d1">1.5</data></edge>`
	runCases(t, []readCase{
		{name: "key default", content: document(keys, "undirected", coloured), options: Options{VertexLabel: "color", EdgeLabel: "none"}, want: "a=green b=yellow | a-b"},
		{name: "unnamed labels", content: document(keys, "undirected", coloured), want: "a b | a-b", says: `"color".*--vertex-label.*"weight".*--edge-label`},
		{name: "wrong name", content: document(keys, "undirected", coloured), options: Options{VertexLabel: "colour"}, says: `"colour".*"color"`},
		{name: "key for all", content: document(`<key id="k" attr.name="label"><default>x</default></key>`, "undirected", pair+`<edge source="a" target="b"/>`), want: "a=x b=x | a-b:x"},
		{name: "edges first", content: document("", "directed", `<edge source="b" target="a"/>`+pair), options: directed, want: "a b | b>a"},
		{name: "edgedefault", content: document("", "directed", pair+`<edge source="b" target="a"/>`), want: "a b | a-b", says: "--directed"},
		{name: "mixed", content: document("", "undirected", pair+`<node id="c"/><edge source="a" target="b"/><edge source="c" target="a" directed="true"/>`),
			options: directed, want: "a b c | a>b b>a c>a", says: "both ways"},
		{name: "nested", content: document("", "undirected", `<node id="a"><port name="p"/><graph edgedefault="undirected"><node id="a::b"/></graph></node><edge source="a" target="a::b" sourceport="p"/>`),
			want: "a a::b | a-a::b", says: "nested"},
		{name: "entities", content: document("", "undirected", `<node id="a&amp;&#233;"><data key="label"><![CDATA[<x>]]></data></node><node id="b"/><!-- c --><edge source="b" target="a&amp;é"/>`), want: "a&é=<x> b | a&é-b"},
		{name: "declared code page", content: strings.Replace(document("", "undirected", "<node id=\"\xe8\"/><node id=\"b\"/><edge source=\"b\" target=\"\xe8\"/>"), "UTF-8", "ISO-8859-2", 1), want: "b č | b-č"},
		{name: "own entities", content: `<!DOCTYPE g [<!ENTITY a "x">]><graphml><graph><node id="&a;"/></graph></graphml>`, says: "malformed"},
		{name: "hyperedge", content: document("", "undirected", pair+`<hyperedge/>`), says: "line 3.*hyperedge"},
		{name: "unknown node", content: document("", "undirected", pair+"\n"+`<edge source="a" target="z"/>`+"\n"), says: "line 4.*vertex z"},
		{name: "node twice", content: document("", "undirected", pair+pair), says: "twice"},
		{name: "cut", content: strings.TrimSuffix(document("", "undirected", pair), "</graphml>"), says: "truncated"},
		{name: "other XML", content: `<?xml version="1.0"?><svg/>`, says: "<svg>"},
		{name: "deep", content: "<graphml>" + strings.Repeat("<a>", 1000), says: "limit of 64"},
		{name: "long value", content: `<graphml><a b="` + strings.Repeat("x", parse.MaxItem+1<<17), says: "limit of 2 MiB"},
	})
}

func TestNodeLinkJSON(t *testing.T) {
	const nodes = `"nodes": [{"id": 1, "label": "x"}, {"id": "b", "label": null}]`
	runCases(t, []readCase{
		{name: "links", content: `{"directed": false, "graph": {"name": "g"}, ` + nodes + `, "links": [{"source": 1, "target": "b", "key": 0}]}`, want: "1=x b | 1-b"},
		{name: "edges", content: `{"edges": [{"source": "b", "target": 1, "label": 7}], ` + nodes + `, "directed": true}`, options: directed, want: "1=x b | b>1:7"},
		{name: "directed as undirected", content: `{"directed": true, ` + nodes + `, "edges": [{"source": 1, "target": "b"}]}`, want: "1=x b | 1-b", says: "--directed"},
		{name: "undirected as directed", content: `{` + nodes + `, "edges": [{"source": 1, "target": "b"}], "directed": false}`, options: directed, want: "1=x b | 1>b b>1", says: "both ways"},
		{name: "positions", content: `{"links": [{"source": 1, "target": 0}], "nodes": [{"name": "p", "group": 4}, {"name": "q"}]}`,
			options: Options{VertexLabel: "group", Directed: true}, want: "p=4 q | q>p", says: "positions"},
		{name: "tuples", content: `{"nodes": [{"id": [0, 0]}, {"id": [0, 1]}], "links": [{"source": [0,0], "target": {"id": [0,1]}}]}`, want: "[0,0] [0,1] | [0,0]-[0,1]"},
		{name: "large ids", content: `{"nodes": [{"id": 9007199254740993}, {"id": 9007199254740992}], "links": [{"source": 9007199254740993, "target": 9007199254740992}]}`,
			want: "9007199254740992 9007199254740993 | 9007199254740992-9007199254740993"},
		{name: "several labels", content: `{"nodes": [{"id": 0, "labels": ["b", "a"]}, {"id": 1}], "links": [{"source": 0, "target": 1}]}`, want: "0=b 1 | 0-1", says: "--vertex-label all"},
		{name: "both lists", content: `{` + nodes + `, "links": [], "edges": []}`, says: "two lists"},
		{name: "adjacency form", content: `{` + nodes + `, "adjacency": []}`, says: `"links" or "edges"`},
		{name: "list of pairs", content: `[[0, 1], [1, 2]]`, says: `"nodes"`},
		{name: "unknown node", content: "{" + nodes + ",\n\"links\": [\n{\"source\": 1, \"target\": \"z\"}\n]}", says: "line 3.*vertex z"},
		{name: "no target", content: `{` + nodes + `, "links": [{"source": 1}]}`, says: "no target"},
		{name: "cut", content: `{` + nodes + `, "links": [{"source": 1, "target": "b"}`, says: "truncated"},
		{name: "malformed", content: "{" + nodes + ",\n\"links\": [,]\n}", says: "line 2.*malformed"},
		{name: "deep", content: `{"graph": ` + strings.Repeat("[", 1000), says: "limit of 64"},
	})
}
