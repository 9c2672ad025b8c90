package related

import (
	"context"
	"fmt"
	"slices"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// readCopies adds the traces that share a pair key with a seed's.
func (n *Neighbourhood) readCopies(ctx context.Context, db *conn.Conn, seeds []*Seed) error {
	keysOf, read, crowded := map[Strand][]Strand{}, map[Strand]uint64{}, map[Strand]bool{}
	var keys []uint64
	for i := range n.Events {
		if event := &n.Events[i]; event.PairKey != 0 {
			key := Strand{event.PairKey, event.Scope()}
			trace := Strand{ledger.TraceKey(event.TraceID), key.Scope}.whole()
			if n.Crowded[key] {
				crowded[trace] = true
				continue
			}
			if n.NewCalls.isLone(event) {
				continue
			}
			keysOf[trace], keys = append(keysOf[trace], key.whole()), append(keys, key.Key)
			read[key.whole()]++
		}
	}
	if err := n.Index.LookUp(ctx, db, keys, n.Horizon); err != nil {
		return err
	}
	holders, err := findHolders(ctx, db, n.admitKeys(seeds, keysOf, read))
	if err != nil {
		return err
	}
	// The traces that were read may hold copies too, and those have been admitted.
	keys = keys[:0]
	for _, strands := range holders {
		for _, strand := range strands {
			keys = append(keys, strand.Key)
		}
	}
	if err := n.Index.LookUp(ctx, db, keys, n.Horizon); err != nil {
		return err
	}
	// Many seeds may share a key, so what its traces come to is worked out once for each scope.
	traces, byKey := newReading(), map[Strand]*Seed{}
	for _, seed := range seeds {
		seed.Crowded = seed.Crowded || crowded[seed.whole()]
		for _, key := range seed.keys {
			if seed.Outcome == Deferred {
				break
			}
			own := Strand{key.Key, seed.Scope}
			if byKey[own] == nil {
				byKey[own] = n.admitHolders(own, holders[key], traces)
			}
			seed.Outcome, seed.Expired = max(seed.Outcome, byKey[own].Outcome), seed.Expired || byKey[own].Expired
		}
	}
	return n.read(ctx, db, traces)
}

// admitHolders takes the traces that have a pair key, at the cost of the key's scope.
func (n *Neighbourhood) admitHolders(key Strand, holders []Strand, into *reading) *Seed {
	found := &Seed{Strand: key}
	for _, holder := range holders {
		if n.admitTrace(found, holder.whole(), into); found.Outcome == Deferred {
			break
		}
		if n.skipped[holder] {
			found.Outcome = Unpaired
		}
	}
	return found
}

// admitKeys gives each seed its pair keys that have several events, and returns those of which some are still unread.
func (n *Neighbourhood) admitKeys(seeds []*Seed, keysOf map[Strand][]Strand, read map[Strand]uint64) *reading {
	unread, sums := newReading(), map[Strand]Holding{}
	for _, seed := range seeds {
		had := map[Strand]bool{}
		for _, key := range keysOf[seed.whole()] {
			held, known := sums[key]
			if !known {
				if held = Sum(n.Index.Beside(key)); held.Events > 1 {
					sums[key] = held
				}
			}
			seed.Expired = seed.Expired || held.Expired
			seed.Crowded = seed.Crowded || held.MayPair() && held.Events > ledger.MaxCopies
			if had[key] || !held.MayPair() || held.Events > ledger.MaxCopies {
				continue
			}
			had[key], seed.keys = true, append(seed.keys, key)
			for _, partner := range n.Index.Partners(Strand{key.Key, seed.Scope}) {
				if !slices.Contains(seed.Partners, partner) {
					seed.Partners = append(seed.Partners, partner)
				}
			}
			if seed.Outcome != Deferred && !n.admitted[key] && held.Events != read[key] && n.pay(seed, held) {
				n.admitted[key] = true
				unread.add(key, held)
			}
		}
	}
	return unread
}

// findHolders lists the strands of traces that have each of some pair keys.
func findHolders(ctx context.Context, db *conn.Conn, keys *reading) (map[Strand][]Strand, error) {
	holders := map[Strand][]Strand{}
	for ids := range slices.Chunk(keys.ids, keysPerQuery) {
		err := EachHolder(ctx, db, sqltext.Conditions{
			sqltext.ReceivedAtAny(keys.inserts), wholeID("pair_key") + " IN (" + sqltext.Numbers(ids) + ")",
		}, func(pairKey uint64, trace Strand) {
			key := Strand{pairKey, trace.Scope}.whole()
			holders[key] = append(holders[key], trace)
		})
		if err != nil {
			return nil, err
		}
	}
	return holders, nil
}

// EachHolder visits each pair key of some events, with the strand of each trace that has it.
func EachHolder(ctx context.Context, db *conn.Conn, where sqltext.Conditions, visit func(pairKey uint64, trace Strand)) error {
	var pairKey uint64
	var trace Strand
	query := fmt.Sprintf("SELECT DISTINCT pair_key, %s, %s FROM %s WHERE pair_key != 0 AND %s", sqltext.TraceKey, sqltext.Scope, db.Table("event_store"), where)
	return db.Each(ctx, query, nil, []any{&pairKey, &trace.Key, (*uint64)(&trace.Scope)}, func() error {
		visit(pairKey, trace)
		return nil
	})
}
