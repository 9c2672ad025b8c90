package operations

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

func sourceURL(c *harness.Collector, source harness.Credential) string {
	return c.HTTP + "/api/ingest/otel/" + source.ID
}

func post(t *testing.T, c *harness.Collector, source harness.Credential, traces ptrace.Traces) harness.Reply {
	t.Helper()
	body, err := new(ptrace.JSONMarshaler).MarshalTraces(traces)
	require.NoError(t, err)
	return harness.Post(t, sourceURL(c, source), source.Secret, body)
}

func awaitStatus(t *testing.T, c *harness.Collector, source harness.Credential, status int) {
	t.Helper()
	require.Eventually(t, func() bool { return post(t, c, source, ptrace.NewTraces()).Status == status }, harness.Patience, 50*time.Millisecond)
}

// requireRetryCountsOnce sends 40 calls to both collectors.
func requireRetryCountsOnce(t *testing.T, one, two *harness.Collector) (harness.Credential, ptrace.Traces) {
	source, traces := one.Default().NewSource(t), calls(40, "hello")
	awaitStatus(t, two, source, http.StatusAccepted)
	for _, c := range []*harness.Collector{one, two} {
		harness.Send(t, sourceURL(c, source), source.Secret, traces)
	}
	require.EqualValues(t, 80, harness.Query[uint64](t, one, "SELECT count() FROM span_store"), "deliveries")
	for _, c := range []*harness.Collector{one, two} {
		for _, view := range publicViews {
			assert.EqualValues(t, 40, harness.Query[uint64](t, c, "SELECT count() FROM "+view), view)
		}
		requireCalls(t, c.Default(), 40)
		assert.Len(t, harness.Lines[api.Event](t, c.Default(), "ingest", "tail", source.ID, "--limit", "100"), 40)
	}
	return source, traces
}

func TestARetryOnAnotherCollectorCountsOnce(t *testing.T) {
	t.Parallel()
	one := harness.Start(t, harness.Options{})
	backend := one.Backend
	backend.DSN = one.DSN(t)
	requireRetryCountsOnce(t, one, harness.Start(t, harness.Options{Backend: &backend}))
}

func TestTwoShards(t *testing.T) {
	t.Parallel()
	shards := enginetest.StartShards(t, 2)
	first, second := harness.ShardedBackend(shards), harness.ShardedBackend(shards[1:])
	// A server's profile or a DSN may ask for partial answers. The collector must not take them.
	lenient := first
	lenient.DSN += "?skip_unavailable_shards=1&distributed_foreground_insert=0"
	one, two := harness.Start(t, harness.Options{Backend: &lenient}), harness.Start(t, harness.Options{Backend: &second})
	one.Backend = first
	source, traces := requireRetryCountsOnce(t, one, two)

	revoked := two.Default().NewSource(t)
	awaitStatus(t, one, revoked, http.StatusAccepted)
	two.Default().CLI(t, "ingest", "archive", revoked.ID)
	awaitStatus(t, one, revoked, http.StatusUnauthorized)
	two.Stop()

	shards[1].Stop()
	for _, read := range reads(source, firstTraceID(traces)) {
		stdout, stderr, err := one.Default().TryCLI(t, read...)
		assert.Error(t, err, read)
		assert.Empty(t, stdout, read)
		assert.Contains(t, stderr, "storage", read)
	}
	conn := harness.Connect(t, first.DSN)
	for _, view := range publicViews {
		assert.ErrorContains(t, conn.Exec(t.Context(), "SELECT count() FROM "+view), "connection tries failed", view)
	}
	more := calls(40, "hello")
	assert.Equal(t, http.StatusServiceUnavailable, post(t, one, source, more).Status)
	one.AwaitHealth(t, http.StatusServiceUnavailable)

	shards[1].Restart(t)
	one.AwaitHealth(t, http.StatusOK)
	harness.Send(t, source.OTLPURL, source.Secret, more)
	requireCalls(t, one.Default(), 80)
}
