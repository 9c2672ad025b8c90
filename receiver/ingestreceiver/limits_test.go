package ingestreceiver

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/otlptest"
)

var smallLimits = map[string]any{
	"limits::max_request_bytes": 300_000, "limits::max_in_flight_bytes": 1 << 20, "limits::max_spans": 10, "limits::max_depth": 2,
}

func TestRefusalsNameTheLimit(t *testing.T) {
	f := start(t, smallLimits, nil)
	large := batch(goodSpan) + strings.Repeat(" ", 300_000)
	const deep = `{"attributes":[{"key":"k","value":[[[1]]]}]}`
	for _, test := range []struct {
		limit, sent, encoding string
		status                int
	}{
		{"max_request_bytes", large, "", 413},
		{"max_request_bytes", string(otlptest.Compressions["gzip"].Compress(t, []byte(large))), "gzip", 413},
		{"max_spans", batch(slices.Repeat([]string{goodSpan}, 11)...), "", 413},
		{"max_in_flight_bytes", batch(`{"attributes":[{}` + strings.Repeat(",{}", 20_000) + `]}`), "", 413},
		{"max_depth", batch(deep), "", 400},
		{"max_depth", `{"resourceSpans":[{"resource":` + deep + `}]}`, "", 400},
	} {
		got := f.post(t, "/v1/traces", test.sent, "Content-Encoding", test.encoding)
		assert.Equal(t, test.status, got.status, test.limit)
		assert.Contains(t, got.body, "limits::"+test.limit)
		assert.Empty(t, got.header.Get("Retry-After"))
	}
	assert.Zero(t, f.sink.SpanCount())
	assert.Equal(t, 200, f.post(t, "/v1/traces", large[:300_000]).status, "the refusals gave their memory back")
}

func TestMemoryIsHeldUntilThePipelineIsDone(t *testing.T) {
	entered, finish := make(chan struct{}, 2), make(chan struct{})
	f := start(t, smallLimits, func() error {
		entered <- struct{}{}
		<-finish
		return nil
	})
	large := batch(goodSpan) + strings.Repeat(" ", 290_000)
	first := f.rawRequest(t, projectKey, len(large))
	_, err := io.WriteString(first, large)
	require.NoError(t, err)
	<-entered

	busy := f.post(t, "/v1/traces", large)
	close(finish)
	assert.Equal(t, 503, busy.status)
	assert.Equal(t, "1", busy.header.Get("Retry-After"))
	assert.Contains(t, busy.body, "max_in_flight_bytes")
	assert.Equal(t, 200, readReply(t, first).status)
	assert.Equal(t, 200, f.post(t, "/v1/traces", large).status)
}

// rawRequest sends only the headers of a request.
func (f *fixture) rawRequest(t *testing.T, secret string, length int) net.Conn {
	t.Helper()
	connection, err := new(net.Dialer).DialContext(t.Context(), "tcp", f.httpAddress)
	require.NoError(t, err)
	t.Cleanup(func() { _ = connection.Close() })
	require.NoError(t, connection.SetDeadline(time.Now().Add(30*time.Second)))
	_, err = fmt.Fprintf(connection, "POST /v1/traces HTTP/1.1\r\nHost: test\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\n\r\n", secret, length)
	require.NoError(t, err)
	return connection
}

func readReply(t *testing.T, connection net.Conn) reply {
	t.Helper()
	response, err := http.ReadResponse(bufio.NewReader(connection), nil)
	require.NoError(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return reply{status: response.StatusCode, header: response.Header, body: string(body)}
}

func TestRefusalsDoNotWaitForTheBody(t *testing.T) {
	f := start(t, smallLimits, nil)
	assert.Equal(t, 401, readReply(t, f.rawRequest(t, "wrong", 100)).status)
	assert.Equal(t, 413, readReply(t, f.rawRequest(t, projectKey, 1<<40)).status)
}

func TestSenderThatReadsOnlyAfterWritingSeesTheRefusal(t *testing.T) {
	f := start(t, map[string]any{"limits::max_request_bytes": 16 << 20}, nil)
	connection := f.rawRequest(t, projectKey, 24<<20)
	_, err := connection.Write(make([]byte, 24<<20))
	require.NoError(t, err)
	assert.Equal(t, 413, readReply(t, connection).status)
}

func TestBodyTimeout(t *testing.T) {
	f := start(t, map[string]any{"limits::body_timeout": "50ms"}, nil)
	got := readReply(t, f.rawRequest(t, projectKey, 100))
	assert.Equal(t, 503, got.status)
	assert.Equal(t, "1", got.header.Get("Retry-After"))
	assert.Contains(t, got.body, "limits::body_timeout")
}

func TestRateLimitIsPerCredential(t *testing.T) {
	f := start(t, map[string]any{"limits::requests_per_second": 0.001, "limits::burst": 2}, nil)
	assert.Equal(t, 200, f.post(t, "/v1/traces", batch()).status)
	assert.Equal(t, 200, f.post(t, "/v1/traces", batch()).status)
	got := f.post(t, "/v1/traces", batch())
	assert.Equal(t, 429, got.status)
	assert.NotEmpty(t, got.header.Get("Retry-After"))
	assert.Contains(t, got.body, "limits::requests_per_second")
	assert.Equal(t, 202, f.post(t, sourcePath, batch()).status)
}

func TestRefusedRequestsUseUpNoRate(t *testing.T) {
	limiter, now := newRateLimiter(&Limits{RequestsPerSecond: 1}), time.Now()
	assert.Zero(t, limiter.take("key", now))
	for range 5 {
		assert.Equal(t, time.Second, limiter.take("key", now))
	}
	assert.Zero(t, limiter.take("key", now.Add(time.Second)))
}
