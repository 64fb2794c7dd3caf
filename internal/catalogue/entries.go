package catalogue

import "path"

const (
	sunAndLuo       = "the benchmark of Sun and Luo (SIGMOD 2020)"
	yangAndLeskovec = "Yang and Leskovec (ICDM 2012)"
)

// Entries returns the catalogue. Numbers of random labels are from Table 1 of Xiao, Li and Mouratidis (KDD 2026).
func Entries() []Entry {
	return []Entry{
		benchmark("SNUCSE-CTA/FaSTest", "bed8d13bd07a4c92b77327645e0950c61d06e36b", Entry{
			Name: "yeast", Vertices: 3112, Edges: 12_519, Labels: 71,
			Members:     []Member{{Path: "dataset/yeast/yeast.graph", SHA256: "dd0119d77bcd95402da2fa8b2edc769de07c7d71837b2cd5fdeaa38c5b07302f"}},
			QueryFolder: "dataset/yeast/query_graph", Queries: 1800,
		}),
		benchmark("RapidsAtHKUST/SubgraphMatching", "80038f38b71bb6e234d47b8260a563e6235cd2e2", Entry{
			Name: "hprd", Vertices: 9460, Edges: 34_998, Labels: 307,
			Members:     []Member{{Path: "test/data_graph/HPRD.graph", SHA256: "f26a87e343e64457bf3afb55e51104099370f5d07cca095e89a61cef404b2262"}},
			QueryFolder: "test/query_graph", Queries: 200,
		}),
		benchmark("SNUCSE-CTA/DiversityComputationTool", "88ff4158c972343011490fe9b1d303ada0cc154e", Entry{
			Name: "human", Vertices: 4674, Edges: 86_282, Labels: 44,
			Members:     []Member{{Path: "dataset/human/data_graph/human.graph", SHA256: "92cd9095e51b49cbc4121283e697956a6290aa79d3117d5985713da57872f03e"}},
			QueryFolder: "dataset/human/query_graph", Queries: 1200,
		}),
		benchmark("EricaGuoQiuyu/FlowSC", "0d1206c1c7db760b09e1355fad1e816d9aaa5409", Entry{
			Name: "wordnet", Vertices: 76_853, Edges: 120_399, Labels: 5,
			Members:     []Member{{Path: "dataset/wordnet/data_graph/wordnet.graph", SHA256: "0561e6e7fae5882ae0addbfd02ba0d4c1d8af0e1d55c24ed5cfe336154528d50"}},
			QueryFolder: "dataset/wordnet/query_graph", Queries: 951,
		}),
		wholeBenchmark("wordnet", Member{SHA256: "0561e6e7fae5882ae0addbfd02ba0d4c1d8af0e1d55c24ed5cfe336154528d50"}, Entry{
			Name: "wordnet-all", Vertices: 76_853, Edges: 120_399, Labels: 5, Shares: "wordnet",
		}),
		wholeBenchmark("dblp", Member{SHA256: "179ad985ed535a543bd98287f7e98122342789ae11648a830c46212a20de1ea0"}, Entry{
			Name: "dblp-benchmark", Vertices: 317_080, Edges: 1_049_866, Labels: 15,
		}),
		wholeBenchmark("youtube", Member{GitBlob: "473c8b80436ba5ed6da6794b20435f55c4789aba"}, Entry{
			Name: "youtube-benchmark", Vertices: 1_134_890, Edges: 2_987_624, Labels: 25,
		}),
		snap("com-DBLP", "bigdata/communities/com-dblp.ungraph.txt.gz", Entry{
			Name: "dblp", Credit: yangAndLeskovec, Vertices: 317_080, Edges: 1_049_866, Labels: 15, LabelOrigin: PaperLabels,
		}),
		snap("com-Youtube", "bigdata/communities/com-youtube.ungraph.txt.gz", Entry{
			Name: "youtube", Credit: "Mislove et al.; " + yangAndLeskovec, Vertices: 1_134_890, Edges: 2_987_624, Labels: 25, LabelOrigin: PaperLabels,
		}),
		snap("cit-Patents", "cit-Patents.txt.gz", Entry{
			Name: "patents", Credit: "Leskovec, Kleinberg and Faloutsos (KDD 2005)", Vertices: 3_774_768, Edges: 16_518_948, Labels: 20, LabelOrigin: PaperLabels,
		}),
		snap("com-Orkut", "bigdata/communities/com-orkut.ungraph.txt.gz", Entry{
			Name: "orkut", Credit: "Mislove et al.; " + yangAndLeskovec, Vertices: 3_072_441, Edges: 117_185_083, Labels: 150, LabelOrigin: PaperLabels,
		}),
		snap("soc-Pokec", "soc-pokec-relationships.txt.gz", Entry{
			Name: "pokec", Credit: "Takac and Zabovsky (2012)", Vertices: 1_632_803, Edges: 30_622_564, Labels: 20, LabelOrigin: ChosenLabels,
		}),
		snap("soc-LiveJournal1", "soc-LiveJournal1.txt.gz", Entry{
			Name: "livejournal", Credit: "Backstrom, Huttenlocher, Kleinberg and Lan (2006)", Vertices: 4_847_571, Edges: 68_993_773, Labels: 20, LabelOrigin: ChosenLabels,
		}),
		{
			Name: "mutagenicity", Credit: "Kazius, McGuire and Bursi; Riesen and Bunke",
			Page:    "https://github.com/flyingdoog/PGExplainer",
			Address: "https://raw.githubusercontent.com/flyingdoog/PGExplainer/51edc7b3000e980635f68618af027ae24297f6e5/dataset/Mutagenicity.zip",
			File:    "Mutagenicity.zip", Database: true,
			Vertices: 131_488, Edges: 133_447, Labels: 14, LabelOrigin: OwnLabels,
			Members: []Member{
				{Path: "Mutagenicity_A.txt", SHA256: "ae85e22b4b898ebd819d2ed3adc8f06a7bf1cda746b333086472d19b36711145"},
				{Path: "Mutagenicity_edge_labels.txt", SHA256: "bf8e783386ac22e6033bbce56d765c0a4336649bd590a6f1e467b27b549f2114"},
				{Path: "Mutagenicity_graph_indicator.txt", SHA256: "88b2d83ff10fad75b3280654061e965976f74e75620058c371ed23567236b4bc"},
				{Path: "Mutagenicity_graph_labels.txt", SHA256: "b604c7dcbfdf89193901e32abdcbf9b5b92137414ce22231f00ed65d48ec48f9"},
				{Path: "Mutagenicity_node_labels.txt", SHA256: "b429ec418c831d02dc3088b2fe08d11214627850d2bbdacfa9797c0510e70ae7"},
			},
		},
	}
}

// benchmark takes a graph and its many query files from one archive of a repository.
// GitHub packs archives anew, so their members have checksums and they do not.
func benchmark(repository, commit string, e Entry) Entry {
	e.Page = "https://github.com/" + repository
	e.Address, e.File = e.Page+"/archive/"+commit+".zip", path.Base(repository)+"-"+commit+".zip"
	e.Credit, e.LabelOrigin = sunAndLuo, OwnLabels
	return e
}

// wholeBenchmark takes a graph with all its 1,800 queries from a repository that has several.
func wholeBenchmark(name string, graph Member, e Entry) Entry {
	graph.Path = "dataset/" + name + "/data_graph/" + name + ".graph"
	e.Members, e.QueryFolder, e.Queries = []Member{graph}, "dataset/"+name+"/query_graph", 1800
	return benchmark("chang2000/openGraphMatching", "0ca7a6c762ef18a42ab5a021ba76ce16e8c607e4", e)
}

func snap(page, file string, e Entry) Entry {
	const site = "https://snap.stanford.edu/data/"
	e.Page, e.Address, e.File = site+page+".html", site+file, path.Base(file)
	e.Credit += "; from SNAP (Leskovec and Krevl)"
	return e
}
