package topk

import (
	"context"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// probeEnum stores the embeddings of the smaller part of a disconnected relaxed
// query, and tries each embedding of the other part against all of them (section 6).
func probeEnum(ctx context.Context, pr *problem) (Result, error) {
	if len(pr.part(pr.tail)) > len(pr.part(pr.head)) {
		pr = pr.flipped()
	}
	p := &progress{ctx: ctx}
	stored := storeTails(p, pr)
	sums, best := newTally[uint64](p, pr.options.Memory-stored.bytes()), &bestEntries[wide]{k: pr.options.K}
	w, tails := partWalker(p, pr, pr.head), pr.space.Candidates(pr.tail)
	mayBeHead, mayBeTail := pr.candidateMask([]int{pr.head}), pr.candidateMask([]int{pr.tail})
	found := make([]uint64, len(tails))
	w.each(0, 1, func() {
		w.each(1, len(w.levels), func() { stored.probe(p, w.used, found) })
		a := w.levels[0].image
		for i, b := range tails {
			switch {
			case found[i] == 0 || !pr.missing(a, b):
			case !pr.g.Directed() && mayBeTail[a] && mayBeHead[b]:
				sums.add(pr.edge(a, b), found[i]) // the other orientation may add to it
			default:
				best.offer(pr.edge(a, b), wide{low: found[i]})
			}
		}
		clear(found)
		p.spend(len(tails))
	})
	return exactResult(sums, best)
}

// storedTails holds the embeddings of the tail's part, grouped by the tail's position.
// It keeps only the images of query vertices that the head's part could collide with.
type storedTails struct {
	width  int
	counts []uint64
	images []graph.Vertex // width for each embedding
}

func (s *storedTails) bytes() int64 { return 4 * int64(cap(s.images)) }

func storeTails(p *progress, pr *problem) *storedTails {
	w := partWalker(p, pr, pr.tail)
	var kept []int
	for d, contested := range w.contested(pr.candidateMask(pr.part(pr.head))) {
		if contested {
			kept = append(kept, d)
		}
	}
	s := &storedTails{width: len(kept), counts: make([]uint64, len(w.levels[0].candidates))}
	w.each(0, len(w.levels), func() {
		s.counts[w.levels[0].position]++
		for _, d := range kept {
			s.images = append(s.images, w.levels[d].image)
		}
		if 2*s.bytes() > pr.options.Memory { // growing copies the slice
			p.fail(ErrMemory)
		}
	})
	return s
}

// probe adds to found, by the tail's position, the stored embeddings that avoid the used vertices.
func (s *storedTails) probe(p *progress, used []bool, found []uint64) {
	images := s.images
	for i, count := range s.counts {
		found[i] += count
		for ; count > 0 && s.width > 0; count-- {
			if slices.ContainsFunc(images[:s.width], func(v graph.Vertex) bool { return used[v] }) {
				found[i]--
			}
			images = images[s.width:]
		}
	}
	p.spend(len(s.counts) + len(s.images))
}
