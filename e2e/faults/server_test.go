package faults

import (
	"context"
	"encoding/json"
	"net/http"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

// serverDeployment is one collector that reaches a ClickHouse server through a proxy.
func serverDeployment(t *testing.T) ([]*harness.Collector, []fault) {
	server := enginetest.Start(t)
	proxy := NewProxy(t, server.DSN(), nil)
	c := harness.Prepare(t, harness.Options{Backend: &harness.Backend{DSN: proxy.DSN}})
	interruptMigration(t, c, proxy)
	c.Backend.DSN = server.DSN() // for the test's own queries

	cut := func(moment Moment, table string) func(*testing.T, *run) {
		return func(t *testing.T, _ *run) {
			await(t, proxy.Break(moment, insertInto(table)...), "an insert into "+table)
		}
	}
	length := *outage
	owner := t
	return []*harness.Collector{c}, []fault{
		{"cut mid-insert", cut(MidData, "span_store")},
		{"cut between two tables", cut(BeforeStatement, "span_store")},
		{"cut in the shared text", cut(MidData, "text_store")},
		{"cut in the last table", cut(MidData, "event_store")},
		{"cut before the answer", func(t *testing.T, r *run) {
			before := r.secondDeliveries(t)
			cut(BeforeAnswer, "event_store")(t, r)
			require.Eventually(t, func() bool { return r.secondDeliveries(t) > before }, harness.Patience, 250*time.Millisecond,
				"the insert was stored, so its retry is a second delivery")
		}},
		{"cut in settlement", func(t *testing.T, _ *run) {
			await(t, proxy.Break(BeforeStatement, "INSERT INTO `spanledger`.settlement"), "settlement")
		}},
		{"cuts at any moment", func(t *testing.T, r *run) {
			ctx, stop := context.WithTimeout(t.Context(), 3*time.Second)
			defer stop()
			var cutting sync.WaitGroup
			defer cutting.Wait()
			cutting.Go(func() {
				for ; ctx.Err() == nil; time.Sleep(time.Duration(r.random.IntN(300)) * time.Millisecond) {
					proxy.CutAll()
				}
			})
			// A report may fail meanwhile, but may not be wrong.
			for ctx.Err() == nil {
				least := r.load.Acknowledged()
				if stdout, _, err := r.TryCLI(t, "spend", "--json"); err == nil {
					var spend api.Spend
					require.NoError(t, json.Unmarshal([]byte(stdout), &spend))
					r.checkReport(t, least, spend)
				}
			}
		}},
		{"ClickHouse down", func(t *testing.T, r *run) {
			server.Stop()
			r.observeOutage(t, length)
			length = min(length, 2*time.Second)
			server.Restart(owner)
		}},
		{"ClickHouse down at start-up", func(t *testing.T, r *run) {
			server.Stop()
			r.Stop()
			assert.Zero(t, r.ExitCode(), "a stop while ClickHouse is down")
			r.Launch()
			r.AwaitHealth(t, http.StatusServiceUnavailable)
			r.observeOutage(t, 0)
			server.Restart(owner)
		}},
	}
}

// insertInto picks out a batch's insert. Into event_store, settlement inserts too, under other query ids.
func insertInto(table string) []string {
	texts := []string{"INSERT INTO `spanledger`." + table}
	if table == "event_store" {
		texts = append(texts, "spanledger-trail-")
	}
	return texts
}

// interruptMigration kills the collector in its first migration, and cuts the connection in the next try.
func interruptMigration(t *testing.T, c *harness.Collector, proxy *Proxy) {
	stalled := proxy.Break(Stall, "CREATE TABLE IF NOT EXISTS `spanledger`.event_store")
	c.Launch()
	await(t, stalled, "the migration")
	c.Kill()
	cut := proxy.Break(BeforeStatement, "CREATE VIEW")
	c.Restart(t)
	await(t, cut, "the second migration")
	c.AwaitRecovery(t)
}

// hungDeployment is two collectors on one server, behind a network that goes silent.
func hungDeployment(t *testing.T) ([]*harness.Collector, []fault) {
	server := enginetest.Start(t)
	proxy := NewProxy(t, server.DSN(), nil)
	collectors := startTogether(t, harness.Backend{DSN: proxy.DSN}, harness.Backend{DSN: proxy.DSN})
	return collectors, []fault{
		{"network silent", func(t *testing.T, r *run) {
			defer proxy.Silence()()
			unanswered := r.load.Tries(Unanswered)
			r.observeOutage(t, time.Second)
			assert.Equal(t, unanswered, r.load.Tries(Unanswered), "senders that timed out before their 503")
		}},
		{"stop and start while silent", func(t *testing.T, r *run) {
			defer proxy.Silence()()
			r.Signal(syscall.SIGTERM)
			await(t, r.Exited(), "the collector to stop")
			assert.Zero(t, r.ExitCode())
			r.Launch()
			require.Eventually(t, func() bool {
				response, err := http.Get(r.HTTP)
				return err == nil && response.Body.Close() == nil
			}, harness.Patience, 50*time.Millisecond, "the collector does not start")
		}},
		{"kill -9 of one collector of two", func(t *testing.T, r *run) {
			victim := collectors[r.random.IntN(2)]
			victim.Kill()
			r.load.AwaitFlow(t)
			victim.Restart(t)
		}},
	}
}

// startTogether starts a collector for each backend at the same moment, so that they all migrate at once.
func startTogether(t *testing.T, backends ...harness.Backend) (collectors []*harness.Collector) {
	for _, backend := range backends {
		collectors = append(collectors, harness.Prepare(t, harness.Options{Backend: &backend}))
	}
	for _, c := range collectors {
		c.Launch()
	}
	for _, c := range collectors {
		c.AwaitRecovery(t)
	}
	return collectors
}
