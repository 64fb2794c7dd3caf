package idgnn

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/matching/vf3"
)

// Oracle is a trained model with the embeddings of its graph. It is safe for concurrent use.
//
// It also serves that graph with edges changed. The embeddings are then stale until
// Refresh; the look-ahead inputs always read the graph that is searched.
type Oracle struct {
	subject    subject
	options    Options
	summary    Summary
	encoder    *encoder
	classifier *classifier
	index      *pathIndex // nil unless the model reads paths
	kernels    kernels
	// staged calls a state dead, without the MLP, if it leaves a neighbour no option. Oracles of format 1 do not.
	staged bool
	// checked is the last graph found to be the right one, which spares Bind a pass over it.
	checked *atomic.Pointer[graph.Graph]
}

var _ vf3.Oracle = (*Oracle)(nil)

// Summary tells how an oracle was trained.
type Summary struct {
	// Patterns and States are those trained on. Skipped counts the patterns
	// whose states could not be labelled within the step budget.
	Patterns int `json:"patterns"`
	States   int `json:"states"`
	Skipped  int `json:"skipped"`
	// Threshold is the highest reject threshold at which vf3m-o keeps a mean F1 of 0.98
	// on the validation patterns. F1 and Pruned are its means there. All are 0 without such patterns.
	Threshold float64 `json:"threshold"`
	F1        float64 `json:"f1"`
	Pruned    float64 `json:"pruned"`
	// Patience is the setting of a selective search at which the validation patterns cost least. It is 0 without them.
	Patience int `json:"patience,omitempty"`
	// Warning says that the training diverged, and is empty if nothing shows that. Show it to the user.
	Warning string `json:"warning,omitempty"`
}

// Summary tells how the oracle was trained.
func (o *Oracle) Summary() Summary { return o.summary }

// Check names what differs if the oracle was trained for another graph or semantics.
func (o *Oracle) Check(g *graph.Graph, semantics graph.Semantics) error {
	if o.checked.Load() == g.Clean() && semantics == o.subject.Semantics {
		return nil
	}
	if err := o.subject.differences(subjectOf(g, semantics)); err != nil {
		return err
	}
	o.checked.Store(g.Clean())
	return nil
}

// Refresh returns the same model with the embeddings and paths of g, the oracle's graph with edges changed.
// It costs the surroundings of those edges, unless the oracle was trained or saved with changed edges.
func (o *Oracle) Refresh(ctx context.Context, g *graph.Graph) (*Oracle, error) {
	if err := o.Check(g, o.subject.Semantics); err != nil {
		return nil, err
	}
	fresh := *o
	if o.index == nil || o.index.attacked {
		return &fresh, fresh.embedGraph(ctx, g)
	}
	var err error
	fresh.index, err = o.patchedIndex(ctx, g)
	return &fresh, err
}

func (o *Oracle) embedGraph(ctx context.Context, g *graph.Graph) error {
	if !o.options.readsPaths() {
		return nil
	}
	embeddings, err := o.encoder.embedAll(ctx, o.encoder.view(g))
	if err == nil {
		o.index = newPathIndex(pathSpace{paths: partition(g, o.options.Paths), embeddings: embeddings, stride: pathStride(o.options.Paths)})
		o.index.attacked = len(g.Changes()) > 0
	}
	return err
}

// WithoutVectors returns the same oracle running plain Go in place of AVX, for comparison.
func (o *Oracle) WithoutVectors() *Oracle {
	plain := *o
	plain.kernels = kernels{}
	return &plain
}

// Bind implements vf3.Oracle. It embeds the pattern; the predictions then allocate nothing, except at first after a Refresh.
func (o *Oracle) Bind(ctx context.Context, plan *vf3.Plan) (vf3.Predictor, error) {
	if err := o.Check(plan.Graph(), plan.Semantics()); err != nil {
		return nil, err
	}
	return o.bind(ctx, plan)
}

// pathsCompared is how many pattern paths a prediction compares.
const pathsCompared = 2

// inputWidth counts the MLP's inputs: for each path compared its embedding, that
// of the nearest data path and their distance; then the look-ahead.
func inputWidth(o Options) int {
	width := 0
	if o.readsPaths() {
		width += pathsCompared * (2*pathWidth(pathStride(o.Paths)) + 1)
	}
	if o.looksAhead() {
		width += lookAheadWidth
	}
	return width
}

type predictor struct {
	*Oracle
	lookAheadScratch
	pattern *view
	order   []graph.Vertex // of the pattern
	stages  []stage        // by the size of the partial match
	// nearest holds the data paths of the last prediction.
	nearest [pathsCompared]*path
}

// stage is what all partial matches of one size share.
type stage struct {
	frontier frontier
	paths    [pathsCompared]path
	input    []float32 // with the pattern's side filled in
	bonus    float64
}

func (o *Oracle) bind(ctx context.Context, plan *vf3.Plan) (*predictor, error) {
	n := plan.Pattern().Order()
	p := &predictor{Oracle: o, lookAheadScratch: lookAheadScratch{plan: plan}, stages: make([]stage, n)}
	depthOf := make([]int, n)
	for depth, u := range plan.Order() {
		depthOf[u], p.order = depth, append(p.order, graph.Vertex(u))
	}
	for size := 1; size < n && ctx.Err() == nil; size++ {
		p.stages[size] = stage{input: make([]float32, inputWidth(o.options)), bonus: math.Exp(-float64(size)) / 2}
		if o.options.looksAhead() {
			p.stages[size].frontier = newFrontier(plan, depthOf, size)
		}
	}
	if err := ctx.Err(); err != nil || !o.options.readsPaths() {
		return p, err
	}
	return p, p.embedPattern(ctx)
}

// embedPattern gives each stage the paths through its newest vertex that have most left to match.
func (p *predictor) embedPattern(ctx context.Context) (err error) {
	if p.pattern, err = p.encoder.patternView(p.plan.Pattern()); err != nil {
		return err
	}
	space := pathSpace{paths: partition(p.pattern.Graph, p.options.Paths), stride: p.index.stride}
	if space.embeddings, err = p.encoder.embedAll(ctx, p.pattern); err != nil {
		return err
	}
	width := pathWidth(space.stride)
	for size := 1; size < len(p.stages); size++ {
		st, matched := &p.stages[size], p.order[:size]
		through := slices.DeleteFunc(slices.Clone(space.paths), func(q path) bool { return !slices.Contains(q[:], matched[size-1]) })
		slices.SortStableFunc(through, func(a, b path) int { return b.unmatched(matched) - a.unmatched(matched) })
		for i := range st.paths {
			st.paths[i] = through[i%len(through)]
			space.embed(p.kernels, st.input[i*(2*width+1):][:width], &st.paths[i], matched)
		}
	}
	return nil
}

func (p *path) unmatched(matched []graph.Vertex) int {
	n := 0
	for _, v := range p.vertices() {
		if !slices.Contains(matched, v) {
			n++
		}
	}
	return n
}

// inputs returns the MLP's inputs, which the next call overwrites. It returns nil if the first stage refutes the state.
func (p *predictor) inputs(partial []graph.Vertex) []float32 {
	st := &p.stages[len(partial)]
	if p.options.looksAhead() {
		ahead := (*[lookAheadWidth]float32)(st.input[len(st.input)-lookAheadWidth:])
		p.look(ahead, &st.frontier, partial)
		if p.staged && (ahead[inEmpty] > 0 || p.lacksOptions(st.frontier.beyond, partial)) {
			return nil
		}
	}
	if p.index != nil {
		p.comparePaths(partial)
	}
	return st.input
}

func (p *predictor) comparePaths(partial []graph.Vertex) {
	rest, width := p.stages[len(partial)].input, pathWidth(p.index.stride)
	for i := range p.nearest {
		query, data := rest[:width], rest[width:2*width]
		p.nearest[i], rest[2*width] = p.index.nearest(p.kernels, data, query, partial[len(partial)-1], partial)
		rest = rest[2*width+1:]
	}
}

// Confidence adds the paper's e^(-|ρ|)/2, which makes short partial matches more trusted than their extensions.
func (p *predictor) Confidence(partial []graph.Vertex) float64 {
	inputs := p.inputs(partial)
	if inputs == nil {
		return 0
	}
	oddsAgainst := math.Exp(-float64(p.classifier.logOdds(p.kernels, inputs))) / p.options.MissCost
	return min(1, 1/(1+oddsAgainst)+p.stages[len(partial)].bonus)
}
