package space

import (
	"context"

	"github.com/countercheck/countercheck/graph"
)

// Filtered is a query's candidates before they are joined, for those who decide later which form they need.
type Filtered struct{ filter *filter }

// Filter filters the candidates of q.
func Filter(ctx context.Context, q *Query, semantics graph.Semantics) (Filtered, error) {
	f, err := runFilter(ctx, q, semantics)
	return Filtered{f}, err
}

// Space gives the result of Build.
func (f Filtered) Space(ctx context.Context) (*Space, error) { return f.filter.space(ctx) }

// Quotient gives the result of BuildQuotient.
func (f Filtered) Quotient(ctx context.Context) (*Quotient, error) { return f.filter.quotient(ctx) }
