package store_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store"
)

func tagged(e ledger.Event, keysAndValues ...string) ledger.Event {
	var pairs []ledger.Tag
	for i := 0; i < len(keysAndValues); i += 2 {
		pairs = append(pairs, ledger.Tag{Key: keysAndValues[i], Value: keysAndValues[i+1]})
	}
	e.Tags = ledger.NewTags(pairs...)
	return e
}

func tagsAreInherited(t *testing.T, s *site) {
	root, call, twin := tagged(s.event(), "feature", "search", "env", "prod"), tagged(s.event(), "env", "test"), tagged(s.event(), "region", "eu")
	root.Usage, root.Wrapper, root.Call, root.Actor = ledger.Usage{}, true, ledger.NoCall, "ann"
	call.TraceID, call.ParentSpanID, call.PairKey, call.Sender = root.TraceID, root.SpanID, 5, "sdk"
	twin.PairKey, twin.Sender, twin.SourceID = 5, "gateway", "s1"
	for _, e := range []ledger.Event{call, twin, root} {
		require.NoError(t, s.other.Write(t.Context(), s.governed(nil, e)))
		s.total(t)
	}
	assert.Equal(t, 1, s.count(t, "governance_kpis", "cost_nanos > 0"))
	assert.Equal(t, 1, s.count(t, "governance_kpis", "cost_nanos > 0 AND tags = map('env', 'test', 'feature', 'search', 'region', 'eu')"))
	s.requireVerified(t)

	_, err := s.db.Erase(t.Context(), s.org, "ann")
	require.NoError(t, err)
	assert.Zero(t, s.count(t, "event_store", "notEmpty(tags) OR own_tags != ''"))
}

func tagsAreBounded(t *testing.T, s *site) {
	send := func(db *store.DB, first, count int) {
		events := s.events(count)
		for i := range events {
			events[i] = tagged(events[i], "request", fmt.Sprint("r", first+i), "env", "prod")
		}
		require.NoError(t, db.Write(t.Context(), s.governed(nil, events...)))
	}
	gaps := func(key string, declared time.Time) ledger.TagGaps {
		found, err := s.db.TagGaps(t.Context(), s.filter(), key, declared)
		require.NoError(t, err)
		return found
	}
	began := time.Now().Add(-time.Minute)
	send(s.db, 0, 600)
	send(s.other, 500, 400)
	assert.Zero(t, gaps("request", began))
	// This collector knows of 600 values, and there are 900.
	send(s.db, 900, 300)
	restarted := open(t, s.options)
	send(restarted, 950, 300)
	send(s.other, 0, 10)

	var distinct uint64
	require.NoError(t, s.sql.QueryRow(t.Context(), "SELECT uniqExact(tags['request']) FROM governance_kpis WHERE organization_id = ?", s.org).Scan(&distinct))
	assert.EqualValues(t, ledger.MaxTagValues+1, distinct)
	assert.Equal(t, 200+250, s.count(t, "governance_kpis", "tags['request'] = '"+ledger.TagOverLimit+"'"))
	assert.Zero(t, s.count(t, "governance_kpis", "tags['env'] != 'prod'"))
	assert.Equal(t, ledger.TagGaps{EverOver: true}, gaps("request", began))
	assert.Equal(t, ledger.TagGaps{Undeclared: true}, gaps("env", time.Now().Add(time.Minute)))
}
