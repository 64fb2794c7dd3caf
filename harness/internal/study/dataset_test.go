package study

import (
	"fmt"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func TestASubsetIsSpreadOverEachSize(t *testing.T) {
	var queries []*graph.Pattern
	for i, size := range []int{2, 2, 2, 2, 2, 2, 3, 4} {
		shape := testkit.Shape{}.Pattern(testkit.Rand(i), size)
		p, err := graph.NewPattern(fmt.Sprint(i), false, shape.Vertices(), shape.Edges())
		if err != nil {
			t.Fatal(err)
		}
		queries = append(queries, p)
	}
	for _, c := range []struct {
		sizes   []int
		perSize int
		want    string
	}{{nil, 0, "01234567"}, {nil, 2, "0367"}, {[]int{2, 4}, 4, "02357"}} {
		kept, err := (&Dataset{DatasetKeys: DatasetKeys{Sizes: c.sizes, PerSize: c.perSize}, Queries: queries}).selectQueries()
		var got strings.Builder
		for _, p := range kept {
			got.WriteString(p.Name())
		}
		if err != nil || got.String() != c.want {
			t.Errorf("%+v: got %s, %v", c, &got, err)
		}
	}
}
