package lss

import (
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/countercheck/countercheck/internal/stats"
)

// Levels is what the network's regression is added to.
//
// Attention takes a weighted mean of trees of a few hops, so the network can only guess a large query's
// number of vertices. Where that number all but decides the count, this guess is most of its error.
// It then learns how far a count lies from the median of its size, instead of the count.
type Levels struct {
	// Sizes ascend, and Logs has a log2(count) for each. Both are empty where sizes decide little.
	Sizes []int     `json:"sizes"`
	Logs  []float64 `json:"logs"`

	// start is the untrained regression's answer, and share how much of each median is in Logs.
	start, share float64
}

const (
	// fewestOfASize is how many training queries make a size's median worth using.
	fewestOfASize = 8
	// The medians come in gradually as they remove from this share of the counts' spread to that,
	// so that an attack which moves the counts a little does not switch to another model.
	leastExplained, fullyExplained = 0.5, 0.75
	// The loss is quadratic up to an error of this many bits, without levels and with them.
	nearMiss, nearMissOfLevels = 4, 1
)

// OneLevel starts every size at the median of the training queries' log2(count)s.
func OneLevel(logs []float64) Levels { return Levels{start: stats.Median(logs)} }

// LevelsBySize gives each size a level if sizes explain most of the spread of the logs, and is OneLevel otherwise.
func LevelsBySize(queries []*Query, logs []float64) Levels {
	bySize := map[int][]float64{}
	for i, q := range queries {
		bySize[q.pattern.Order()] = append(bySize[q.pattern.Order()], logs[i])
	}
	var l Levels
	for _, size := range slices.Sorted(maps.Keys(bySize)) {
		if len(bySize[size]) >= fewestOfASize {
			l.Sizes, l.Logs = append(l.Sizes, size), append(l.Logs, stats.Median(bySize[size]))
		}
	}
	one := OneLevel(logs)
	var spread, left float64
	for i, q := range queries {
		spread += math.Abs(logs[i] - one.start)
		left += math.Abs(logs[i] - l.of(q.pattern.Order()))
	}
	if len(l.Sizes) < 2 || left >= (1-leastExplained)*spread {
		return one
	}
	l.share = min(1, (1-left/spread-leastExplained)/(fullyExplained-leastExplained))
	l.start = (1 - l.share) * one.start
	for i := range l.Logs {
		l.Logs[i] *= l.share
	}
	return l
}

// of puts a size without a level on the line through its neighbours, or beyond them through the smallest and the largest.
func (l Levels) of(size int) float64 {
	if len(l.Sizes) < 2 {
		return 0
	}
	above, known := slices.BinarySearch(l.Sizes, size)
	if known {
		return l.Logs[above]
	}
	below := above - 1
	if above == 0 || above == len(l.Sizes) {
		below, above = 0, len(l.Sizes)-1
	}
	return l.Logs[below] + (l.Logs[above]-l.Logs[below])*float64(size-l.Sizes[below])/float64(l.Sizes[above]-l.Sizes[below])
}

// quadraticUpTo is smaller with levels, because the errors that are left are.
func (l Levels) quadraticUpTo() float64 { return nearMiss + l.share*(nearMissOfLevels-nearMiss) }

// Check refuses levels that were not written by LevelsBySize.
func (l Levels) Check() error {
	valid := len(l.Sizes) == len(l.Logs)
	for i := 1; i < len(l.Sizes); i++ {
		valid = valid && l.Sizes[i-1] < l.Sizes[i]
	}
	if !valid {
		return errors.New("its levels are malformed")
	}
	return nil
}
