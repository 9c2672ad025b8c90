package query

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
)

// Runs implements ledger.ActivityReader.
func (r *Reader) Runs(ctx context.Context, query ledger.RunQuery) (ledger.RunPage, error) {
	if !query.Of.IsFine() {
		return ledger.RunPage{}, fmt.Errorf("there are no runs by %q", query.Of)
	}
	after, err := parsePlace(query.Page)
	if err != nil {
		return ledger.RunPage{}, err
	}
	events, err := r.liveEvents(ctx, query.Filter)
	if err != nil {
		return ledger.RunPage{}, err
	}
	c := contest{
		filter: query.Filter, by: []ledger.Dimension{query.Of},
		dearestFirst: query.DearestFirst, onlyFailed: query.OnlyFailed, after: after, limit: max(query.Limit, 1),
	}
	if query.Of == ledger.ByThread {
		c.only = sqltext.Conditions{summary.HasThread}
	}
	var page ledger.RunPage
	ranked, err := r.rank(ctx, events, c)
	if err == nil {
		page.Standing, err = r.standingOfSpans(ctx, events, query.Filter)
	}
	if err != nil || len(ranked.places) == 0 {
		return page, err
	}
	if ranked.entrants > uint64(len(ranked.places)) {
		page.Next = ranked.places[len(ranked.places)-1].pageToken()
	}
	runs, err := r.readRuns(ctx, events, query.Filter, query.Of, ranked.hash, ranked.events())
	for _, p := range ranked.places {
		page.Runs = append(page.Runs, runs[p.hash]...)
	}
	return page, err
}

// readRuns describes the traces or threads of some events, by the value of an expression.
func (r *Reader) readRuns(ctx context.Context, events eventSource, filter ledger.Filter, of ledger.Dimension, hash string, only sqltext.Conditions) (map[uint64][]ledger.Run, error) {
	d := dimensionOf(of, filter, sqltext.Tag)
	var firsts []string
	for _, named := range []string{actor, summary.AttributedCustomer, "service", dimensionOf(ledger.ByThread, filter, sqltext.Tag).of} {
		firsts = append(firsts, fmt.Sprintf("argMinIf(%[1]s, (event_time, span_id), %[1]s != '')", named))
	}
	query := withMillis + fmt.Sprintf(`SELECT any(%s), %s, min(millis), max(millis + toInt64(intDiv(duration_ns, 1000000))),
			argMin(action, (notEmpty(parent_span_id), event_time, span_id)), %s,
			argMin(project_id, (event_time, span_id, received_at)), argMin(source_id, (event_time, span_id, received_at)),
			arraySlice(arraySort(groupUniqArrayIf(target, counts_as = %d AND target != '')), 1, %d), uniqExact(trace_id), sum(%s)%s GROUP BY %s`,
		hash, d.fullValue(), strings.Join(firsts, ", "), ledger.ModelCall, ledger.MaxRunModels, strings.Join(summary.Terms(), "), sum("),
		events.from(slices.Concat(filterConditions(filter), only)), d.of)
	runs := map[uint64][]ledger.Run{}
	var run ledger.Run
	var key uint64
	var start, end int64
	targets := []any{&key, &run.ID, &start, &end, &run.Name, &run.User, &run.Customer, &run.Service, &run.Thread, &run.ProjectID, &run.SourceID, &run.Models, &run.Traces}
	return runs, r.db.Each(ctx, query, nil, append(targets, summary.Targets(&run.Totals)...), func() error {
		run.Start, run.End = time.UnixMilli(start).UTC(), time.UnixMilli(end).UTC()
		run.User, run.Customer = filter.People.PersonOf(run.User), ledger.Person(run.Customer)
		runs[key], run.Models = append(runs[key], run), nil
		return nil
	})
}

// Conversation implements ledger.ActivityReader.
func (r *Reader) Conversation(ctx context.Context, query ledger.ConversationQuery) (ledger.Conversation, error) {
	last, err := parsePageToken(query.Page)
	if err != nil {
		return ledger.Conversation{}, err
	}
	filter := query.Filter
	filter.Matches = append(slices.Clone(filter.Matches), ledger.Match{By: ledger.ByThread, Value: query.Thread})
	events, err := r.liveEvents(ctx, filter)
	if err != nil {
		return ledger.Conversation{}, err
	}
	var conversation ledger.Conversation
	runs, err := r.readRuns(ctx, events, filter, ledger.ByThread, "toUInt64(0)", nil)
	if err == nil {
		conversation.Standing, err = r.standingOfSpans(ctx, events, filter)
	}
	if err != nil || len(runs) == 0 {
		return conversation, err
	}
	conversation.Run = runs[0][0]
	where, limit := filterConditions(filter), max(query.Limit, 1)
	if last != nil {
		before := withMillis + "SELECT sum(" + eventSpend + ")" + events.from(append(slices.Clone(where), last.compare("<=")))
		if err := r.db.QueryRow(ctx, before, nil, &conversation.SpentBefore.Decimal); err != nil {
			return conversation, err
		}
		where = append(where, last.compare(">"))
	}
	hits, err := r.findHits(ctx, events, where, forward, limit+1)
	if err != nil {
		return conversation, err
	}
	if len(hits) > limit {
		hits, conversation.Next = hits[:limit], hits[limit-1].pageToken()
	}
	conversation.Spans, err = r.spansAt(ctx, hits)
	return conversation, err
}
