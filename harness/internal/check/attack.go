package check

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/models"
)

// standIn is the counter that an attack asks in a check. It needs no training, and is quick.
const standIn = "independence"

func (p Program) attackOptions(o Options) attacks.Options {
	options := p.Attack.Options(p.Budget, p.Data.Semantics)
	options.Seed = o.Seed
	return options
}

func (p Program) tryAttack(ctx context.Context, o Options, report Reporter) error {
	first, err := p.attackOnce(ctx, o)
	if err != nil {
		return err
	}
	detail := fmt.Sprintf("%s on a budget of %d", list.Counted(len(first.Edges), "legal change", "legal changes"), p.Budget)
	if p.Attack.AsksCounter() {
		detail += fmt.Sprintf(", after %s of the counter %s", list.Counted(first.Asks, "ask", "asks"), standIn)
	}
	report("start, attack", detail, len(first.Edges) == 0)
	second, err := p.attackOnce(ctx, o)
	if err != nil {
		return err
	}
	if !slices.Equal(first.Edges, second.Edges) {
		return errors.New("it chose other changes when it was run again with the same seed; draw every random number from the seed in start")
	}
	report("repeat", "the same changes again", false)
	return nil
}

func (p Program) attackOnce(ctx context.Context, o Options) (attacks.Result, error) {
	options, queries := p.attackOptions(o), few(p.Test, 2)
	if p.Attack.AsksCounter() {
		counter, err := models.New(standIn)
		if err != nil {
			return attacks.Result{}, err
		}
		trained, err := models.Train(ctx, counter, models.Training{Setting: p.setting(o), Graph: p.Data.Graph})
		if err != nil {
			return attacks.Result{}, err
		}
		asker := trained.Asker()
		defer asker.Close()
		options.Counter, queries = asker, queries[:1]
	}
	return p.Attack.Run(ctx, p.Data.Graph, queries, options)
}
