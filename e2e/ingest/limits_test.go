package ingest

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace/ptraceotlp"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/mem"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protowire"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/otlptest"
)

// heavyLoad is one body that several senders post at once, to the collector that the benchmark starts.
type heavyLoad struct {
	name     string
	senders  int
	body     func(b *testing.B) []byte
	encoding string
	grpc     bool
	// want is each sender's last answer. A sender that is told to retry does so, as an exporter would.
	want string
}

func heavyLoads() []heavyLoad {
	const limit = 64 << 20
	bomb := func(name string) func(*testing.B) []byte {
		return func(b *testing.B) []byte {
			// Both formats allow streams in a row: these inflate to 4 GiB.
			return bytes.Repeat(otlptest.Compressions[name].Compress(b, make([]byte, 16<<20)), 256)
		}
	}
	jsonOf := func(format string) func(*testing.B) []byte {
		return func(*testing.B) []byte {
			return []byte(rawBatch(fmt.Sprintf(format, "{}"+strings.Repeat(",{}", limit/3-100))))
		}
	}
	nest := func(inner []byte, numbers ...protowire.Number) []byte {
		for _, number := range numbers {
			inner = protowire.AppendBytes(protowire.AppendTag(nil, number, protowire.BytesType), inner)
		}
		return inner
	}
	emptyProtobufSpans := func(*testing.B) []byte { return nest(bytes.Repeat(nest(nil, 2), limit/2-100), 2, 1) }
	calls := func(size int, encode func(*testing.B, int) []byte) func(*testing.B) []byte {
		return func(b *testing.B) []byte { return encode(b, size/(len(encode(b, 4000))/4000+2)) }
	}
	asProtobuf := func(b *testing.B, spans int) []byte { return otlptest.Protobuf(b, otlptest.Calls(spans, true)) }
	asJSON := func(b *testing.B, spans int) []byte { return otlptest.CamelJSON(b, otlptest.Calls(spans, true)) }
	return []heavyLoad{
		{name: "gzip to 4 GiB", senders: 16, body: bomb("gzip"), encoding: "gzip", want: "413"},
		{name: "zstd to 4 GiB", senders: 16, body: bomb("zstd"), encoding: "zstd", want: "413"},
		{name: "64 MiB of empty JSON spans", senders: 4, body: jsonOf("%s"), want: "413"},
		{name: "64 MiB of empty protobuf spans", senders: 4, body: emptyProtobufSpans, want: "413"},
		{name: "64 MiB of empty attributes", senders: 4, body: jsonOf(`{"attributes":[%s]}`), want: "413"},
		{name: "64 MiB of model calls", senders: 2, body: calls(limit, asProtobuf), want: "200"},
		{name: "100 x 30 MiB protobuf", senders: 100, body: calls(30<<20, asProtobuf), want: "200"},
		{name: "100 x 30 MiB JSON", senders: 100, body: calls(30<<20, asJSON), want: "200"},
		{name: "100 x 30 MiB gRPC", senders: 100, body: calls(30<<20, asProtobuf), grpc: true, want: "OK"},
	}
}

// BenchmarkLimits reports the collector's peak memory under each load, with the default limits. Run it with `make bench-limits`.
func BenchmarkLimits(b *testing.B) {
	if _, err := os.Stat("/proc/self/status"); err != nil {
		b.Skip("peak memory is read from /proc")
	}
	for _, load := range heavyLoads() {
		b.Run(load.name, func(b *testing.B) {
			collector, body := harness.Start(b, harness.Options{}), load.body(b)
			secret := collector.Default().NewKey(b, "--project", "default").Secret
			ctx, cancel := context.WithTimeout(b.Context(), 10*time.Minute)
			defer cancel()
			for b.Loop() {
				var senders sync.WaitGroup
				for range load.senders {
					senders.Go(func() { assert.Equal(b, load.want, load.deliver(ctx, collector, secret, body)) })
				}
				senders.Wait()
			}
			harness.Send(b, collector.HTTP+"/v1/traces", secret, otlptest.Calls(1, false))
			peak := peakResidentMB(b, collector.PID())
			b.ReportMetric(peak, "peak-MB")
			require.Less(b, peak, 1500.0)
		})
	}
}

func (l heavyLoad) deliver(ctx context.Context, collector *harness.Collector, secret string, body []byte) string {
	for wait := time.Second; ; wait = min(2*wait, 8*time.Second) {
		var answer string
		if l.grpc {
			answer = sendHeavyGRPC(ctx, collector.GRPC, secret, body)
		} else {
			answer = sendHeavyHTTP(ctx, collector.HTTP, secret, l.encoding, body)
		}
		if answer != "503" && answer != "Unavailable" {
			return answer
		}
		time.Sleep(wait/2 + rand.N(wait))
	}
}

func sendHeavyHTTP(ctx context.Context, base, secret, encoding string, body []byte) string {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, base+"/v1/traces", bytes.NewReader(body))
	if err != nil {
		return err.Error()
	}
	request.Header = http.Header{"Authorization": {"Bearer " + secret}, "Content-Encoding": {encoding}, "Content-Type": {"application/json"}}
	if body[0] == '\n' {
		request.Header.Set("Content-Type", "application/x-protobuf")
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err.Error()
	}
	defer response.Body.Close()
	_, _ = io.Copy(io.Discard, response.Body)
	return strconv.Itoa(response.StatusCode)
}

// sharedBody is a gRPC codec that lets all senders share one encoded request.
type sharedBody []byte

func (s sharedBody) Marshal(any) (mem.BufferSlice, error) {
	return mem.BufferSlice{mem.SliceBuffer(s)}, nil
}
func (sharedBody) Unmarshal(mem.BufferSlice, any) error { return nil }
func (sharedBody) Name() string                         { return "proto" }

func sendHeavyGRPC(ctx context.Context, address, secret string, body []byte) string {
	connection, err := grpc.NewClient(address, grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		return err.Error()
	}
	defer connection.Close()
	ctx = metadata.AppendToOutgoingContext(ctx, "authorization", "Bearer "+secret)
	_, err = ptraceotlp.NewGRPCClient(connection).Export(ctx, ptraceotlp.NewExportRequest(), grpc.ForceCodecV2(sharedBody(body)))
	return status.Code(err).String()
}

func peakResidentMB(b *testing.B, pid int) float64 {
	b.Helper()
	report, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	require.NoError(b, err)
	match := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(report)
	require.NotNil(b, match, "the collector has ended")
	kibibytes, err := strconv.ParseFloat(string(match[1]), 64)
	require.NoError(b, err)
	return kibibytes * 1024 / 1e6
}
