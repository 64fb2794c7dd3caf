// Package check tries users' programs on a few queries, so that their faults show before a study has spent any time.
//
// A fault is an error, with the program's own words. What is only suspicious, such as answers that look like
// logarithms, is a remark: a model that was trained on a handful of queries may answer almost anything.
package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/harness/internal/userattack"
	"github.com/countercheck/countercheck/internal/child"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/models"
)

// Options say how programs are tried.
type Options struct {
	Seed uint64
	// Logs is the folder for their error output.
	Logs string
	// Patience is the longest wait for an answer, where the program's own timeout is not shorter.
	Patience time.Duration
	// Together lets two copies of a program run at once.
	Together bool
}

// Reporter hears of each step that a program has passed, or has passed with a remark.
type Reporter func(step, detail string, remark bool)

// Program is an external counter or attack, with what a study gives to it.
type Program struct {
	study.Use
	// One of these is nil.
	Counter *study.Counter
	Attack  *study.Attack
}

// Programs returns each external counter and attack, once for each data set.
func Programs(uses []study.Use) (programs []Program) {
	for _, u := range uses {
		for _, c := range list.Where(u.Counters, func(c *study.Counter) bool { return c.Watch != nil }) {
			programs = append(programs, Program{Use: u, Counter: c})
		}
		for _, a := range list.Where(u.Attacks, func(a *study.Attack) bool { return a.Watch() != nil }) {
			programs = append(programs, Program{Use: u, Attack: a})
		}
	}
	return programs
}

func (p Program) String() string {
	if p.Counter != nil {
		return "counter " + p.Counter.Name
	}
	return "attack " + p.Attack.Name
}

// HasWork reports whether a task that runs the program is missing from the store.
func (p Program) HasWork(plan *task.Plan) bool {
	if p.Counter != nil {
		return slices.ContainsFunc(p.Counter.Tasks(), func(r task.Record) bool { return r.State == task.Waiting })
	}
	return slices.ContainsFunc(plan.Records(), func(r task.Record) bool {
		return r.State == task.Waiting && r.Kind == "attack" && strings.Contains(r.Name+",", ", "+p.Attack.Name+",")
	})
}

// Start is the quick part of Try: the program must start, read the graph, and answer.
func (p Program) Start(ctx context.Context, o Options) error {
	return p.logged(ctx, o, "start", func(ctx context.Context) error {
		if p.Counter != nil {
			return p.Counter.Watch.Guard(func() error { return p.startCounter(ctx, o) })
		}
		external := p.Attack.Method.(*userattack.External)
		return external.Guard(func() error { return external.CheckStart(ctx, p.Data.Graph, p.attackOptions(o)) })
	})
}

func (p Program) startCounter(ctx context.Context, o Options) error {
	if err := models.CheckRemovals(ctx, p.Counter.Method, p.setting(o), p.Data.Graph); !errors.Is(err, models.ErrRemovals) {
		return err
	}
	return nil
}

func (p Program) setting(o Options) models.Setting {
	return models.Setting{Semantics: p.Data.Semantics, Seed: o.Seed}
}

// Try takes the program through all that a study asks of it, up to its first fault.
func (p Program) Try(ctx context.Context, o Options, report Reporter) error {
	return p.logged(ctx, o, "check", func(ctx context.Context) (err error) {
		if p.Counter != nil {
			err = p.Counter.Watch.Guard(func() error { return p.tryCounter(ctx, o, report) })
		} else {
			err = p.tryAttack(ctx, o, report)
		}
		if line := child.JournalOf(ctx).Stray(); err == nil && line != "" {
			report("output", "it printed "+line+" among its answers; standard error is the safe place for logs", true)
		}
		return err
	})
}

// logged names the program in an error, and points to its error output.
func (p Program) logged(ctx context.Context, o Options, verb string, run func(context.Context) error) error {
	_, name, _ := strings.Cut(p.String(), " ")
	title := fmt.Sprintf("%s %s on %s", verb, name, p.Data.Name)
	journal := &child.Journal{Dir: o.Logs, Name: task.LogName(title), Title: title, Patience: o.Patience}
	err := run(journal.With(ctx))
	pointer := journal.Close()
	switch {
	case err == nil || ctx.Err() != nil:
		return ctx.Err()
	case strings.HasPrefix(err.Error(), p.String()+": "):
		return fmt.Errorf("%w%s", err, pointer)
	}
	return fmt.Errorf("%s: %w%s", p, err, pointer)
}

// smallSize is the most vertices of a query whose count is sure to be quick.
const smallSize = 8

// few returns up to n queries, spread over the small ones, or else over the smallest.
func few(queries []*graph.Pattern, n int) (chosen []*graph.Pattern) {
	if len(queries) == 0 {
		return nil
	}
	limit := max(smallSize, slices.MinFunc(queries, bySize).Order())
	small := list.Where(queries, func(q *graph.Pattern) bool { return q.Order() <= limit })
	n = min(n, len(small))
	for i := range n {
		chosen = append(chosen, small[i*len(small)/n])
	}
	return chosen
}

func bySize(a, b *graph.Pattern) int { return cmp.Compare(a.Order(), b.Order()) }
