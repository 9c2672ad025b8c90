package store_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/ledger"
)

func TestTrailRecords(t *testing.T) {
	t.Parallel()
	onEachLayout(t, map[string]func(*testing.T, *site){"they are under the horizon, once each, and erasable": func(t *testing.T, s *site) {
		once := ledger.TrailRecord{OrganizationID: s.org, Kind: "finding", ID: "alert-1", Body: `{"n":"it's ? $1"}`}
		about := ledger.TrailRecord{OrganizationID: s.org, Kind: "reading", Actor: "ann@example.com", Persons: []string{"Ann@example.com", "bob"}, Body: "{}"}
		require.NoError(t, s.db.AppendRecords(t.Context(), once, once))
		require.NoError(t, s.other.AppendRecords(t.Context(), about, ledger.TrailRecord{OrganizationID: s.org + "2", Kind: "reading"}))
		require.NoError(t, s.other.AppendRecords(t.Context(), once))

		var end ledger.TrailPage
		require.Eventually(t, func() bool {
			var err error
			end, err = s.db.After(t.Context(), ledger.Filter{OrganizationID: s.org}, ledger.Position{}, 1)
			return err == nil && !end.Provisional()
		}, time.Minute, 50*time.Millisecond)
		readAll := func(limit int) (all []ledger.TrailRecord) {
			for after := (ledger.Position{}); after != end.Next; {
				records, reached, err := s.db.Records(t.Context(), []string{s.org}, after, end.Next, limit)
				require.NoError(t, err)
				for _, record := range records {
					if record.Position = (ledger.Position{}); len(record.Persons) == 0 {
						record.Persons = nil
					}
					all = append(all, record)
				}
				after = reached
			}
			return all
		}
		for _, limit := range []int{1, 2, 100} {
			assert.Equal(t, []ledger.TrailRecord{once, about}, readAll(limit), "in pages of %d", limit)
		}
		for id, want := range map[string]bool{"alert-1": true, "alert-2": false} {
			found, err := s.db.HasRecord(t.Context(), s.org, id, time.Time{})
			require.NoError(t, err)
			assert.Equal(t, want, found, id)
		}

		_, err := s.db.Erase(t.Context(), s.org, "ann@example.com")
		require.NoError(t, err)
		about.Persons[0] = ledger.Erased
		assert.Equal(t, []ledger.TrailRecord{once, about}, readAll(100))
	}})
}
