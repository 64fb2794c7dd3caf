package datasets_test

import (
	"context"
	"fmt"
	"log"
	"path/filepath"

	"github.com/countercheck/countercheck/datasets"
)

func ExampleReadGraph() {
	g, notices, err := datasets.ReadGraph(context.Background(), "testdata/inputs/diamond_loop_and_repeat.txt", datasets.Options{Undirected: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(g.Order(), "vertices,", g.Size(), "edges")
	for _, n := range notices {
		fmt.Println(filepath.Base(n.Source)+":", n.Text)
	}
	// Output:
	// 4 vertices, 5 edges
	// diamond_loop_and_repeat.txt, line 4: dropped 1 loop; counts are those of the graph without loops, which under homo semantics can be lower
	// diamond_loop_and_repeat.txt: merged 1 repeated edge
}

func ExampleSample() {
	ctx := context.Background()
	g, err := datasets.Generate(ctx, datasets.DefaultGenerateOptions())
	if err != nil {
		log.Fatal(err)
	}
	queries, _, err := datasets.Sample(ctx, g, datasets.SampleOptions{Sizes: []int{8}, PerSize: 50, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	tally := map[datasets.Split]int{}
	for _, split := range datasets.AssignSplits(queries, 1) {
		tally[split]++
	}
	fmt.Println(queries[0].Name(), tally)
	// Output: query_dense_8_1.graph map[test:5 train:40 validation:5]
}
