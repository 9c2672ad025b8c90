package apiserver

import (
	"context"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/ocsf/ocsftest"
	"github.com/spanledger/spanledger/internal/store"
)

// failingStore is the real store, with a failure at a moment that a test cannot otherwise hit.
type failingStore struct {
	*store.DB
	spansLeft atomic.Pointer[int]
	// afterErasing runs once the spans are erased, and the erasure then fails.
	afterErasing atomic.Pointer[func()]
}

func (s *failingStore) breakSpansAfter(count int) (mend func()) {
	s.spansLeft.Store(&count)
	return func() { s.spansLeft.Store(nil) }
}

func (s *failingStore) EachSpan(ctx context.Context, events []*ledger.Event, visit func(int, ledger.Span) error) error {
	return s.DB.EachSpan(ctx, events, func(i int, span ledger.Span) error {
		if left := s.spansLeft.Load(); left != nil && i >= *left {
			return ledger.ErrUnavailable
		}
		return visit(i, span)
	})
}

func (s *failingStore) Erase(ctx context.Context, organizationID, user string) (uint64, error) {
	spans, err := s.DB.Erase(ctx, organizationID, user)
	if then := s.afterErasing.Load(); then != nil && err == nil {
		(*then)()
		err = ledger.ErrUnavailable
	}
	return spans, err
}

func TestAnErasureThatFailsIsInTheTrail(t *testing.T) {
	f, validator := newFixture(t), ocsftest.NewValidator(t)
	erase := func(then func()) string {
		f.storage.afterErasing.Store(&then)
		got := f.call(t, adminToken, http.MethodPost, "/orgs/default/erasures", `{"user":"dev@example.com"}`)
		require.Equal(t, http.StatusServiceUnavailable, got.status)
		return got.problem(t)
	}
	records := func() (lines []string) {
		for line := range strings.Lines(f.call(t, adminToken, http.MethodGet, "/orgs/default/ocsf", "").body) {
			if gjson.Get(line, "metadata.event_code").Str == "user.erase_incomplete" {
				lines = append(lines, line)
			}
		}
		return lines
	}

	message := erase(func() {})
	require.Len(t, records(), 1)
	record := records()[0]
	validator.Check(t, []byte(record))
	assert.Equal(t, "[4,2]", gjson.Get(record, "[activity_id,status_id]").Raw)
	assert.NotContains(t, record, "dev@example.com")
	assert.Contains(t, message, "failed after 1 spans")
	assert.Contains(t, message, gjson.Get(record, "entity.uid").Str)

	stop, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		<-stop
		f.engine.Stop()
		close(stopped)
	}()
	message = erase(func() { close(stop); <-stopped })
	assert.Contains(t, message, "is not stored yet")
	f.engine.Restart(t)
	require.Eventually(t, func() bool { return len(records()) == 2 }, time.Minute, 100*time.Millisecond, "the record is stored once storage is back")
	assert.Contains(t, message, gjson.Get(records()[1], "entity.uid").Str)
}
