package service

import (
	"cmp"
	"context"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
)

// Traces returns one page of traces.
func (o *Org) Traces(ctx context.Context, query api.RunQuery) (api.TracePage, error) {
	page, err := o.runs(ctx, query, ledger.ByTrace)
	names := o.names()
	return api.TracePage{Traces: convert(page.Runs, names.run), Next: page.Next, Standing: names.standing(page.Standing)}, err
}

// Conversations returns one page of threads.
func (o *Org) Conversations(ctx context.Context, query api.RunQuery) (api.ConversationPage, error) {
	page, err := o.runs(ctx, query, ledger.ByThread)
	names := o.names()
	return api.ConversationPage{Conversations: convert(page.Runs, names.run), Next: page.Next, Standing: names.standing(page.Standing)}, err
}

func (o *Org) runs(ctx context.Context, query api.RunQuery, of ledger.Dimension) (ledger.RunPage, error) {
	filter, err := o.resolve(ctx, orRecent(query.Filter))
	limit := cmp.Or(query.Limit, api.DefaultSpanLimit)
	if query.Sort != "" && query.Sort != api.SortByTime && query.Sort != api.SortByCost {
		err = Invalid("cannot sort by %.80q: use %s or %s", query.Sort, api.SortByTime, api.SortByCost)
	}
	if err := cmp.Or(err, checkLimit(limit, 1, api.MaxSpanLimit)); err != nil {
		return ledger.RunPage{}, err
	}
	return o.reader().Runs(ctx, ledger.RunQuery{
		Filter: filter, Of: of, DearestFirst: query.Sort == api.SortByCost, OnlyFailed: query.OnlyFailed, Page: query.Page, Limit: limit,
	})
}

func (n names) run(run ledger.Run) api.Run {
	return api.Run{
		ID: run.ID, Name: run.Name, Start: api.Time{Time: run.Start}, End: api.Time{Time: run.End}, DurationMs: run.End.Sub(run.Start).Milliseconds(),
		User: run.User, Customer: run.Customer, Service: run.Service, Thread: run.Thread,
		Project: n.project(run.ProjectID, run.SourceID), SourceID: run.SourceID,
		Models: append([]string{}, run.Models...), Traces: run.Traces, SpendUSD: run.Spend(), Totals: run.Totals,
	}
}

// Conversation returns a thread's totals and a page of its spans, oldest first, each with the spend so far.
func (o *Org) Conversation(ctx context.Context, query api.ConversationQuery) (api.Conversation, error) {
	filter, err := o.resolve(ctx, query.Filter)
	limit := cmp.Or(query.Limit, api.DefaultSpanLimit)
	if query.Thread == "" {
		err = Invalid("give the id of a conversation")
	}
	if err := cmp.Or(err, checkLimit(limit, 1, api.MaxSpanLimit)); err != nil {
		return api.Conversation{}, err
	}
	found, err := o.reader().Conversation(ctx, ledger.ConversationQuery{Filter: filter, Thread: query.Thread, Page: query.Page, Limit: limit})
	if err != nil {
		return api.Conversation{}, err
	}
	if found.Events == 0 {
		return api.Conversation{}, registry.Errorf(registry.ErrNotFound, "there is no conversation %.80q, or its spans have expired", query.Thread)
	}
	spans, err := o.describeSpans(ctx, found.Spans)
	if err != nil {
		return api.Conversation{}, err
	}
	steps, running := make([]api.Step, len(spans)), found.SpentBefore
	for i, span := range spans {
		spend := found.Spans[i].Totals().Spend()
		running = running.Plus(spend)
		steps[i] = api.Step{Span: span, SpendUSD: spend, RunningUSD: running}
	}
	names := o.names()
	return api.Conversation{Run: names.run(found.Run), Steps: steps, Next: found.Next, Standing: names.standing(found.Standing)}, nil
}

// Latency returns how long each model's calls took, and how many failed.
func (o *Org) Latency(ctx context.Context, query api.Filter) (api.Latency, error) {
	filter, err := o.resolve(ctx, orRecent(query))
	if err != nil {
		return api.Latency{}, err
	}
	latency, err := o.reader().Latency(ctx, filter)
	return api.Latency{
		Since: api.Time{Time: filter.Since}, Until: api.OptionalTime(filter.Until),
		Models: convert(latency.Models, func(model ledger.ModelLatency) api.ModelLatency {
			return api.ModelLatency{
				Model: cmp.Or(model.Model, api.NoModel), Calls: model.Calls, Errors: model.Errors, ErrorRate: float64(model.Errors) / float64(model.Calls),
				TimedCalls: model.TimedCalls, P50Ms: model.P50.Milliseconds(), P95Ms: model.P95.Milliseconds(),
			}
		}),
		MoreModels: latency.MoreModels, Standing: o.names().standing(latency.Standing),
	}, err
}
