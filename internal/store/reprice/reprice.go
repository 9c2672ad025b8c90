// Package reprice works the estimates of stored events out again, and with them the verdicts that go by price.
package reprice

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/pricing"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/settle"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/stretch"
	"github.com/spanledger/spanledger/internal/store/summary"
)

const (
	eventsPerStep = 20_000
	// maxRounds bounds the chase after traces that settlement keeps rewriting.
	maxRounds     = 6
	settleTimeout = 2 * time.Minute
)

// SpanReader reads the spans of some events, but for those that have expired.
type SpanReader interface {
	EachSpan(ctx context.Context, events []*ledger.Event, visit func(int, ledger.Span) error) error
}

// Repricer implements ledger.Repricer.
type Repricer struct {
	db      *conn.Conn
	settler *settle.Settler
	spans   SpanReader
	// StepSize is the events of one step.
	StepSize uint64
}

// New returns a Repricer, which has settler catch up before each step.
func New(db *conn.Conn, settler *settle.Settler, spans SpanReader) *Repricer {
	return &Repricer{db: db, settler: settler, spans: spans, StepSize: eventsPerStep}
}

// step reprices the events of one organization in a stretch of receipts.
type step struct {
	*Repricer
	ledger.RepriceQuery
	summary.Slice
	began time.Time

	// due has the events whose price changes or may, until they are dealt with.
	due map[ledger.Position]struct{}
	// billing has what was read from the spans of an earlier format.
	billing map[ledger.Position]string
	// trusted has the events whose stored verdict has been found to follow from the events that can be read.
	trusted map[ledger.Position]bool
	changes map[ledger.Position]*change

	ledger.Repricing
}

// change is what an event added to the totals when the step began, and what it adds now.
type change struct {
	model         string
	before, after ledger.Figures
}

// Reprice implements ledger.Repricer.
func (r *Repricer) Reprice(ctx context.Context, query ledger.RepriceQuery) (ledger.Repricing, error) {
	s := step{
		Repricer: r, RepriceQuery: query, due: map[ledger.Position]struct{}{}, billing: map[ledger.Position]string{},
		trusted: map[ledger.Position]bool{}, changes: map[ledger.Position]*change{},
	}
	err := s.take(ctx)
	s.Models = s.byModel()
	return s.Repricing, err
}

func (s *step) take(ctx context.Context) error {
	view, err := s.settled(ctx)
	if err != nil {
		return err
	}
	left, err := stretch.Left(s.Cursor, view)
	if err != nil {
		return err
	}
	if s.began = time.Unix(0, view.Now); s.Cursor == "" {
		if s.CompleteFrom, err = s.completeFrom(ctx); err != nil {
			return err
		}
	}
	share, err := stretch.Take(ctx, s.db, left, s.condition(), s.StepSize)
	if err != nil {
		return err
	}
	s.Slice, s.Next, s.Remaining = share.Slice, share.Next, share.Remaining
	seeds, err := s.findSeeds(ctx)
	for round := 0; err == nil && len(seeds) > 0 && round < maxRounds; round++ {
		seeds, err = s.revise(ctx, seeds, round == 1)
	}
	s.Unjudged = uint64(len(s.due))
	return err
}

// settled outwaits a slow insert or replica: only at a horizon past its own writes can a round be sure of them.
func (s *step) settled(ctx context.Context) (settle.View, error) {
	for deadline := time.Now().Add(settleTimeout); ; time.Sleep(time.Second / 4) {
		view, err := s.settler.Settle(ctx, ledger.Filter{OrganizationID: s.OrganizationID})
		if err != nil || !view.Behind {
			return view, err
		}
		if time.Now().After(deadline) {
			return view, conn.Unavailable(fmt.Errorf("settlement has only come as far as %s", view.SettledThrough))
		}
	}
}

// condition selects the events that reaches and pricing.GoesByPrice may accept.
func (s *step) condition() string {
	const namesModel = "(event_type = '" + ledger.APICall + "' AND call_kind = 0)"
	return fmt.Sprintf(`organization_id = %s AND NOT is_repeat AND %s + intDiv(duration_ns, 1000000) * %s >= %d AND (%[3]s
		OR tokens_input + input_apart + tokens_output + output_apart > 0 AND (cost_nanos = 0 OR tokens_cache_read + tokens_cache_write > 0))`,
		sqltext.Text(s.OrganizationID), summary.EventMillis, namesModel, s.Since.UnixMilli())
}

// reaches takes in a span that began earlier if it names the model of calls that may not have.
func (s *step) reaches(e *ledger.Event) bool {
	millis := e.Time.UnixMilli()
	if e.Type == ledger.APICall && e.Call == ledger.NoCall {
		millis += int64(e.DurationNs / 1e6)
	}
	expires := e.Position.Time().Add(time.Duration(e.RetentionDays) * 24 * time.Hour)
	return millis >= s.Since.UnixMilli() && expires.After(s.began) && pricing.GoesByPrice(e)
}

// findSeeds gives the traces in which the step changes an event's own price, or in which one has its price from another.
func (s *step) findSeeds(ctx context.Context) ([]related.Strand, error) {
	var events []ledger.Event
	query := fmt.Sprintf("SELECT %s FROM %s FINAL WHERE %s AND %s AND %s",
		rows.EventColumns, s.db.Table("event_store"), s.Condition(), s.condition(), sqltext.Unexpired)
	err := related.EachEvent(ctx, s.db, query, func(row *rows.StoredEvent) error {
		events = append(events, row.Event)
		return nil
	})
	if err == nil {
		err = s.recoverBilling(ctx, events, s.Slice)
	}
	if err != nil {
		return nil, err
	}
	s.Checked = uint64(len(events))
	seeds := map[related.Strand]struct{}{}
	for i := range events {
		stored, e := events[i], &events[i]
		switch {
		case !s.price(e):
			s.Unknown++
		case e.InheritedModel != "" || !samePrice(e, &stored):
			s.due[e.Position], seeds[strandOf(e)] = struct{}{}, struct{}{}
		}
	}
	return slices.Collect(maps.Keys(seeds)), nil
}

func (s *step) price(e *ledger.Event) bool {
	if text, recovered := s.billing[e.Position]; recovered {
		e.Billing = text
	}
	return s.Prices.Reprice(e)
}

func samePrice(a, b *ledger.Event) bool {
	return a.Usage == b.Usage && a.Doubt == b.Doubt && a.PriceCard == b.PriceCard
}

func strandOf(e *ledger.Event) related.Strand {
	return related.Strand{Key: ledger.TraceKey(e.TraceID), Scope: e.Scope()}
}

func (s *step) byModel() []ledger.ModelRepricing {
	models := map[string]ledger.ModelRepricing{}
	totalsOf := func(f ledger.Figures) ledger.Totals {
		return (&ledger.Event{Verdict: ledger.Verdict{Booking: ledger.BookedHere, Booked: f}}).Totals()
	}
	for _, c := range s.changes {
		if c.before != c.after {
			m := models[c.model]
			m.Model = c.model
			m.Before.Add(totalsOf(c.before))
			m.After.Add(totalsOf(c.after))
			models[c.model] = m
		}
	}
	return slices.SortedFunc(maps.Values(models), func(a, b ledger.ModelRepricing) int { return strings.Compare(a.Model, b.Model) })
}
