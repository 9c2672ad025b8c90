package ingest

import (
	"encoding/base64"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog/plogotlp"
	"google.golang.org/grpc/metadata"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/genai/genaitest"
)

// allTime holds the recordings, whatever the clock says.
var allTime = []string{"--since", "2000-01-01", "--until", "2100-01-01"}

func (s ingestSuite) langfuseRequest(t *testing.T) {
	sender := s.newSender(t)
	credentials := base64.StdEncoding.EncodeToString([]byte("pk-lf-1234:" + sender.secret))
	reply := harness.Post(t, s.HTTP+"/api/public/otel/v1/traces", "", genaitest.Read(t, "recorded/traces", "langfuse"),
		"Authorization", "Basic "+credentials, "X-Langfuse-Public-Key", "pk-lf-1234")
	require.Equal(t, 200, reply.Status, reply.Body)
	assert.Equal(t, 5, ingestedSpend(t, sender.Org, append([]string{"--project", "app"}, allTime...)...).Events)
}

// messageLogs sends the OpenAI instrumentation's records before their spans, and again after them over gRPC.
func (s ingestSuite) messageLogs(t *testing.T) {
	const records, spans, traceID = 11, 4, "2234bcb94e49643a0492d4d14b50ee03"
	logs, traces := genaitest.Read(t, "recorded/logs", "otel-openai"), genaitest.Read(t, "recorded/traces", "otel-openai-snake-case")
	spansAlone := s.newSender(t)
	spansAlone.store(t, string(traces))
	want := ingestedSpend(t, spansAlone.Org, allTime...)
	require.Equal(t, spans, want.Events)
	want.Events += records

	for _, content := range []string{"keep", "drop"} {
		org := s.NewOrg(t)
		org.CLI(t, "project", "create", "app", "--content", content)
		sender := ingestSender{Org: org, secret: org.NewKey(t, "--project", "app").Secret}
		reply := harness.Post(t, s.HTTP+"/v1/logs", sender.secret, logs)
		require.Equal(t, 200, reply.Status, reply.Body)
		assert.Equal(t, "{}", reply.Body)
		sender.store(t, string(traces))

		request := plogotlp.NewExportRequest()
		require.NoError(t, request.UnmarshalJSON(logs))
		ctx := metadata.AppendToOutgoingContext(t.Context(), "authorization", "Bearer "+sender.secret)
		response, err := plogotlp.NewGRPCClient(dialIngest(t, s.GRPC)).Export(ctx, request)
		require.NoError(t, err)
		assert.Zero(t, response.PartialSuccess().RejectedLogRecords())

		assert.Equal(t, want, ingestedSpend(t, org, allTime...))
		assert.Equal(t, content == "keep", strings.Contains(org.CLI(t, "--json", "trace", traceID), "CANARY"))
		var roles []string
		for _, span := range harness.JSON[struct{ Spans []api.Span }](t, org, "trace", traceID).Spans {
			if span.ParentSpanID != "9e9d9479a30cfb32" {
				continue
			}
			for _, message := range append(span.Input, span.Output...) {
				roles = append(roles, message.Role)
			}
		}
		if content == "keep" {
			assert.Equal(t, []string{"system", "user", "assistant", "tool", "assistant"}, roles)
		}
		users := harness.JSON[api.Spend](t, org, append([]string{"spend", "--by", "user"}, allTime...)...).Rows
		require.Len(t, users, 1, "the messages are their span's user's, so erasure finds them")
		assert.Equal(t, "alice-42", users[0].Key)
	}
}
