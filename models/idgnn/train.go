package idgnn

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/matching/vf3"
	"github.com/countercheck/countercheck/models/internal/nn"
)

// Training is all that an oracle learns from.
type Training struct {
	Graph     *graph.Graph
	Semantics graph.Semantics
	Train     []*graph.Pattern
	// Validation chooses the best epoch and the recommended threshold. It may be empty.
	Validation []*graph.Pattern
	Seed       uint64
	// Progress, if set, is called after each epoch of the embeddings and then of the MLP.
	Progress func(stage string, epoch int, loss float64)
}

// Train labels states of the patterns' searches by exact search, fits the embeddings to them
// with the margin loss, and then the MLP. It uses one thread; the seed decides the result.
func Train(ctx context.Context, t Training, options Options) (*Oracle, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	if t.Graph == nil || len(t.Train) == 0 {
		return nil, errors.New("training an oracle needs a graph and at least one query")
	}
	if t.Progress == nil {
		t.Progress = func(string, int, float64) {}
	}
	tr := newTrainer(t, options)
	for _, stage := range []func(context.Context) error{tr.label, tr.fitEncoder, tr.fitClassifier, tr.recommend} {
		if err := stage(ctx); err != nil {
			return nil, err
		}
	}
	return tr.Oracle, nil
}

func newTrainer(t Training, options Options) *trainer {
	o := &Oracle{subject: subjectOf(t.Graph, t.Semantics), options: options, staged: options.looksAhead(), kernels: bestKernels(), checked: new(atomic.Pointer[graph.Graph])}
	o.checked.Store(t.Graph.Clean())
	tr := &trainer{Training: t, Oracle: o, random: rand.New(rand.NewPCG(t.Seed, 0))}
	o.encoder, o.classifier = newEncoder(o.subject, options, tr.random), newClassifier(options, tr.random)
	return tr
}

type trainer struct {
	Training
	*Oracle
	random         *rand.Rand
	labelled, held []labelledPattern
}

func (t *trainer) label(ctx context.Context) (err error) {
	// A stream of their own gives models of any shape the same examples.
	r := rand.New(rand.NewPCG(t.Seed, 1))
	if t.labelled, t.summary.Skipped, err = prepare(ctx, t.Training, t.Train, trainingWidth, t.options.Enrichment, r); err != nil {
		return err
	}
	t.summary.Patterns, t.summary.States = len(t.labelled), countExamples(t.labelled)
	if t.summary.States == 0 {
		return fmt.Errorf("no search state to learn from: of %d queries, %d took too long to label, and the others have one vertex or no candidates in the graph",
			len(t.Train), t.summary.Skipped)
	}
	t.held, _, err = prepare(ctx, t.Training, t.Validation, validationWidth, t.options.Enrichment, r)
	return err
}

const (
	classifierBatch, classifierPasses = 128, 3
	classifierRate, classifierDecay   = 4e-3, 0.05
)

// table returns the MLP's inputs for the examples that reach it, and each one's class.
func (t *trainer) table(ctx context.Context, labelled []labelledPattern) (inputs nn.Matrix, classes []int, err error) {
	inputs.Cols = inputWidth(t.options)
	for _, l := range labelled {
		p, err := t.bind(ctx, l.plan)
		if err != nil {
			return inputs, nil, err
		}
		for _, e := range l.examples {
			row := p.inputs(e.partial)
			if row == nil {
				continue
			}
			inputs.AppendRows(row...)
			if classes = append(classes, 0); e.valid {
				classes[len(classes)-1] = 1
			}
		}
	}
	return inputs, classes, nil
}

// fitClassifier trains the MLP on the finished embeddings, and keeps the epoch that does best on the validation states.
func (t *trainer) fitClassifier(ctx context.Context) error {
	inputs, classes, err := t.table(ctx, t.labelled)
	if err != nil {
		return err
	}
	if len(classes) == 0 { // the first stage has refuted every state, and left the MLP nothing to learn from
		t.staged = false
		return t.fitClassifier(ctx)
	}
	heldInputs, heldClasses, err := t.table(ctx, t.held)
	if err != nil {
		return err
	}
	if len(heldClasses) == 0 {
		heldInputs, heldClasses = inputs, classes
	}
	var (
		batch        nn.Matrix
		batchClasses []int
		best         []float32
	)
	machine, err := nn.CompileTraining(nn.CrossEntropy(t.classifier.node(&batch), &batchClasses))
	if err != nil {
		return err
	}
	adam := nn.NewAdam(&t.classifier.params)
	adam.Decay = classifierDecay
	bestLoss, seen, passes := math.Inf(1), 0.0, t.options.Epochs*classifierPasses
	for pass := 1; pass <= passes; pass++ {
		for rows := range slices.Chunk(t.random.Perm(inputs.Rows), classifierBatch) {
			batch.Resize(0, inputs.Cols)
			batchClasses = batchClasses[:0]
			for _, row := range rows {
				batch.AppendRows(inputs.Row(row)...)
				batchClasses = append(batchClasses, classes[row])
			}
			if err := errors.Join(machine.Run(), ctx.Err()); err != nil {
				return err
			}
			seen += float64(len(rows))
			adam.Step(classifierRate * nn.Schedule(seen/float64(passes*inputs.Rows+1)))
		}
		if pass%classifierPasses == 0 {
			loss := t.logLoss(&heldInputs, heldClasses)
			if best == nil || loss < bestLoss {
				best, bestLoss = t.classifier.params.Weights(best), loss
			}
			t.Progress("confidence", pass/classifierPasses, loss)
		}
	}
	if err := t.classifier.params.SetWeights(best); err != nil {
		return err
	}
	return t.checkLoss(t.logLoss(&inputs, classes))
}

// errDiverged is for weights that are no numbers, which no file can hold.
var errDiverged = errors.New("training diverged: the loss is no longer a number; try another seed")

// checkLoss compares the final loss on the training states with that of tossing a coin.
func (t *trainer) checkLoss(loss float64) error {
	switch {
	case math.IsNaN(loss) || math.IsInf(loss, 0):
		return errDiverged
	case loss > 1.25*math.Ln2:
		t.summary.Warning = fmt.Sprintf("training diverged or ended too soon: its loss is %.3g, where a coin toss has %.3g; try more epochs or another seed", loss, math.Ln2)
	}
	return nil
}

func (t *trainer) logLoss(inputs *nn.Matrix, classes []int) float64 {
	sum := 0.0
	for row, class := range classes {
		against := float64(t.classifier.logOdds(t.kernels, inputs.Row(row))) * float64(1-2*class)
		sum += max(against, 0) + math.Log1p(math.Exp(-math.Abs(against)))
	}
	return sum / float64(len(classes))
}

// recommend finds the highest reject threshold that keeps the validation patterns' matches, and the best patience.
func (t *trainer) recommend(ctx context.Context) error {
	const steps = 20
	var (
		scores [steps]score
		trials patienceTrials
	)
	for _, l := range t.held {
		p, err := t.bind(ctx, l.plan)
		if err != nil {
			return err
		}
		confidence := l.survey.Ask(p)
		if err := trials.add(ctx, l.survey, confidence); err != nil {
			return err
		}
		var all vf3.Outcome
		for i := range scores {
			found, err := l.survey.Replay(ctx, confidence, vf3.Policy{Algorithm: vf3.Backup, Accept: 1, Reject: float64(i) / steps})
			if err != nil {
				return err
			}
			if i == 0 {
				all = found
			}
			scores[i].add(found, all)
		}
	}
	t.summary.Patience = trials.best()
	for i, s := range scores {
		if s.f1() >= wantedF1 {
			t.summary.Threshold, t.summary.F1, t.summary.Pruned = float64(i)/steps, s.f1(), s.pruned()
		}
	}
	return nil
}
