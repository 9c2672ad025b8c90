package ingest

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog/plogotlp"
	"go.opentelemetry.io/collector/pdata/ptrace/ptraceotlp"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"
	"go.opentelemetry.io/otel/trace"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/otlptest"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

// exportWithGoSDK sends one span for each slug, and returns what the SDK's exporter made of the reply.
func exportWithGoSDK(t *testing.T, sender ingestSender, slugs ...string) error {
	t.Helper()
	recorder := tracetest.NewSpanRecorder()
	tracer := sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(recorder)).Tracer("test")
	for _, slug := range slugs {
		_, span := tracer.Start(t.Context(), "for "+slug, trace.WithAttributes(attribute.String("latitude.project", slug)))
		span.End()
	}
	exporter, err := otlptracehttp.New(t.Context(), otlptracehttp.WithEndpointURL(sender.HTTP+"/api/otel/v1/traces"),
		otlptracehttp.WithHeaders(map[string]string{"Authorization": "Bearer " + sender.secret}),
		otlptracehttp.WithCompression(otlptracehttp.GzipCompression))
	require.NoError(t, err)
	defer func() { require.NoError(t, exporter.Shutdown(t.Context())) }()
	return exporter.ExportSpans(t.Context(), recorder.Ended())
}

func runExample(t *testing.T, folder string, env []string, command ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Dir = filepath.Join(enginetest.Root(t), "examples", folder)
	cmd.Env = harness.Environ(env...)
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", output)
}

func runTypeScriptExample(t *testing.T, env []string, args ...string) {
	t.Helper()
	if _, err := os.Stat(filepath.Join(enginetest.Root(t), "examples", "typescript", "node_modules")); err != nil {
		require.NotEqual(t, "true", os.Getenv("CI"), "the npm packages are missing: run `make test`")
		t.Skip("the npm packages are missing: run `make test`")
	}
	runExample(t, "typescript", env, append([]string{"node", "--import", "tsx"}, args...)...)
}

func (s ingestSuite) examples(t *testing.T) {
	for pattern, want := range map[string]map[string]string{
		"single":   {"answer ticket": "support"},
		"multi":    {"answer ticket": "support", "explain invoice": "billing"},
		"override": {"answer ticket": "billing", "grade answer": "evals"},
	} {
		setUp := func(t *testing.T) (harness.Org, []string) {
			org := s.NewOrg(t, "support", "billing", "evals")
			return org, []string{
				"SPANLEDGER_KEY=" + org.NewKey(t).Secret, "SPANLEDGER_PROJECT=billing",
				"OTEL_EXPORTER_OTLP_ENDPOINT=" + s.HTTP, "LATITUDE_TELEMETRY_URL=" + s.HTTP,
			}
		}
		t.Run(pattern+" in Go", func(t *testing.T) {
			org, env := setUp(t)
			runExample(t, "go", env, "go", "run", "./"+pattern)
			assert.Equal(t, want, ingestedProjects(t, org))
		})
		t.Run(pattern+" in TypeScript", func(t *testing.T) {
			org, env := setUp(t)
			runTypeScriptExample(t, env, pattern+".ts")
			// Each capture adds a span of its own around the call.
			assert.Subset(t, ingestedProjects(t, org), want)
			assert.Equal(t, 120*len(want), ingestedSpend(t, org).TokensInput)
		})
	}
}

func (s ingestSuite) jsExporters(t *testing.T) {
	for protocol, endpoint := range map[string]string{"json": s.HTTP, "protobuf": s.HTTP, "grpc": "http://" + s.GRPC} {
		t.Run(protocol, func(t *testing.T) {
			org := s.NewOrg(t, "support")
			runTypeScriptExample(t, []string{
				"OTEL_EXPORTER_OTLP_ENDPOINT=" + endpoint, "OTEL_EXPORTER_OTLP_COMPRESSION=gzip",
				"OTEL_EXPORTER_OTLP_HEADERS=Authorization=Bearer " + org.NewKey(t).Secret,
			}, "exporter.ts", protocol)
			assert.Equal(t, ingestedTotals{Events: 1, TokensInput: 120, TokensOutput: 40, CostUSD: "0"}, ingestedSpend(t, org, "--project", "support"))
		})
	}
}

// secondCollector forwards through stock components only, to a source, to /v1/traces and over gRPC.
func (s ingestSuite) secondCollector(t *testing.T) {
	sender := s.newSender(t, "grpc")
	source, address := sender.NewSource(t), fmt.Sprintf("127.0.0.1:%d", enginetest.FreePort(t))
	config := filepath.Join(t.TempDir(), "forward.yaml")
	require.NoError(t, os.WriteFile(config, fmt.Appendf(nil, `
receivers:
  otlp:
    protocols:
      http: {endpoint: %q}
exporters:
  otlphttp/langwatch:
    endpoint: %s
    headers:
      Authorization: Bearer %s
  otlp_http/app:
    endpoint: %s
    encoding: json
    compression: zstd
    headers: {Authorization: Bearer %s}
  otlp_grpc:
    endpoint: %s
    tls: {insecure: true}
    headers: {Authorization: Bearer %s, X-Latitude-Project: grpc}
service:
  telemetry:
    metrics: {level: none}
  pipelines:
    traces:
      receivers: [otlp]
      exporters: [otlphttp/langwatch, otlp_http/app, otlp_grpc]
`, address, source.OTLPURL, source.Secret, s.HTTP, sender.secret, s.GRPC, sender.NewKey(t).Secret), 0o600))
	forwarder := harness.Run(t, exec.Command(harness.Binary(t, "otelcol-spanledger"), "--config", config))
	require.Eventually(t, func() bool {
		connection, err := net.Dial("tcp", address)
		return err == nil && connection.Close() == nil
	}, harness.Patience, 25*time.Millisecond)

	harness.Send(t, "http://"+address+"/v1/traces", "", spansForProjects("", "", ""))
	forwarder.Stop() // It drains its queues first.
	for _, filter := range [][]string{{"--source", source.ID}, {"--project", "app"}, {"--project", "grpc"}} {
		assert.Equal(t, 3, ingestedSpend(t, sender.Org, filter...).Events, filter)
	}
	assert.NotContains(t, forwarder.Output(), "Exporting failed")
}

func dialIngest(t *testing.T, address string) *grpc.ClientConn {
	t.Helper()
	connection, err := grpc.NewClient(address, grpc.WithTransportCredentials(insecure.NewCredentials()))
	require.NoError(t, err)
	t.Cleanup(func() { _ = connection.Close() })
	return connection
}

func (s ingestSuite) stockReceiver(t *testing.T) {
	sender, url := s.newSender(t), "http://"+s.stockHTTP+"/v1/traces"
	harness.Send(t, url, sender.secret, spansForProjects("app", "typo"))
	assert.Equal(t, map[string]string{"for app": "app"}, ingestedProjects(t, sender.Org))
	assert.Contains(t, sender.CLI(t, "key", "list", "--json"), "typo")
	rejected := otlptest.CamelJSON(t, spansForProjects("typo"))
	assert.Equal(t, 400, harness.Post(t, url, sender.secret, rejected).Status)
	assert.Equal(t, 401, harness.Post(t, url, "wrong", rejected).Status)

	source, client := sender.NewSource(t), ptraceotlp.NewGRPCClient(dialIngest(t, s.stockGRPC))
	export := func(secret string) codes.Code {
		ctx := metadata.AppendToOutgoingContext(t.Context(), "authorization", "Bearer "+secret)
		_, err := client.Export(ctx, ptraceotlp.NewExportRequestFromTraces(spansForProjects("typo")))
		return status.Code(err)
	}
	assert.Equal(t, codes.InvalidArgument, export(sender.secret))
	assert.Equal(t, codes.OK, export(source.Secret))
	assert.Equal(t, 1, ingestedSpend(t, sender.Org, "--source", source.ID).Events)
	assert.Equal(t, "active", harness.JSON[struct{ Status string }](t, sender.Org, "ingest", "health", source.ID).Status)
}

// agentLogs sends one call as JSON, as protobuf and over gRPC, as if each were a retry of the last.
func (s ingestSuite) agentLogs(t *testing.T) {
	org := s.NewOrg(t)
	source := org.NewSource(t, "--type", "claude_code")
	record := func(event string, attributes ...string) string {
		return fmt.Sprintf(`{"timeUnixNano":"%d","body":{"stringValue":"claude_code.%s"},%s}`, time.Now().UnixNano(), event,
			rawAttributes(append(attributes, "event.name", `{"stringValue":"`+event+`"}`)...))
	}
	body := []byte(`{"resourceLogs":[{"scopeLogs":[{"logRecords":[` + record("plugin_loaded") + `,` + record("api_request",
		"model", `{"stringValue":"claude-sonnet-4-5"}`, "cost_usd", `{"stringValue":"0.25"}`,
		"input_tokens", `{"stringValue":"30"}`, "output_tokens", `{"stringValue":"7"}`) + `]}]}]}`)

	reply := harness.Post(t, source.OTLPURL+"/v1/logs", source.Secret, body)
	assert.Equal(t, 202, reply.Status)
	assert.Contains(t, reply.Body, `"events":1,"hint":"log records that`)
	assert.NotContains(t, reply.Body, "partialSuccess")

	request := plogotlp.NewExportRequest()
	require.NoError(t, request.UnmarshalJSON(body))
	protobuf, err := request.MarshalProto()
	require.NoError(t, err)
	assert.Equal(t, 202, harness.Post(t, source.OTLPURL, source.Secret, protobuf, "Content-Type", "application/x-protobuf").Status)

	ctx := metadata.AppendToOutgoingContext(t.Context(), "authorization", "Bearer "+source.Secret)
	response, err := plogotlp.NewGRPCClient(dialIngest(t, s.GRPC)).Export(ctx, request)
	require.NoError(t, err)
	assert.Zero(t, response.PartialSuccess().RejectedLogRecords())
	assert.Equal(t, ingestedTotals{Events: 1, TokensInput: 30, TokensOutput: 7, CostUSD: "0.25"}, ingestedSpend(t, org, "--source", source.ID))
}
