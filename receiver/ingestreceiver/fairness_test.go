package ingestreceiver

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"

	"github.com/spanledger/spanledger/internal/otlptest"
)

// An eighth of the default sizes, in the same proportion.
const largestBody = 8 << 20

var scaledLimits = map[string]any{"limits::max_request_bytes": largestBody, "limits::max_in_flight_bytes": 6 * largestBody}

func paddedBatch(size int) string {
	return batch(goodSpan) + strings.Repeat(" ", size-len(batch(goodSpan)))
}

// openCall starts a gRPC call that announces a message, and leaves the sending of it to the test.
func (f *fixture) openCall(t *testing.T, secret string, announced int) (message *io.PipeWriter, answer <-chan http.Header) {
	t.Helper()
	transport := &http.Transport{Protocols: new(http.Protocols)}
	transport.Protocols.SetUnencryptedHTTP2(true)
	body, message := io.Pipe()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, "http://"+f.grpcAddress+"/"+grpcServices[signalTraces]+"/Export", body)
	require.NoError(t, err)
	request.Header = http.Header{"Authorization": {"Bearer " + secret}, "Content-Type": {"application/grpc"}}
	headers := make(chan http.Header, 1)
	go func() {
		defer close(headers)
		if response, err := transport.RoundTrip(request); err == nil {
			headers <- response.Header
			_ = response.Body.Close()
		}
	}()
	t.Cleanup(func() {
		_ = message.Close()
		<-headers
		transport.CloseIdleConnections()
	})
	_, err = message.Write(binary.BigEndian.AppendUint32([]byte{0}, uint32(announced)))
	require.NoError(t, err)
	return message, headers
}

// room is the most that a new credential could take now.
func (f *fixture) room() (bytes int) {
	lease := f.memory.Lease("newcomer")
	defer lease.Release()
	for lease.Grow(64<<10) == nil {
		bytes += 64 << 10
	}
	return bytes
}

// requireServed sends a request of size bytes with a key that holds nothing, and a batch over gRPC.
func (f *fixture) requireServed(t *testing.T, size int) {
	t.Helper()
	got := f.post(t, "/v1/traces", paddedBatch(size))
	require.Equal(t, 200, got.status, got.body)
	_, err := f.export(as(t, projectKey), t, otlptest.Calls(100, true))
	require.NoError(t, err)
}

func TestStalledUploadsLeaveRoomForOtherKeys(t *testing.T) {
	padding := make([]byte, largestBody)
	for transport, open := range map[string]func(*fixture, *testing.T, string) io.Writer{
		"HTTP": func(f *fixture, t *testing.T, secret string) io.Writer { return f.rawRequest(t, secret, largestBody) },
		"gRPC": func(f *fixture, t *testing.T, secret string) io.Writer {
			message, _ := f.openCall(t, secret, largestBody)
			return message
		},
	} {
		for name, test := range map[string]struct {
			secrets       []string
			uploads, sent int
			served        int
		}{
			"nothing sent":           {[]string{"second-key"}, 6, 0, largestBody},
			"nothing sent, same key": {[]string{projectKey}, 6, 0, largestBody},
			"a trickle":              {[]string{"second-key"}, 24, 100, largestBody},
			"nearly all sent":        {[]string{"second-key"}, 6, largestBody - 1, largestBody},
			"nearly all, three keys": {[]string{"second-key", "third-key", "fourth-key"}, 6, largestBody - 1, largestBody / 2},
		} {
			t.Run(transport+", "+name, func(t *testing.T) {
				f := start(t, scaledLimits, nil)
				for _, secret := range test.secrets {
					for range test.uploads {
						// The write fails where the upload is refused.
						_, _ = open(f, t, secret).Write(padding[:test.sent])
					}
				}
				f.requireServed(t, test.served)
				if test.sent > largestBody/2 {
					assert.Less(t, f.room(), 6*largestBody-test.sent/2, "what has arrived is charged")
				}
			})
		}
	}
}

func TestInflatedBodiesLeaveRoomForOtherKeys(t *testing.T) {
	var served atomic.Bool
	entered, finish := make(chan struct{}), make(chan struct{})
	f := start(t, scaledLimits, func() error {
		if !served.Load() {
			entered <- struct{}{}
			<-finish
		}
		return nil
	})
	defer close(finish)
	// Each inflates to 1 MiB and decodes into as much, which are held for as long as the pipeline waits.
	small := otlptest.Compressions["gzip"].Compress(t, []byte(paddedBatch(1<<20-1)))
	held := 0
	for refused := false; !refused; held++ {
		require.Less(t, held, 100)
		connection := f.rawRequest(t, "second-key", len(small))
		answered := make(chan struct{})
		go func() {
			defer close(answered)
			_, _ = connection.Write(small)
			_, _ = connection.Read(make([]byte, 1))
		}()
		select {
		case <-entered:
		case <-answered:
			refused = true
		}
	}
	assert.Greater(t, held, 22, "a lone key has the whole budget")
	served.Store(true)
	f.requireServed(t, largestBody/8)
}

func TestALoneKeyMaySendTheLargestBodyWithTheLeastBudget(t *testing.T) {
	f := start(t, map[string]any{"limits::max_request_bytes": largestBody, "limits::max_in_flight_bytes": 3 * largestBody}, nil)
	traces := otlptest.Calls(1, false)
	traces.ResourceSpans().At(0).ScopeSpans().At(0).Spans().At(0).Attributes().PutStr("media", strings.Repeat("x", largestBody-2000))
	body := otlptest.Protobuf(t, traces)
	for _, sent := range []io.Reader{bytes.NewReader(body), io.MultiReader(bytes.NewReader(body))} {
		assert.Equal(t, 200, f.do(t, http.MethodPost, "/v1/traces", sent, "Content-Type", "application/x-protobuf").status)
	}
	_, err := f.export(as(t, projectKey), t, traces)
	require.NoError(t, err)
}

func TestGRPCMessageThatStops(t *testing.T) {
	f := start(t, map[string]any{"limits::body_timeout": "200ms"}, nil)
	_, answer := f.openCall(t, projectKey, 100)
	slow := <-answer
	assert.Equal(t, fmt.Sprint(int(codes.Unavailable)), slow.Get("Grpc-Status"))
	assert.Contains(t, slow.Get("Grpc-Message"), "limits::body_timeout")
	assert.NotEmpty(t, slow.Get("Grpc-Status-Details-Bin"), "RetryInfo")

	message, answer := start(t, nil, nil).openCall(t, projectKey, 100)
	require.NoError(t, message.Close())
	cut := <-answer
	assert.Equal(t, fmt.Sprint(int(codes.InvalidArgument)), cut.Get("Grpc-Status"))
	assert.Contains(t, cut.Get("Grpc-Message"), "unexpected EOF")
}
