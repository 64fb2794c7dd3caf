//go:build unix

package main

import (
	"context"
	"time"

	"github.com/countercheck/countercheck/internal/testing/testkit"
	"github.com/countercheck/countercheck/matching"
)

// estimateHidden scores the estimator of this source tree on generated graphs in which a small part holds most embeddings.
func (b *bench) estimateHidden(ctx context.Context, _ []*dataset) error {
	const graphs, scale = 4, 10
	t := estimateTable("hidden", "Estimates on graphs with a hidden part, one thread")
	var all score
	for _, family := range testkit.Families {
		var own score
		for _, place := range testkit.Placements {
			for range graphs {
				seed := b.seed<<16 + uint64(len(all.errors))
				g, p, count := family.Hide(testkit.Rand(int(seed)), place, scale)
				start := time.Now()
				e, err := matching.Estimate(ctx, g, p, matching.EstimateOptions{Seed: seed, Effort: b.effort})
				if err != nil {
					return err
				}
				l := line{Estimate: e.Value, Low: e.Low, High: e.High, BoundOnly: e.BoundOnly, Seconds: time.Since(start).Seconds()}
				if e.Exact != nil {
					l.Count = new(e.Exact.String())
				}
				own.add(l, count)
				all.add(l, count)
			}
		}
		t.Add(own.row(family.Name, "countercheck")...)
	}
	t.Add(all.row("all", "countercheck")...)
	return b.show(t)
}
