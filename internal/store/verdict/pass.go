package verdict

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/backlog"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// Every reader waits for a pass, so its work is bounded by what is new, whatever that belongs to. The rest goes to the backlog.
const (
	// LargeTrace is the number of deliveries past which a trace always goes there.
	LargeTrace = 1_000
	// A pass reads baseAllowance events for a project or source, and perNewEvent more for each that it sent.
	baseAllowance, perNewEvent = 20_000, 4
	// A round that has leastRound of the seeds' events ends with an insert. fullRound bounds those that are in memory at once.
	leastRound, fullRound = 8_192, 20_480
)

// pass is the judging of the rows received in (after, horizon].
type pass struct {
	db             *conn.Conn
	after, horizon int64
	index          related.Index
	newCalls       related.NewCalls
	crowded        map[related.Strand]bool

	// seeds has the strands to judge, with the other scopes that share their calls.
	seeds map[related.Strand][]ledger.Scope
	// known has the entries of strands that were set aside before, and aside what is known of those that are now.
	known, aside map[related.Strand]*backlog.Entry
}

// Revise judges the traces that the rows received in (after, horizon] bear on, or leaves them to the backlog. Either way
// their repeats are marked. hasBacklog may be false only if that table is empty. It adds to revised the inserts with changed verdicts.
func Revise(ctx context.Context, db *conn.Conn, after, horizon int64, hasBacklog bool, revised related.Inserts) error {
	p := pass{
		db: db, after: after, horizon: horizon,
		seeds: map[related.Strand][]ledger.Scope{}, known: map[related.Strand]*backlog.Entry{}, aside: map[related.Strand]*backlog.Entry{},
	}
	if err := p.findRevisited(ctx, hasBacklog); err != nil {
		return err
	}
	if err := p.findSeeds(ctx); err != nil {
		return err
	}
	if err := p.judgeSeeds(ctx, revised); err != nil {
		return err
	}
	return p.setAside(ctx)
}

func (p *pass) findRevisited(ctx context.Context, hasBacklog bool) (err error) {
	passedOver := ""
	if hasBacklog {
		passedOver = backlog.SetAside(p.db)
		if p.crowded, err = backlog.Crowded(ctx, p.db); err != nil {
			return err
		}
	}
	if p.index, p.newCalls, err = related.Revisited(ctx, p.db, p.after, p.horizon, LargeTrace, passedOver); err != nil || !hasBacklog {
		return err
	}
	// This comes second, so that a strand which another collector sets aside meanwhile is in one list or both.
	entries, err := backlog.Describe(ctx, p.db, related.NewKeys(p.db, p.after, p.horizon), passedOver)
	for _, entry := range entries {
		entry.Large, entry.Closed = !entry.IsCall, entry.IsCall
		p.known[entry.Strand] = &entry
	}
	return err
}

func (p *pass) findSeeds(ctx context.Context) error {
	var pairKeys []uint64
	for key, holdings := range p.index {
		for _, h := range holdings {
			strand := related.Strand{Key: key, Scope: h.Scope}
			if h.Scope == 0 || slices.Max(h.Inserts) <= p.after || p.known[strand] != nil {
				continue
			}
			switch all := related.Sum(p.index.Beside(strand)); {
			case !all.MayPair():
			case h.Roles&rows.OfCall != 0 && all.Events > ledger.MaxCopies:
				p.aside[strand] = &backlog.Entry{Closed: true}
			case h.Roles&rows.OfCall == 0 && p.index.Own(strand).Events > LargeTrace:
				p.aside[strand] = &backlog.Entry{Large: true, Partners: p.index.Partners(strand)}
			case all.Requests == 1:
			case h.Roles&rows.OfCall != 0:
				pairKeys = append(pairKeys, key)
			default:
				p.seeds[strand] = nil
			}
		}
	}
	if err := p.findFormat1Seeds(ctx); err != nil {
		return err
	}
	for keys := range slices.Chunk(pairKeys, strandsPerQuery) {
		where := sqltext.Conditions{sqltext.ReceivedBetween(p.after, p.horizon), "pair_key IN (" + sqltext.Numbers(keys) + ")"}
		if err := related.EachHolder(ctx, p.db, where, p.addHolder); err != nil {
			return err
		}
	}
	return nil
}

// addHolder takes a trace with a new event whose call may have a copy.
func (p *pass) addHolder(pairKey uint64, trace related.Strand) {
	partners := p.index.Partners(related.Strand{Key: pairKey, Scope: trace.Scope})
	if entry := cmp.Or(p.known[trace], p.aside[trace]); entry != nil {
		entry.Partners = union(entry.Partners, partners)
	} else {
		p.seeds[trace] = union(p.seeds[trace], partners)
	}
}

// findFormat1Seeds serves the rows that format 1 stored and did not settle, whose scope the index does not know.
func (p *pass) findFormat1Seeds(ctx context.Context) error {
	var keys []uint64
	for key, holdings := range p.index {
		if slices.ContainsFunc(holdings, func(h related.Holding) bool { return h.Scope == 0 && slices.Max(h.Inserts) > p.after }) {
			keys = append(keys, key)
		}
	}
	for some := range slices.Chunk(keys, strandsPerQuery) {
		var s related.Strand
		query := fmt.Sprintf("SELECT DISTINCT %s, %s FROM %s AND key IN (%s)",
			sqltext.TraceKey, sqltext.Scope, related.NewKeys(p.db, p.after, p.horizon), sqltext.Numbers(some))
		err := p.db.Each(ctx, query, nil, []any{&s.Key, (*uint64)(&s.Scope)}, func() error {
			if p.known[s] == nil && p.aside[s] == nil {
				p.seeds[s] = nil
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *pass) judgeSeeds(ctx context.Context, revised related.Inserts) error {
	if len(p.seeds) == 0 {
		return nil
	}
	allowance, err := p.allowance(ctx)
	if err != nil {
		return err
	}
	var judge Judge
	for _, round := range p.rounds() {
		err := judge.Hear(ctx, p.db, related.Request{
			Seeds: round, Horizon: p.horizon, Index: p.index, Allowance: allowance, Crowded: p.crowded, NewCalls: p.newCalls,
		})
		if err == nil {
			err = judge.Store(ctx, p.db, p.after, revised)
		}
		if err != nil {
			return err
		}
		for _, seed := range judge.Seeds {
			if seed.Outcome != related.Complete {
				p.aside[seed.Strand] = &backlog.Entry{
					Large: p.index.Own(seed.Strand).Events > LargeTrace, Partners: union(seed.Partners, p.seeds[seed.Strand]),
				}
			}
		}
	}
	return nil
}

func (p *pass) allowance(ctx context.Context) (related.Allowance, error) {
	allowance := related.Allowance{}
	var scope, events uint64
	query := fmt.Sprintf("SELECT %s AS scope, count() FROM %s WHERE %s GROUP BY scope",
		sqltext.Scope, p.db.Table("event_store"), sqltext.ReceivedBetween(p.after, p.horizon))
	return allowance, p.db.Each(ctx, query, nil, []any{&scope, &events}, func() error {
		allowance[ledger.Scope(scope)] = baseAllowance + perNewEvent*events
		return nil
	})
}

// rounds cuts the seeds in the order of their arrival, so that each round reads few inserts.
func (p *pass) rounds() (cut [][]related.Strand) {
	type sized struct {
		related.Strand
		first, last int64
		events      uint64
	}
	var seeds []sized
	for strand := range maps.Keys(p.seeds) {
		seed := sized{Strand: strand, first: p.horizon, events: 1}
		for _, h := range p.index[strand.Key] {
			seed.first, seed.last = min(seed.first, slices.Min(h.Inserts)), max(seed.last, slices.Max(h.Inserts))
			seed.events += h.Events
		}
		seeds = append(seeds, seed)
	}
	slices.SortFunc(seeds, func(a, b sized) int {
		return cmp.Or(cmp.Compare(a.last, b.last), cmp.Compare(a.first, b.first), cmp.Compare(a.Key, b.Key))
	})
	var round []related.Strand
	var events uint64
	for i, seed := range seeds {
		round, events = append(round, seed.Strand), events+seed.events
		if i == len(seeds)-1 || events >= fullRound || events >= leastRound && seeds[i+1].last != seed.last {
			cut, round, events = append(cut, round), nil, 0
		}
	}
	return cut
}

func union(a, b []ledger.Scope) []ledger.Scope {
	all := slices.Concat(a, b)
	slices.Sort(all)
	return slices.Compact(all)
}
