package related

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// Outcome is how much of what a strand's verdicts depend on was read.
type Outcome uint8

// The outcomes.
const (
	Complete Outcome = iota
	// Unpaired lacks some traces that may have copies of its calls, as they are too large.
	Unpaired
	// Deferred did not fit in the allowance.
	Deferred
	// TooLarge is past ledger.MaxJudged.
	TooLarge
)

// Judgeable reports whether the strand's own trace was read, with all else that ever will be.
func (o Outcome) Judgeable() bool { return o <= Unpaired }

// Allowance is how many more events may be read for each scope.
type Allowance map[ledger.Scope]uint64

// Request asks for all that the verdicts of some traces depend on.
type Request struct {
	Seeds   []Strand
	Horizon int64
	// Index has what is known of it already, and gains the rest.
	Index     Index
	Allowance Allowance
	// Force has a lone seed make do with what fits, and never be Deferred.
	Force bool
	// Crowded has pair keys that are known to be past ledger.MaxCopies, to spare their look-up.
	Crowded map[Strand]bool
	// NewCalls spares the look-up of more of them.
	NewCalls NewCalls
}

// Neighbourhood is the traces of some seeds, and those that have copies of their calls. Its memory is reused from one Load to the next.
type Neighbourhood struct {
	Set
	// Seeds is in the order of the request's.
	Seeds []Seed

	Request
	// admitted has the traces and the pair keys that are paid for, and skipped the strands of them that are too large.
	admitted, skipped map[Strand]bool
	// decided has the traces and the pair keys of the seeds that can be judged.
	decided map[Strand]bool
}

// Seed is a strand with what was found of it.
type Seed struct {
	Strand
	Outcome Outcome
	// Partners lists other scopes that share its trace or its calls.
	Partners []ledger.Scope
	// Expired is set where some events that it depends on are gone, and Crowded where one of its pair keys is past ledger.MaxCopies.
	Expired, Crowded bool
	keys             []Strand
}

// Decides reports whether all was read that an event's verdict depends on, given the key of its call.
func (n *Neighbourhood) Decides(event *ledger.Event, pairKey uint64) bool {
	organization := event.Scope().Organization()
	return n.decided[Strand{ledger.TraceKey(event.TraceID), organization}] || pairKey != 0 && n.decided[Strand{pairKey, organization}]
}

var errUnderestimated = errors.New("there are far more events than the index says")

// Load reads the seeds' traces, then finds the copies of their calls, and then reads the traces of those. Small traces go first.
func (n *Neighbourhood) Load(ctx context.Context, db *conn.Conn, request Request) error {
	n.reset()
	n.Request, n.Seeds = request, make([]Seed, len(request.Seeds))
	n.admitted, n.skipped, n.decided = map[Strand]bool{}, map[Strand]bool{}, map[Strand]bool{}
	keys, bySize := make([]uint64, len(n.Seeds)), make([]*Seed, len(n.Seeds))
	for i, strand := range request.Seeds {
		n.Seeds[i].Strand, keys[i], bySize[i] = strand, strand.Key, &n.Seeds[i]
	}
	if err := n.Index.LookUp(ctx, db, keys, n.Horizon); err != nil {
		return err
	}
	size := func(s *Seed) (events uint64) {
		for _, h := range n.Index[s.Key] {
			events += h.Events
		}
		return events
	}
	slices.SortStableFunc(bySize, func(a, b *Seed) int { return cmp.Compare(size(a), size(b)) })

	err := n.readOwnTraces(ctx, db, bySize)
	if err == nil {
		err = n.readCopies(ctx, db, slices.DeleteFunc(bySize, func(s *Seed) bool { return !s.Outcome.Judgeable() }))
	}
	for i := range n.Seeds {
		switch seed := &n.Seeds[i]; {
		case !seed.Outcome.Judgeable():
		case errors.Is(err, errUnderestimated) && n.Force:
			seed.Outcome = TooLarge
		case err != nil:
			seed.Outcome = Deferred
		default:
			n.decided[seed.whole()] = true
			for _, key := range seed.keys {
				n.decided[key] = true
			}
		}
	}
	if errors.Is(err, errUnderestimated) {
		return nil
	}
	return err
}

func (n *Neighbourhood) readOwnTraces(ctx context.Context, db *conn.Conn, seeds []*Seed) error {
	traces := newReading()
	for _, seed := range seeds {
		seed.Partners = n.Index.Partners(seed.Strand)
		if n.Index.Own(seed.Strand).Events > ledger.MaxJudged {
			seed.Outcome = TooLarge
		} else {
			n.admitTrace(seed, seed.whole(), traces)
		}
	}
	return n.read(ctx, db, traces)
}

// reading gathers the keys for one query.
type reading struct {
	ids             []uint64
	inserts         Inserts
	events, largest uint64
}

func newReading() *reading { return &reading{inserts: Inserts{}} }

// pay charges a seed's scope for some holdings, and notes in the seed where it cannot.
func (n *Neighbourhood) pay(seed *Seed, h Holding) bool {
	switch {
	case h.Events <= n.Allowance[seed.Scope]:
		n.Allowance[seed.Scope] -= h.Events
		return true
	case n.Force:
		seed.Outcome = Unpaired
	default:
		seed.Outcome = Deferred
	}
	return false
}

func (r *reading) add(whole Strand, h Holding) {
	r.ids, r.events, r.largest = append(r.ids, whole.ID()), r.events+h.Events, max(r.largest, h.Events)
	r.inserts.Add(h.Inserts...)
}

// admitTrace takes all of a trace in the organization, but for its strands that are too large.
func (n *Neighbourhood) admitTrace(seed *Seed, whole Strand, into *reading) {
	holdings := n.Index.Beside(whole)
	seed.Expired = seed.Expired || slices.ContainsFunc(holdings, func(h Holding) bool { return h.Expired })
	if n.admitted[whole] {
		return
	}
	leaveOut := func(unwanted func(Holding) bool) Holding {
		for _, h := range holdings {
			if h.Scope != 0 && unwanted(h) {
				n.skipped[Strand{whole.Key, h.Scope}] = true
			}
		}
		if len(n.skipped) == 0 {
			return Sum(holdings)
		}
		return Sum(slices.DeleteFunc(slices.Clone(holdings), func(h Holding) bool { return n.skipped[Strand{whole.Key, h.Scope}] }))
	}
	taken := leaveOut(func(h Holding) bool { return n.Index.Own(Strand{whole.Key, h.Scope}).Events > ledger.MaxJudged })
	if !n.pay(seed, taken) {
		if !n.Force || whole != seed.whole() {
			return
		}
		taken = leaveOut(func(h Holding) bool { return h.Scope != seed.Scope })
		n.Allowance[seed.Scope] -= min(taken.Events, n.Allowance[seed.Scope])
	}
	n.admitted[whole] = true
	into.add(whole, taken)
}

const (
	// underestimate is how many more events than the index says may be read. Format 1 kept no count.
	underestimate = 50_000
	// manyVersions is the size of a trace from which ClickHouse had better drop the old versions of rows.
	manyVersions = 1_000
)

func (n *Neighbourhood) read(ctx context.Context, db *conn.Conn, traces *reading) error {
	limit := len(n.Events) + int(traces.events) + underestimate
	if n.Force {
		limit += ledger.MaxJudged
	}
	n.Events, n.Rows = slices.Grow(n.Events, int(traces.events)), slices.Grow(n.Rows, int(traces.events))
	table := db.Table("event_store")
	if traces.largest > manyVersions {
		table += " FINAL"
	}
	where := sqltext.Conditions{sqltext.ReceivedAtAny(traces.inserts)}
	if len(n.skipped) > 0 {
		where = append(where, StrandID+" NOT IN ("+sqltext.Numbers(IDs(slices.Collect(maps.Keys(n.skipped))))+")")
	}
	for ids := range slices.Chunk(traces.ids, keysPerQuery) {
		query := fmt.Sprintf("SELECT %s FROM %s WHERE %s AND %s IN (%s)",
			rows.EventColumns+rows.HashColumns, table, where, wholeID(sqltext.TraceKey), sqltext.Numbers(ids))
		err := EachEvent(ctx, db, query, func(row *rows.StoredEvent) error {
			if len(n.Events) > limit {
				return errUnderestimated
			}
			return n.Add(row)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// IDs lists the IDs of some strands.
func IDs(strands []Strand) []uint64 {
	ids := make([]uint64, len(strands))
	for i, strand := range strands {
		ids[i] = strand.ID()
	}
	return ids
}
