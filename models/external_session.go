package models

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/child"
	"github.com/countercheck/countercheck/internal/wire"
)

// maxBreakdowns is how many queries in a row may crash or hang the program before the rest of a batch goes unasked.
const maxBreakdowns = 3

// session is one run of an external program, which holds one clean graph.
type session struct {
	process   *child.Process
	graph     *graph.Graph
	abilities abilities
	// unread is the answer to load unless it was empty. Any object passes for that, so it may have been a stray line.
	unread []byte
}

func (c *externalCounter) start(ctx context.Context, s Setting, clean *graph.Graph) (*session, error) {
	cmd, err := c.Program().Cmd()
	if err != nil {
		return nil, &Failure{Cause: err.Error()}
	}
	process, err := child.Start(ctx, cmd, "counter")
	if err != nil {
		return nil, &Failure{Cause: "the command did not start: " + err.Error()}
	}
	running := &session{process: process, graph: clean}
	request := wire.Start{Type: "start", Protocol: protocolVersion, Semantics: s.Semantics, Seed: s.Seed, Options: c.Options, Graph: wire.GraphOf(clean)}
	r, err := running.demand(ctx, startStep, request, c.Timeout)
	if err == nil && r.Protocol != protocolVersion {
		err = running.abort(startStep, fmt.Errorf(`answered with protocol %d, not {"protocol": %d}: it wrote %.200q`, r.Protocol, protocolVersion, r.line))
	}
	if err != nil {
		return nil, err
	}
	running.abilities = r.abilities
	return running, nil
}

// ask returns the answer to a request. An error ends the session.
func (s *session) ask(ctx context.Context, at step, request any, timeout time.Duration) (r reply, err error) {
	line, err := s.process.Ask(ctx, request, at.form, timeout)
	if err == nil {
		r, err = parseReply(line)
		child.JournalOf(ctx).NoteVersions(r.versions())
	}
	if err != nil {
		err = s.abort(at, err)
	}
	if err != nil && ctx.Err() != nil {
		return r, ctx.Err()
	}
	return r, err
}

// demand is ask for a request that the session cannot go on without.
func (s *session) demand(ctx context.Context, at step, request any, timeout time.Duration) (reply, error) {
	r, err := s.ask(ctx, at, request, timeout)
	if err == nil && r.Error != "" {
		err = s.abort(at, fmt.Errorf("reported: %.500s", r.Error))
	}
	return r, err
}

func (s *session) abort(at step, cause error) *Failure {
	s.process.Stop()
	return s.failure(at, cause)
}

func (s *session) failure(at step, cause error) *Failure {
	return &Failure{Cause: fmt.Sprintf("asked to %s, the command %v", at.verb, cause), Output: s.process.Output()}
}

func (c *externalCounter) Fit(ctx context.Context, t Training) (Model, error) {
	if !c.Learns {
		return c.Restore(t.Setting, nil)
	}
	clean := t.Graph.Clean()
	examples := slices.Concat(t.Train, t.Validation)
	if slices.ContainsFunc(examples, func(e Example) bool { return e.Graph.Clean() != clean }) {
		return nil, errors.New("an external counter trains on one graph, and on copies of it with changed edges")
	}
	s, err := c.start(ctx, t.Setting, clean)
	if err != nil {
		return nil, err
	}
	if s.abilities.check(t.Graph) != nil || slices.ContainsFunc(examples, func(e Example) bool { return s.abilities.check(e.Graph) != nil }) {
		s.process.Stop()
		return nil, ErrRemovals
	}
	request := trainRequest{"train", wire.ChangesOf(t.Graph), examplesOnWire(t.Train), examplesOnWire(t.Validation)}
	r, err := s.demand(ctx, trainStep, request, c.TrainTimeout)
	if err != nil {
		return nil, err
	}
	if r.Model == nil {
		return nil, s.abort(trainStep, fmt.Errorf("answered without a model: it wrote %.200q", r.line))
	}
	s.process.Stop()
	curve, warning := r.curve(len(t.Train))
	for _, epoch := range curve {
		if t.Progress != nil {
			t.Progress(epoch)
		}
	}
	return &externalModel{c, t.Setting, r.Model, warning}, nil
}

func (c *externalCounter) Restore(s Setting, state []byte) (Model, error) {
	if c.Learns && !json.Valid(state) {
		return nil, errors.New("it is not JSON")
	}
	return &externalModel{counter: c, setting: s, state: state}, nil
}

// externalModel is the program's answer to training. Each batch of queries gets a fresh run of the program.
type externalModel struct {
	counter *externalCounter
	setting Setting
	state   json.RawMessage
	// warning is what the reported losses say about the training.
	warning string
}

func (m *externalModel) MarshalBinary() ([]byte, error) { return m.state, nil }

func (m *externalModel) withSeed(seed uint64) Model {
	other := *m
	other.setting.Seed = seed
	return &other
}

func (m *externalModel) Estimate(ctx context.Context, queries []Query) ([]Estimate, error) {
	i := &batchAsker{externalModel: m}
	defer i.end()
	return i.Estimate(ctx, queries)
}

// batchAsker asks a batch of queries, and starts the program again after it breaks down.
type batchAsker struct {
	*externalModel
	session           *session
	asked, breakdowns int
	// fatal is the failure of all further queries.
	fatal error
}

func (i *batchAsker) Estimate(ctx context.Context, queries []Query) ([]Estimate, error) {
	estimates := make([]Estimate, len(queries))
	for at, q := range queries {
		value, err := i.ask(ctx, q)
		if errors.Is(err, ErrRemovals) {
			return nil, err
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		estimates[at] = Estimate{Value: value, Err: err}
	}
	return estimates, nil
}

func (i *batchAsker) end() {
	if i.session != nil {
		i.session.process.Stop()
		i.session = nil
	}
}

// prepare leaves the program running, with this graph and its model.
func (i *batchAsker) prepare(ctx context.Context, clean *graph.Graph) error {
	if i.session != nil && i.session.graph == clean {
		return nil
	}
	i.end()
	s, err := i.counter.start(ctx, i.setting, clean)
	if err == nil && i.counter.Learns {
		var r reply
		if r, err = s.demand(ctx, loadStep, loadRequest{"load", i.state}, i.counter.Timeout); string(r.line) != "{}" {
			s.unread = r.line
		}
	}
	if err == nil {
		i.session = s
	}
	return err
}

func (i *batchAsker) ask(ctx context.Context, q Query) (float64, error) {
	if i.fatal == nil {
		i.fatal = i.prepare(ctx, q.Graph.Clean())
	}
	if i.fatal != nil {
		return 0, i.fatal
	}
	if err := i.session.abilities.check(q.Graph); err != nil {
		return 0, err
	}
	value, err := i.estimate(ctx, q)
	if i.session != nil {
		i.breakdowns = 0
	} else if i.breakdowns++; i.breakdowns == maxBreakdowns || child.JournalOf(ctx).Impatient() {
		i.fatal = giveUp(err, i.breakdowns)
	}
	return value, err
}

// estimate asks the prepared program. If that breaks down, it leaves no session.
func (i *batchAsker) estimate(ctx context.Context, q Query) (float64, error) {
	i.asked++
	r, err := i.session.ask(ctx, estimateStep, estimateRequest{"estimate", i.asked, queryOnWire(q)}, i.counter.Timeout)
	// Without the id, one answer too many would shift all later ones to the wrong queries.
	if err == nil && (r.ID == nil || *r.ID != i.asked) {
		cause := fmt.Errorf("answered without the request's id: it wrote %.200q", r.line)
		if i.session.unread != nil {
			cause = fmt.Errorf("%w, after %.200q had passed for its answer to load", cause, i.session.unread)
		}
		err = i.session.abort(estimateStep, cause)
	}
	if err != nil {
		i.session = nil
		return 0, err
	}
	i.session.unread = nil
	value, err := r.value()
	if err != nil {
		return 0, i.session.failure(estimateStep, err)
	}
	return value, nil
}

func giveUp(last error, breakdowns int) error {
	failure, ok := errors.AsType[*Failure](last)
	if !ok {
		return last
	}
	return &Failure{Cause: fmt.Sprintf("not asked after %d failures in a row: %s", breakdowns, failure.Cause), Output: failure.Output}
}
