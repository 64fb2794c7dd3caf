package nn

import "math"

// Sources returns a column with an entry for each term: that of the column x at the term's input row.
func (s *Sparse) Sources(x *Node) *Node { return Apply(gather{&s.from}, x) }

// Targets is Sources for the terms' output rows.
func (s *Sparse) Targets(x *Node) *Node { return Apply(gather{&s.to}, x) }

type gather struct{ rows *[]int32 }

func (g gather) Forward(out *Matrix, in []*Matrix) {
	out.Resize(len(*g.rows), 1)
	for i, row := range *g.rows {
		out.Data[i] = in[0].Data[row]
	}
}

func (g gather) Backward(dIn []*Matrix, dOut, _ *Matrix, _ []*Matrix) {
	for i, row := range *g.rows {
		dIn[0].Data[row] += dOut.Data[i]
	}
}

// softmax holds each term's share of its output row, in proportion to weight·exp(score).
// Weights must be positive, and the terms of a row must follow each other.
type softmax struct {
	*Sparse
	shares, logSums Matrix
}

func (s *softmax) share(scores []float32) {
	s.shares.Resize(len(scores), 1)
	s.logSums.Reset(s.Rows, 1)
	for start, end := 0, 0; start < len(scores); start = end {
		top := scores[start]
		for end = start + 1; end < len(scores) && s.to[end] == s.to[start]; end++ {
			top = max(top, scores[end])
		}
		var sum float32
		for i := start; i < end; i++ {
			s.shares.Data[i] = s.weight[i]
			if scores[i] != top {
				s.shares.Data[i] *= float32(math.Exp(float64(max(scores[i]-top, lowestLogit))))
			}
			sum += s.shares.Data[i]
		}
		for i := start; i < end; i++ {
			s.shares.Data[i] /= sum
		}
		s.logSums.Data[s.to[start]] = top + float32(math.Log(float64(sum)))
	}
}

// LogSum returns the column of ln Σ weight·exp(score) over each row's terms, and 0 for a row without any.
// Scores is a column with an entry for each term. The terms of a row must follow each other.
func (s *Sparse) LogSum(scores *Node) *Node { return Apply(&logSum{softmax{Sparse: s}}, scores) }

type logSum struct{ softmax }

func (l *logSum) Forward(out *Matrix, in []*Matrix) {
	l.share(in[0].Data)
	out.CopyFrom(&l.logSums)
}

func (l *logSum) Backward(dIn []*Matrix, dOut, _ *Matrix, _ []*Matrix) {
	for i, share := range l.shares.Data {
		dIn[0].Data[i] += flush(share * dOut.Data[l.to[i]])
	}
}

// Attend returns for each row the mean of its terms' rows of x, weighted by weight·exp(score). Scores are as in LogSum.
func (s *Sparse) Attend(x, scores *Node) *Node { return Apply(&attend{softmax{Sparse: s}}, x, scores) }

type attend struct{ softmax }

func (a *attend) Forward(out *Matrix, in []*Matrix) {
	a.share(in[1].Data)
	out.Reset(a.Rows, in[0].Cols)
	addRows(out, in[0], a.to, a.from, a.shares.Data)
}

func (a *attend) Backward(dIn []*Matrix, dOut, out *Matrix, in []*Matrix) {
	// Shares multiply from layer to layer, and would reach the slow denormal numbers.
	flushAll(dOut.Data)
	if dIn[0] != nil {
		addRows(dIn[0], dOut, a.from, a.to, a.shares.Data)
	}
	if dIn[1] == nil {
		return
	}
	var mean float32
	for i, share := range a.shares.Data {
		if share == 1 {
			continue
		}
		slope := dOut.Row(int(a.to[i]))
		if i == 0 || a.to[i] != a.to[i-1] || a.shares.Data[i-1] == 1 {
			mean = Dot(slope, out.Row(int(a.to[i])))
		}
		dIn[1].Data[i] += flush(share * (Dot(slope, in[0].Row(int(a.from[i]))) - mean))
	}
}
