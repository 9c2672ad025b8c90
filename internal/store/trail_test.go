package store_test

import (
	"fmt"
	"io"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/ledger"
)

func TestTrail(t *testing.T) {
	t.Parallel()
	onEachLayout(t, map[string]func(*testing.T, *site){
		"pages in order of receipt":     pagesInOrder,
		"waits for an insert under way": waitsForAnInsert,
		"covers the registry":           coversTheRegistry,
		"has no write that broke off":   failsWhenAConnectionEnds,
	})
}

func (s *site) readAll(t *testing.T, after ledger.Position, limit int) (all []ledger.Event, next ledger.Position) {
	t.Helper()
	for {
		page, err := s.db.After(t.Context(), s.filter(), after, limit)
		require.NoError(t, err)
		if all, after = append(all, page.Events...), page.Next; len(page.Events) < limit {
			return all, after
		}
	}
}

func pagesInOrder(t *testing.T, s *site) {
	events := s.events(150)
	s.write(t, events[:100]...)
	for range 2 {
		s.write(t, events[:100]...)
		s.total(t)
	}
	s.write(t, events[90:]...)
	s.write(t, events...)

	all, end := s.readAll(t, ledger.Position{}, 40)
	assert.Equal(t, idsOf(events), idsOf(all))
	for _, limit := range []int{1, 60, 200} {
		latest, err := s.db.Latest(t.Context(), s.filter(), limit)
		require.NoError(t, err)
		assert.Equal(t, idsOf(events[max(0, 150-limit):]), idsOf(latest.Events))
	}
	more, _ := s.readAll(t, end, 40)
	assert.Empty(t, more)
}

func TestTheLatestEventsMayBeOfAnyAge(t *testing.T) {
	t.Parallel()
	s := startSite(t, chosenLayout())
	s.db.StopBackground()
	s.other.StopBackground()
	events := s.events(12)
	for i, age := range []time.Duration{48 * time.Hour, time.Hour, time.Second} {
		require.NoError(t, s.db.WriteAt(t.Context(), s.traces(events[4*i:4*i+4]...), time.Now().Add(-age)))
	}
	for _, limit := range []int{3, 4, 5, 10, 20} {
		latest, err := s.db.Latest(t.Context(), s.filter(), limit)
		require.NoError(t, err)
		assert.Equal(t, idsOf(events[max(0, 12-limit):]), idsOf(latest.Events), limit)
	}
}

func waitsForAnInsert(t *testing.T, s *site) {
	slow, fast := s.events(4), s.events(4)
	var early []ledger.Event
	var cursor ledger.Position
	require.NoError(t, s.other.WriteHalfway(t.Context(), s.traces(slow...), func() error {
		s.write(t, fast...)
		early, cursor = s.readAll(t, cursor, 100)
		assert.Equal(t, uint64(4), s.total(t).Events, "totals do not wait")
		return nil
	}))
	assert.Empty(t, early)
	late, _ := s.readAll(t, cursor, 100)
	assert.Equal(t, idsOf(slices.Concat(slow, fast)), idsOf(late))
}

func failsWhenAConnectionEnds(t *testing.T, s *site) {
	err := s.db.WriteHalfway(t.Context(), s.traces(s.events(4)...), func() error { return fmt.Errorf("read: %w", io.EOF) })
	assert.ErrorContains(t, err, "read: EOF")
	assert.Zero(t, s.total(t).Events)
}

func coversTheRegistry(t *testing.T, s *site) {
	_, before := s.readAll(t, ledger.Position{}, 100)
	change := ledger.Change{OrganizationID: s.org, Kind: "key", SubjectID: "?", Action: "create", Actor: `a'b\`, Body: `{"$1":"@x {y:String}"}`}
	require.NoError(t, s.other.AppendChange(t.Context(), change))
	_, after := s.readAll(t, before, 100)

	changes, err := s.db.Changes(t.Context())
	require.NoError(t, err)
	require.Len(t, changes, 1)
	change.Position = changes[0].Position
	assert.Equal(t, change, changes[0])
	assert.Equal(t, []int{1, -1}, []int{change.Position.Compare(before), change.Position.Compare(after)})
}
