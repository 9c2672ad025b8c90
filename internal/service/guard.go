package service

import (
	"cmp"
	"context"
	"slices"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
)

// guard is the store as one caller may read it: every question is cut to the caller's scope, and a reporter's
// spans lose their content. It embeds nothing, so a new kind of read does not compile until it has a rule here.
type guard struct {
	org    *Org
	access registry.Access
	store  ledger.Reader
}

// reader is the only way from an Org to stored spans.
func (o *Org) reader() ledger.Reader {
	return guard{org: o, access: o.caller.access, store: o.service.unguarded}
}

// narrow adds the scope to a filter.
func (g guard) narrow(ctx context.Context, filter ledger.Filter) (_ ledger.Filter, err error) {
	filter.OrganizationID = g.org.ID
	filter.ProjectID, filter.SourceID = cmp.Or(filter.ProjectID, g.access.ProjectID), cmp.Or(filter.SourceID, g.access.SourceID)
	if !g.access.Covers(filter.ProjectID, filter.SourceID) {
		return filter, g.org.errOutOfScope()
	}
	if !g.access.ByPeople() {
		return filter, nil
	}
	if filter.People, err = g.org.people(ctx); err != nil {
		return filter, err
	}
	filter.PeopleZone, filter.Matches = g.org.settings().TimeZone, slices.Clone(filter.Matches)
	if g.access.Team != "" {
		// A team that has gone from the directory keeps its name, and holds nobody.
		team, _ := filter.People.Team(g.access.Team)
		filter.Matches = append(filter.Matches, ledger.Match{By: ledger.ByTeam, Value: cmp.Or(team, g.access.Team)})
	}
	if g.access.User != "" {
		filter.Matches = append(filter.Matches, ledger.Match{By: ledger.ByUser, Value: g.access.User})
	}
	return filter, nil
}

func (o *Org) errOutOfScope() error {
	return registry.Errorf(ErrForbidden, "this %s sees only %s", o.caller.noun(), o.Reach().Words())
}

// ask narrows the filter of a query in place, and then reads.
func ask[Query, Answer any](ctx context.Context, g guard, query *Query, filter *ledger.Filter, read func(context.Context, Query) (Answer, error)) (answer Answer, err error) {
	if *filter, err = g.narrow(ctx, *filter); err != nil {
		return answer, err
	}
	return read(ctx, *query)
}

// standing keeps every reason for doubt, but not which trace it is about unless the scope surely holds that trace.
func (g guard) standing(s *ledger.Standing) {
	for i, caveat := range s.Caveats {
		if g.access.ByPeople() || !g.access.Covers(caveat.ProjectID, caveat.SourceID) {
			s.Caveats[i] = ledger.Caveat{Cause: caveat.Cause}
		}
	}
}

func (g guard) Spend(ctx context.Context, filter ledger.Filter, by ledger.Dimension) (ledger.Breakdown, error) {
	return g.Breakdown(ctx, ledger.BreakdownQuery{Filter: filter, By: []ledger.Dimension{by}})
}

func (g guard) Breakdown(ctx context.Context, query ledger.BreakdownQuery) (ledger.Breakdown, error) {
	query.HistoryDays = g.org.settings().HistoryDays
	answer, err := ask(ctx, g, &query, &query.Filter, g.store.Breakdown)
	if err == nil {
		err = g.noteTags(ctx, &answer.Standing, query.Filter, query.By...)
	}
	g.standing(&answer.Standing)
	return answer, err
}

func (g guard) Overview(ctx context.Context, query ledger.OverviewQuery) (ledger.Overview, error) {
	query.HistoryDays = g.org.settings().HistoryDays
	answer, err := ask(ctx, g, &query, &query.Filter, g.store.Overview)
	if err == nil {
		err = g.noteTags(ctx, &answer.Standing, query.Filter, query.StackBy)
	}
	g.standing(&answer.Standing)
	return answer, err
}

func (g guard) Runs(ctx context.Context, query ledger.RunQuery) (ledger.RunPage, error) {
	answer, err := ask(ctx, g, &query, &query.Filter, g.store.Runs)
	if err == nil {
		err = g.noteTags(ctx, &answer.Standing, query.Filter)
	}
	g.standing(&answer.Standing)
	return answer, err
}

func (g guard) Latency(ctx context.Context, filter ledger.Filter) (ledger.Latency, error) {
	answer, err := ask(ctx, g, &filter, &filter, g.store.Latency)
	if err == nil {
		err = g.noteTags(ctx, &answer.Standing, filter)
	}
	g.standing(&answer.Standing)
	return answer, err
}

func (g guard) Conversation(ctx context.Context, query ledger.ConversationQuery) (ledger.Conversation, error) {
	answer, err := ask(ctx, g, &query, &query.Filter, g.store.Conversation)
	answer.Spans = convert(answer.Spans, g.span)
	g.standing(&answer.Standing)
	return answer, err
}

func (g guard) Search(ctx context.Context, search ledger.Search) (ledger.SpanPage, error) {
	if len(search.Metadata) > 0 && !g.org.caller.SeesContent() {
		// Hits would tell what the metadata is.
		return ledger.SpanPage{}, registry.Errorf(ErrForbidden, "a %s cannot search by metadata: use a tag", g.org.caller.noun())
	}
	answer, err := ask(ctx, g, &search, &search.Filter, g.store.Search)
	if err == nil {
		err = g.noteTags(ctx, &answer.Standing, search.Filter)
	}
	answer.Spans = convert(answer.Spans, g.span)
	g.standing(&answer.Standing)
	return answer, err
}

// Windows has all that a source sent, which cannot be cut to a team or a person.
func (g guard) Windows(ctx context.Context, _, sourceID string) (ledger.Windows, error) {
	if g.access.ByPeople() || !g.access.Covers("", sourceID) {
		return ledger.Windows{}, g.org.errOutOfScope()
	}
	answer, err := g.store.Windows(ctx, g.org.ID, sourceID)
	g.standing(&answer.Standing)
	return answer, err
}

func (g guard) Latest(ctx context.Context, filter ledger.Filter, limit int) (ledger.TrailPage, error) {
	return ask(ctx, g, &filter, &filter, func(ctx context.Context, filter ledger.Filter) (ledger.TrailPage, error) {
		return g.store.Latest(ctx, filter, limit)
	})
}

func (g guard) After(ctx context.Context, filter ledger.Filter, after ledger.Position, limit int) (ledger.TrailPage, error) {
	return ask(ctx, g, &filter, &filter, func(ctx context.Context, filter ledger.Filter) (ledger.TrailPage, error) {
		return g.store.After(ctx, filter, after, limit)
	})
}

// Outline is cut after the trace has been judged whole. It passes over the parts that have nothing left.
func (g guard) Outline(ctx context.Context, query ledger.TraceQuery) (ledger.TraceOutline, error) {
	scope, err := g.narrow(ctx, ledger.Filter{})
	if err != nil {
		return ledger.TraceOutline{}, err
	}
	query.OrganizationID = g.org.ID
	outline, err := g.store.Outline(ctx, query)
	if err != nil || !g.access.Narrowed() {
		return outline, err
	}
	outside := func(span ledger.Outline) bool { return !scope.Admits(span.Event) }
	for outline.Spans = slices.DeleteFunc(outline.Spans, outside); len(outline.Spans) == 0 && outline.Next != nil; {
		query.After = outline.Next
		part, err := g.store.Outline(ctx, query)
		if err != nil {
			return ledger.TraceOutline{}, err
		}
		outline.Spans, outline.Next = slices.DeleteFunc(part.Spans, outside), part.Next
	}
	for _, span := range outline.Spans {
		if span.CopyOf != nil && !scope.Admits(span.CopyOf) {
			span.CopyOf = nil
		}
	}
	g.standing(&outline.Standing)
	return outline, nil
}

// EachSpan needs no scope, as events come from the guard's other reads alone.
func (g guard) EachSpan(ctx context.Context, events []*ledger.Event, visit func(int, ledger.Span) error) error {
	return g.store.EachSpan(ctx, events, func(i int, span ledger.Span) error { return visit(i, g.span(span)) })
}

func (g guard) MessageRecords(ctx context.Context, parents []*ledger.Event) (map[ledger.Position][]*ledger.Event, error) {
	scope, err := g.narrow(ctx, ledger.Filter{})
	if err != nil || !g.org.caller.SeesContent() {
		return nil, err
	}
	records, err := g.store.MessageRecords(ctx, parents)
	for parent, children := range records {
		records[parent] = slices.DeleteFunc(children, func(child *ledger.Event) bool { return !scope.Admits(child) })
	}
	return records, err
}

// span copies what a reporter may see into an empty span, so that whatever is not named here is left out.
func (g guard) span(span ledger.Span) ledger.Span {
	if g.org.caller.SeesContent() {
		return span
	}
	resource := ptrace.NewResourceSpans()
	scope := resource.ScopeSpans().AppendEmpty()
	scope.Scope().SetName(span.Scope.Scope().Name())
	body := scope.Spans().AppendEmpty()
	body.SetName(span.Body.Name())
	body.SetKind(span.Body.Kind())
	body.SetStartTimestamp(span.Body.StartTimestamp())
	body.SetEndTimestamp(span.Body.EndTimestamp())
	body.Status().SetCode(span.Body.Status().Code())
	return ledger.Span{Event: span.Event, Resource: resource, Scope: scope, Body: body}
}
