package configs

import "slices"

type entry struct {
	group, name string
	size        Size
}

var entries = slices.Concat(
	[]entry{
		{"study", "quickstart", Small},
		{"study", "yeast", Medium},
		{"study", "dblp", Medium},
		{"study", "counters", Medium},
		{"study", "stress", Medium},
		{"study", "stress-matches", Medium},
		{"study", "budgets", Medium},
		{"study", "youtube-size", Small},
		{"study", "topk", Small},
		{"study", "topk-paper", Paper},
		{"study", "oracle", Small},
		{"study", "index", Small},
	},
	figures("perturbation", "table1", "table2", "table3", "table4", "table5", "fig3", "fig4", "fig5", "fig11", "fig7"),
	[]entry{{"perturbation", "perturbation-fig7-dblp", Small}},
	figures("oracle", "table1", "fig9"),
	figures("index", "results"),
)

// aliases gives the file of each name that has none of its own.
var aliases = map[string]string{
	"index-results-paper": "index-results", // the paper's own size takes seconds
}

// figures lists a paper's figures and tables in both sizes.
func figures(paper string, names ...string) []entry {
	var small, large []entry
	for _, name := range names {
		small = append(small, entry{paper, paper + "-" + name, Small})
		large = append(large, entry{paper, paper + "-" + name + "-paper", Paper})
	}
	return append(small, large...)
}
