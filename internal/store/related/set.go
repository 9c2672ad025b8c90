// Package related reads events together with those that their verdicts depend on, within a given amount of work.
package related

import (
	"context"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/rows"
)

// Set holds the latest version of some events, each once. Its zero value is empty.
type Set struct {
	Events []ledger.Event
	// Rows has the rest of each event's row.
	Rows    []Row
	indexOf map[ledger.Position]int
}

// Row is what event_store holds beside an event.
type Row struct {
	Hashes  rows.Hashes
	Version uint64
	Rules   uint8
}

func (s *Set) reset() {
	s.Events, s.Rows = s.Events[:0], s.Rows[:0]
	clear(s.indexOf)
}

// Find returns the index of the event at a position.
func (s *Set) Find(position ledger.Position) (i int, ok bool) {
	i, ok = s.indexOf[position]
	return i, ok
}

// Add keeps a row unless the set has a later version of it.
func (s *Set) Add(stored *rows.StoredEvent) error {
	if s.indexOf == nil {
		s.indexOf = map[ledger.Position]int{}
	}
	row := Row{stored.Hashes, stored.Version, stored.Rules}
	i, known := s.indexOf[stored.Position]
	switch {
	case !known:
		s.indexOf[stored.Position] = len(s.Events)
		s.Events, s.Rows = append(s.Events, stored.Event), append(s.Rows, row)
	case row.Version > s.Rows[i].Version:
		s.Events[i], s.Rows[i] = stored.Event, row
	}
	return nil
}

// EachEvent runs a query of rows.EventColumns.
func EachEvent(ctx context.Context, db *conn.Conn, query string, visit func(*rows.StoredEvent) error) error {
	var row rows.StoredEvent
	return db.Each(ctx, query, nil, row.EventTargets(), func() error {
		if err := row.Finish(); err != nil {
			return err
		}
		return visit(&row)
	})
}
