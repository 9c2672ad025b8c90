package ingest

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/otlptest"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

// ingestSuite is one collector for all the tests of sending. Beside the example's receiver it runs the stock one.
type ingestSuite struct {
	*harness.Collector
	stockHTTP, stockGRPC string
}

func TestIngest(t *testing.T) {
	address := func() string { return fmt.Sprintf("127.0.0.1:%d", enginetest.FreePort(t)) }
	suite := ingestSuite{stockHTTP: address(), stockGRPC: address()}
	suite.Collector = harness.Start(t, harness.Options{Overlay: fmt.Sprintf(`
receivers:
  otlp:
    protocols:
      http: {endpoint: %q, auth: {authenticator: registry}}
      grpc: {endpoint: %q, auth: {authenticator: registry}}
service:
  pipelines:
    traces:
      receivers: [ingest, otlp]
`, suite.stockHTTP, suite.stockGRPC)})

	for name, test := range map[string]func(*testing.T){
		"LangWatch request": suite.langWatchRequest,
		"Respan request":    suite.respanRequest,
		"Langfuse request":  suite.langfuseRequest,
		"message logs":      suite.messageLogs,
		"response table":    suite.responseTable,
		"isolation":         suite.isolation,
		"allowed label":     suite.allowedLabel,
		"own metrics":       suite.ownMetrics,
		"formats agree":     suite.formatsAgree,
		"spellings":         suite.spellings,
		"odd values":        suite.oddValues,
		"bad spans":         suite.badSpans,
		"odd times":         suite.oddTimes,
		"odd figures":       suite.oddFigures,
		"recorded requests": suite.recordedRequests,
		"examples":          suite.examples,
		"JS exporters":      suite.jsExporters,
		"second collector":  suite.secondCollector,
		"stock receiver":    suite.stockReceiver,
		"agent logs":        suite.agentLogs,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t)
		})
	}
}

// ingestSender is a new organization with a key for its project "app".
type ingestSender struct {
	harness.Org
	secret string
}

func (s ingestSuite) newSender(t *testing.T, otherProjects ...string) ingestSender {
	t.Helper()
	org := s.NewOrg(t, append(otherProjects, "app")...)
	return ingestSender{Org: org, secret: org.NewKey(t, "--project", "app").Secret}
}

func (s ingestSender) post(t *testing.T, body string, headers ...string) harness.Reply {
	t.Helper()
	return harness.Post(t, s.HTTP+"/v1/traces", s.secret, []byte(body), headers...)
}

// store requires that every span is accepted.
func (s ingestSender) store(t *testing.T, body string, headers ...string) {
	t.Helper()
	reply := s.post(t, body, headers...)
	require.Equal(t, 200, reply.Status, reply.Body)
	require.Contains(t, []string{"{}", ""}, reply.Body)
}

// ingestedSpan is the part of the CLI's span that these tests read.
type ingestedSpan struct {
	Name, Project, SourceID, ParentSpanID, EventTime string
	DurationNs                                       uint64
	Attributes                                       map[string]any
	Customer                                         struct{ Identifier string }
}

// ingestedTrace returns the spans of trace otlptest.TraceID(1), by name.
func ingestedTrace(t *testing.T, org harness.Org) map[string]ingestedSpan {
	t.Helper()
	spans := harness.JSON[struct{ Spans []ingestedSpan }](t, org, "trace", otlptest.TraceID(1).String()).Spans
	byName := map[string]ingestedSpan{}
	for _, span := range spans {
		byName[span.Name] = span
	}
	require.Len(t, byName, len(spans), "a span is stored twice")
	return byName
}

// ingestedProjects returns the project of each span of an organization, by span name.
func ingestedProjects(t *testing.T, org harness.Org) map[string]string {
	t.Helper()
	projects := map[string]string{}
	for _, span := range harness.Lines[ingestedSpan](t, org, "spans") {
		projects[span.Name] = span.Project
	}
	return projects
}

type ingestedTotals struct {
	Events, TokensInput, TokensOutput int
	CostUSD                           json.Number
}

func ingestedSpend(t *testing.T, org harness.Org, flags ...string) ingestedTotals {
	t.Helper()
	return harness.JSON[struct{ Total ingestedTotals }](t, org, append([]string{"spend"}, flags...)...).Total
}

// rawBatch, rawSpan and rawAttributes write JSON by hand, so that tests can send what no encoder would.
func rawBatch(spans ...string) string {
	return `{"resourceSpans":[{"scopeSpans":[{"spans":[` + strings.Join(spans, ",") + `]}]}]}`
}

// rawSpan is in trace number 1.
func rawSpan(id uint64, name string, fields ...string) string {
	start := fmt.Sprintf(`"traceId":"%s","spanId":"%s","name":%q`, otlptest.TraceID(1), otlptest.SpanID(id), name)
	return "{" + strings.Join(append([]string{start}, fields...), ",") + "}"
}

func rawAttributes(keysAndValues ...string) string {
	var pairs []string
	for i := 0; i < len(keysAndValues); i += 2 {
		pairs = append(pairs, fmt.Sprintf(`{"key":%q,"value":%s}`, keysAndValues[i], keysAndValues[i+1]))
	}
	return `"attributes":[` + strings.Join(pairs, ",") + `]`
}
