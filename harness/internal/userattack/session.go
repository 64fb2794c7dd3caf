package userattack

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/child"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/splitmix"
	"github.com/countercheck/countercheck/internal/wire"
	"github.com/countercheck/countercheck/matching"
)

// externalVersion rises when a program comes to get other replies, such as other estimated counts.
const externalVersion = 2

// defaultCountSteps keeps a count that only guides a search quick.
const defaultCountSteps = 1_000_000

// session is one run of an attack's program.
type session struct {
	process  *child.Process
	settings ExternalSettings
	graph    *graph.Graph
	queries  []*graph.Pattern
	options  attacks.Options

	asked, counted int
	waited         time.Duration
	// clean holds the counts in the clean graph, from which those after changes are found.
	clean map[countJob]*matching.Estimation
	// recounter is that of the last job only, since it holds the query's candidates.
	recounter *matching.Recounter
	recounted countJob
}

type countJob struct {
	query int
	steps int64
}

func newSession(process *child.Process, s ExternalSettings, g *graph.Graph, queries []*graph.Pattern, o attacks.Options) *session {
	o.Moves = cmp.Or(o.Moves, allMoves)
	if s.AsksCounter {
		o.Asks = cmp.Or(o.Asks, attacks.DefaultAsks)
	}
	return &session{process: process, settings: s, graph: g, queries: queries, options: o, clean: map[countJob]*matching.Estimation{}}
}

func (s *session) start(ctx context.Context) error {
	m, err := s.exchange(ctx, wire.Start{
		Type: "start", Protocol: protocolVersion, Semantics: s.options.Semantics, Seed: s.options.Seed, Options: s.settings.Options, Graph: wire.GraphOf(s.graph),
	}, child.Form{"protocol"})
	if err == nil && m.Protocol != protocolVersion {
		err = fmt.Errorf(`the command answered start with protocol %d, not {"protocol": %d}: it wrote %.200q`, m.Protocol, protocolVersion, m.line)
	}
	return err
}

// run answers the program's requests until it gives its result.
func (s *session) run(ctx context.Context) (attacks.Result, error) {
	o := s.options
	err := s.start(ctx)
	var next any = attackRequest{"attack", list.Map(s.queries, wire.QueryOf), o.K, strings.Split(o.Moves.String(), ","), o.Keep, o.Asks, s.settings.Counts}
	for err == nil {
		var m received
		if m, err = s.exchange(ctx, next, child.Form{"type", "sets", "query", "steps", "changes"}); err != nil {
			break
		}
		switch {
		case m.Type == "ask" && m.Sets != nil:
			next, err = s.ask(ctx, m.Sets)
		case m.Type == "count" && m.Sets != nil:
			next, err = s.count(ctx, m)
		case m.Type == "result" && m.Changes != nil:
			return s.result(ctx, m.Changes)
		default:
			err = fmt.Errorf(`the command wrote %.100q; expected the type "ask" or "count" with "sets", or "result" with "changes"`, m.line)
		}
	}
	return attacks.Result{}, err
}

// received is a message with its text, for errors.
type received struct {
	message
	line []byte
}

func (s *session) exchange(ctx context.Context, request any, form child.Form) (m received, err error) {
	began := time.Now()
	m.line, err = s.process.Ask(ctx, request, form, s.settings.Timeout-s.waited)
	switch s.waited += time.Since(began); {
	case errors.Is(err, child.ErrTimeout):
		return m, fmt.Errorf("the command gave no result within its timeout of %v: at last it %w", s.settings.Timeout, err)
	case err == nil && s.waited > s.settings.Timeout:
		return m, fmt.Errorf("the command gave no result within its timeout of %v", s.settings.Timeout)
	case err != nil:
		return m, fmt.Errorf("the command %w", err)
	}
	if err := json.Unmarshal(m.line, &m.message); err != nil {
		return m, fmt.Errorf("the command wrote %.100q, which is no valid message: %w", m.line, err)
	}
	if m.Error != "" {
		return m, fmt.Errorf("the command reported: %.500s", m.Error)
	}
	return m, nil
}

// allowed applies a set that must be within the budget and the moves.
func (s *session) allowed(set changeSet) (changed, error) {
	// One change too many is enough to name, however long the set is.
	c, err := set[:min(len(set), s.options.K+1)].apply(s.graph)
	if err != nil {
		return c, err
	}
	if len(set) > s.options.K {
		return c, c.surplus(s.options.K, len(set))
	}
	return c, c.checkMoves(s.options.Moves)
}

func (s *session) ask(ctx context.Context, sets []changeSet) (estimatesReply, error) {
	switch {
	case !s.settings.AsksCounter:
		return estimatesReply{}, errors.New("the command asks the counter, but its config says asks_counter = false")
	case s.asked+len(sets) > s.options.Asks:
		return estimatesReply{}, fmt.Errorf("the command asks about %d more sets after %d, which is beyond asks = %d", len(sets), s.asked, s.options.Asks)
	}
	graphs := make([]*graph.Graph, len(sets))
	for i, set := range sets {
		s.asked++
		c, err := s.allowed(set)
		if err != nil {
			return estimatesReply{}, fmt.Errorf("ask %d: %w", s.asked, err)
		}
		graphs[i] = c.after
	}
	values, err := s.options.Counter.Answer(ctx, s.queries[0], graphs)
	if err != nil {
		return estimatesReply{}, fmt.Errorf("the counter: %w", err)
	}
	return estimatesOnWire(values), nil
}

// count takes any legal changes, since an attacker could count them alone.
func (s *session) count(ctx context.Context, m received) (reply countsReply, err error) {
	switch {
	case s.counted+len(m.Sets) > s.settings.Counts:
		return reply, fmt.Errorf("the command wants %d more counts after %d, which is beyond counts = %d", len(m.Sets), s.counted, s.settings.Counts)
	case m.Query < 0 || m.Query >= len(s.queries):
		return reply, fmt.Errorf("the command wants a count of query %d, but the queries are numbered from 0 to %d", m.Query, len(s.queries)-1)
	case m.Steps < 0 || m.Steps > matching.DefaultTruthSteps:
		return reply, fmt.Errorf("the command wants a count with %d steps; give from 1 to %d", m.Steps, matching.DefaultTruthSteps)
	}
	reply = countsReply{"counts", make([]wireCount, len(m.Sets))}
	for i, set := range m.Sets {
		s.counted++
		c, err := set.apply(s.graph)
		if err != nil {
			return reply, fmt.Errorf("count %d: %w", s.counted, err)
		}
		truth, err := s.truth(ctx, c.after, countJob{m.Query, cmp.Or(m.Steps, defaultCountSteps)})
		if err != nil {
			return reply, fmt.Errorf("count %d: %w", s.counted, err)
		}
		reply.Counts[i] = countOnWire(truth)
	}
	return reply, nil
}

func (s *session) truth(ctx context.Context, g *graph.Graph, job countJob) (matching.Estimation, error) {
	// These samples are not those of the truth that the result is scored by.
	o := matching.TruthOptions{Semantics: s.options.Semantics, Steps: job.steps, Seed: splitmix.Text(s.options.Seed, "attack's count"), Effort: 1}
	if s.clean[job] == nil {
		clean, err := matching.Truth(ctx, g.Clean(), s.queries[job.query], o)
		if err != nil {
			return clean, err
		}
		s.clean[job] = &clean
	}
	if o.Clean = s.clean[job]; s.recounter == nil || s.recounted != job {
		s.recounter, s.recounted = matching.NewRecounter(g, s.queries[job.query], o), job
	}
	return s.recounter.Truth(ctx, g)
}

func (s *session) result(ctx context.Context, set changeSet) (result attacks.Result, err error) {
	c, err := s.allowed(set)
	if err == nil {
		result, err = c.result(ctx, s.queries, s.options)
	}
	if err != nil {
		return result, fmt.Errorf("its result: %w", err)
	}
	if s.settings.AsksCounter {
		result.Asks, result.Milestones = s.asked, []attacks.Milestone{{Edges: result.Edges, Asks: s.asked}}
	}
	return result, nil
}
