package service

import (
	"encoding/binary"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/store"
	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/internal/watch"
)

// watchedOrg is an organization on a real store, whose evaluator makes a round only when a test says so.
type watchedOrg struct {
	*Org
	t         *testing.T
	db        *store.DB
	evaluator *evaluator
	projectID string
}

func sure[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func dollars(text string) *api.USD { return new(sure(watch.ParseUSD(text))) }

func newWatchedService(t *testing.T, db *store.DB) *Service {
	directory := registry.New(db, nil, zap.NewNop())
	sure(directory.Refresh(t.Context()))
	s := New(Config{Registry: directory, Storage: db, AdminToken: "admin", Logger: zap.NewNop()})
	t.Cleanup(s.Close)
	return s
}

var watchedOrgs, watchedTraces atomic.Uint64

// newWatchedOrg has a zone in which it is about noon, so that no period ends during a test.
func newWatchedOrg(t *testing.T, db *store.DB, s *Service) *watchedOrg {
	slug := fmt.Sprint("org-", watchedOrgs.Add(1))
	sure(s.CreateOrganization(t.Context(), Operator(), slug))
	o := sure(s.OpenAsSystem(t.Context(), slug))
	sure(o.Update(t.Context(), api.OrganizationUpdate{TimeZone: new(fmt.Sprintf("Etc/GMT%+d", time.Now().UTC().Hour()-12))}))
	w := &watchedOrg{Org: o, t: t, db: db, projectID: sure(o.CreateProject(t.Context(), api.NewProject{Slug: "app"})).ID}
	w.restart()
	return w
}

// restart forgets all that an evaluator keeps.
func (w *watchedOrg) restart() { w.evaluator = &evaluator{service: w.service, pause: time.Second} }

// sample is a governed span. Without a trace it is one of its own, and without a model it calls gpt-4o.
type sample struct {
	trace               uint64
	id, parent          byte
	user, model, thread string
	cost                float64
	daysAgo             int
	wrapper             bool
}

func (w *watchedOrg) send(samples ...sample) {
	traces := ptrace.NewTraces()
	spans := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans()
	for _, s := range samples {
		if s.trace == 0 {
			s.trace = 1000 + watchedTraces.Add(1)
		}
		var id pcommon.TraceID
		binary.BigEndian.PutUint64(id[:], s.trace)
		span := spans.AppendEmpty()
		span.SetTraceID(id)
		span.SetSpanID(pcommon.SpanID{max(s.id, 1)})
		span.SetParentSpanID(pcommon.SpanID{s.parent})
		span.SetStartTimestamp(pcommon.NewTimestampFromTime(time.Now().Add(-time.Minute).AddDate(0, 0, -s.daysAgo)))
		require.NoError(w.t, span.Attributes().FromRaw(map[string]any{
			attr.OriginKind: attr.OriginApp, attr.RetentionClass: string(tenancy.ThirtyDays), attr.OrganizationID: w.ID, attr.ProjectID: w.projectID,
			attr.EventType: ledger.APICall, attr.Action: "chat", attr.Actor: s.user, attr.Thread: s.thread, attr.Wrapper: s.wrapper,
		}))
		if s.cost > 0 {
			span.Attributes().PutInt(attr.CostNanos, int64(s.cost*ledger.NanosPerDollar))
		}
		if !s.wrapper {
			span.Attributes().PutStr(attr.Target, "gpt-4o")
			span.Attributes().PutInt(attr.TokensInput, 10)
			span.Attributes().PutStr(attr.Call, attr.CallModel)
		}
		if s.model != "" {
			span.Attributes().PutStr(attr.Target, s.model)
		}
	}
	require.NoError(w.t, w.db.Write(w.t.Context(), traces))
}

// own takes the sentries of this organization alone, and lets a test change them.
func (w *watchedOrg) own() []*post {
	e := w.evaluator
	if snapshot := sure(w.service.registry.Snapshot()); snapshot != e.snapshot {
		e.assign(snapshot)
	}
	var posts []*post
	for _, p := range e.posts {
		if p.organization.ID == w.ID {
			posts = append(posts, p)
		}
	}
	e.posts = posts
	return posts
}

// roundAfter judges the spans that have been stored for some time, and returns the alerts that are new.
func (w *watchedOrg) roundAfter(wait time.Duration) []ledger.Alert {
	before := len(w.raised())
	// The second pass notes the horizon that the first has stored.
	for range 2 {
		sure(w.db.Arrivals(w.t.Context(), nil, time.Time{}, 0))
	}
	w.own()
	w.evaluator.wait = wait
	require.NoError(w.t, w.evaluator.makeRound(w.t.Context()))
	for _, p := range w.evaluator.posts {
		require.Empty(w.t, p.failure)
	}
	raised := w.raised()
	return raised[:len(raised)-before]
}

// round judges all that is stored. It first waits for settlement, which may be slow on a busy machine.
func (w *watchedOrg) round() []ledger.Alert {
	require.Eventually(w.t, func() bool { return !sure(w.Spend(w.t.Context(), api.SpendQuery{})).Provisional }, time.Minute, time.Millisecond)
	return w.roundAfter(0)
}

func (w *watchedOrg) raised() []ledger.Alert {
	return sure(w.readAlerts(w.t.Context(), ledger.AlertQuery{}))
}

// headlines words alerts as "budget ana 80", with the line that each crossed.
func headlines(alerts []ledger.Alert) []string {
	return convert(alerts, func(alert ledger.Alert) string {
		words := []string{string(alert.Kind)}
		for _, match := range alert.About {
			words = append(words, match.Value)
		}
		return strings.Join(append(words, fmt.Sprint(alert.Threshold)), " ")
	})
}
