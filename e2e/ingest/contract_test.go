package ingest

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/pdata/ptrace/ptraceotlp"
	statuspb "google.golang.org/genproto/googleapis/rpc/status"
	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/otlptest"
	"github.com/spanledger/spanledger/internal/registry"
)

func (s ingestSuite) langWatchRequest(t *testing.T) {
	org := s.NewOrg(t)
	source := org.NewSource(t)
	status := func() string {
		return harness.JSON[struct{ Status string }](t, org, "ingest", "health", source.ID).Status
	}
	require.Equal(t, "awaiting_first_event", status())

	now := time.Now().Truncate(time.Second).UTC()
	body := fmt.Sprintf(`{"resource_spans": [{"resource": {%s}, "scope_spans": [{"spans": [{
		"spanId": "0123456789abcdef", "traceId": "0123456789abcdef0123456789abcdef",
		"name": "chat.completion", "startTimeUnixNano": "%d", %s}]}]}]}`,
		rawAttributes("service.name", `{"stringValue": "smoke-test"}`), now.UnixNano(), rawAttributes(
			"gen_ai.request.model", `{"stringValue": "claude-3-5-sonnet"}`, "user.email", `{"stringValue": "dev@example.com"}`,
			"gen_ai.usage.cost_usd", `{"doubleValue": 0.01}`,
			"gen_ai.usage.input_tokens", `{"intValue": 100}`, "gen_ai.usage.output_tokens", `{"intValue": 250}`))
	reply := harness.Post(t, source.OTLPURL, source.Secret, []byte(body))

	assert.Equal(t, 202, reply.Status)
	assert.Equal(t, "application/json", reply.Header.Get("Content-Type"))
	assert.Equal(t, fmt.Sprintf(`{"accepted":true,"bytes":%d,"events":1}`, len(body)), reply.Body)
	assert.Equal(t, "active", status())
	assert.Equal(t, now.Format("2006-01-02T15:04:05.000Z")+"  api.call  chat.completion → claude-3-5-sonnet  $0.0100  100/250 tok\n",
		org.CLI(t, "ingest", "tail", source.ID, "--limit", "1"))
}

func (s ingestSuite) respanRequest(t *testing.T) {
	sender := s.newSender(t)
	body := `{"resourceSpans": [{"resource": {` + rawAttributes("service.name", `{"stringValue": "my-service"}`) +
		`}, "scopeSpans": [{"scope": {"name": "manual"}, "spans": [` + rawSpan(1, "my-operation",
		`"startTimeUnixNano": "1700000000000000000", "endTimeUnixNano": "1700000001000000000", "status": {"code": 1}`,
		rawAttributes("gen_ai.request.model", `{"stringValue": "gpt-4"}`, "respan.customer.identifier", `{"stringValue": "user_123"}`),
	) + `]}]}]}`
	url := s.HTTP + "/api/v2/traces"
	reply := harness.Post(t, url, sender.secret, []byte(body))

	assert.Equal(t, 200, reply.Status)
	assert.JSONEq(t, `{"partialSuccess": {"rejectedSpans": 0, "errorMessage": ""}}`, reply.Body)
	assert.Equal(t, "user_123", ingestedTrace(t, sender.Org)["my-operation"].Customer.Identifier)
	assert.Equal(t, 400, harness.Post(t, url, sender.secret, []byte(body[:50])).Status)
	assert.Equal(t, 401, harness.Post(t, url, "", []byte(body)).Status)
}

// spansForProjects gives one span for each slug, named after it.
func spansForProjects(slugs ...string) ptrace.Traces {
	traces := otlptest.Calls(len(slugs), false)
	for i, span := range traces.ResourceSpans().At(0).ScopeSpans().At(0).Spans().All() {
		span.SetName("for " + slugs[i])
		span.SetStartTimestamp(0)
		span.Attributes().PutStr("latitude.project", slugs[i])
	}
	return traces
}

func (s ingestSuite) responseTable(t *testing.T) {
	resolved, mixed, rejected := spansForProjects("app"), spansForProjects("typo", "other", ""), spansForProjects("typo")
	const message = `^2 of 3 rejected: 1 with a project that is unknown.*"typo".*1 with no project.*docs/projects.md$`
	newSender := func(t *testing.T) ingestSender {
		org := s.NewOrg(t, "app", "other")
		t.Cleanup(func() {
			assert.Equal(t, map[string]string{"for app": "app", "for other": "other"}, ingestedProjects(t, org))
		})
		return ingestSender{Org: org, secret: org.NewKey(t).Secret}
	}

	t.Run("JSON", func(t *testing.T) {
		sender := newSender(t)
		send := func(body []byte, status int) (reply struct {
			PartialSuccess struct {
				RejectedSpans int
				ErrorMessage  string
			}
			Code           int
			Message, Error string
		},
		) {
			got := sender.post(t, string(body))
			require.Equal(t, status, got.Status)
			require.NoError(t, json.Unmarshal([]byte(got.Body), &reply))
			return reply
		}
		sender.store(t, string(otlptest.CamelJSON(t, resolved)))
		partial := send(otlptest.CamelJSON(t, mixed), 200).PartialSuccess
		assert.Equal(t, 2, partial.RejectedSpans)
		assert.Regexp(t, message, partial.ErrorMessage)
		all := send(otlptest.CamelJSON(t, rejected), 400)
		assert.Equal(t, 400, all.Code)
		assert.Regexp(t, `"typo".*docs/projects.md$`, all.Message)
		assert.Contains(t, send([]byte(rawBatch(`{"attributes":{"k":"v"}}`)), 400).Error, "spans[0].attributes")
	})

	t.Run("protobuf", func(t *testing.T) {
		sender := newSender(t)
		send := func(body []byte, status int) []byte {
			got := sender.post(t, string(body), "Content-Type", "application/x-protobuf")
			require.Equal(t, status, got.Status)
			return []byte(got.Body)
		}
		assert.Empty(t, send(otlptest.Protobuf(t, resolved), 200))
		response := ptraceotlp.NewExportResponse()
		require.NoError(t, response.UnmarshalProto(send(otlptest.Protobuf(t, mixed), 200)))
		assert.EqualValues(t, 2, response.PartialSuccess().RejectedSpans())
		assert.Regexp(t, message, response.PartialSuccess().ErrorMessage())
		for want, body := range map[string][]byte{"typo": otlptest.Protobuf(t, rejected), "cut short": otlptest.Protobuf(t, resolved)[:30]} {
			var status statuspb.Status
			require.NoError(t, proto.Unmarshal(send(body, 400), &status))
			assert.EqualValues(t, codes.InvalidArgument, status.GetCode())
			assert.Contains(t, status.GetMessage(), want)
		}
	})

	t.Run("Go SDK", func(t *testing.T) {
		sender := newSender(t)
		require.NoError(t, exportWithGoSDK(t, sender, "app"))
		require.ErrorContains(t, exportWithGoSDK(t, sender, "typo", "other", ""), "2 spans rejected")
		require.ErrorContains(t, exportWithGoSDK(t, sender, "typo"), "400")
	})
}

func idOfSlug(t *testing.T, org harness.Org, kind, slug string) string {
	t.Helper()
	for _, listed := range harness.JSON[[]struct{ ID, Slug string }](t, org, kind, "list") {
		if listed.Slug == slug {
			return listed.ID
		}
	}
	t.Fatalf("%s %s is not listed", kind, slug)
	return ""
}

func (s ingestSuite) isolation(t *testing.T) {
	victim, attacker := s.newSender(t, "private"), s.newSender(t, "sibling", "retired")
	victimSource, ownSource, otherSource := victim.NewSource(t), attacker.NewSource(t), attacker.NewSource(t)
	organizationKey := attacker.NewKey(t)
	attacker.CLI(t, "project", "archive", "retired")
	victim.store(t, rawBatch(rawSpan(1, "victim")))
	victimID, victimProjectID := idOfSlug(t, victim.Org, "org", victim.Slug), idOfSlug(t, victim.Org, "project", "app")
	forged := []byte(rawBatch(rawSpan(1, "forged", rawAttributes(
		"spanledger.organization.id", strconv.Quote(victimID),
		"spanledger.project.id", strconv.Quote(victimProjectID),
		"langwatch.ingestion_source.id", strconv.Quote(victimSource.ID), "langwatch.origin.kind", `"ingestion_source"`,
	))))

	app, viewer := s.HTTP+"/v1/traces", harness.JSON[harness.Credential](t, attacker.Org, "token", "create", "viewer")
	for _, misplaced := range [][2]string{
		{victimSource.OTLPURL, ownSource.Secret}, {otherSource.OTLPURL, ownSource.Secret}, {app, ownSource.Secret},
		{ownSource.OTLPURL, organizationKey.Secret}, {app, viewer.Secret}, {app, s.AdminToken(t)}, {ownSource.OTLPURL, s.AdminToken(t)},
	} {
		assert.Equal(t, 401, harness.Post(t, misplaced[0], misplaced[1], forged).Status, misplaced[0])
	}

	// The same trace and span id as the victim's, by both routes.
	attacker.store(t, string(forged))
	require.Equal(t, 202, harness.Post(t, ownSource.OTLPURL, ownSource.Secret, forged, "X-Latitude-Project", "sibling").Status)
	hidden := registry.GovernanceProjectID(idOfSlug(t, attacker.Org, "org", attacker.Slug))
	for _, slug := range []string{"private", "retired", "governance", hidden, victimProjectID} {
		assert.Equal(t, 400, harness.Post(t, app, organizationKey.Secret, forged, "X-Latitude-Project", slug).Status, slug)
	}
	assert.Equal(t, 400, attacker.post(t, string(forged), "X-Latitude-Project", "sibling").Status)
	assert.Zero(t, ingestedSpend(t, attacker.Org, "--project", "sibling").Events)

	// One id in two projects is two spans.
	require.Equal(t, 200, harness.Post(t, app, organizationKey.Secret, forged, "X-Latitude-Project", "sibling").Status)
	assert.Equal(t, 3, ingestedSpend(t, attacker.Org).Events)
	assert.Equal(t, map[string]string{"victim": "app"}, ingestedProjects(t, victim.Org))
	assert.Equal(t, 1, ingestedSpend(t, victim.Org).Events)

	attacker.CLI(t, "key", "revoke", organizationKey.ID)
	attacker.CLI(t, "ingest", "disable", ownSource.ID)
	assert.Equal(t, 401, harness.Post(t, app, organizationKey.Secret, forged).Status)
	assert.Equal(t, 401, harness.Post(t, ownSource.OTLPURL, ownSource.Secret, forged).Status)
}

func (s ingestSuite) allowedLabel(t *testing.T) {
	org := s.NewOrg(t)
	source := org.NewSource(t, "--allow-label", "cowork")
	labelled := func(label string, id uint64) string {
		return `{"resource":{` + rawAttributes("LangWatchSourceType", label) + `},"scopeSpans":[{"spans":[` + rawSpan(id, "span") + `]}]}`
	}
	reply := harness.Post(t, source.OTLPURL, source.Secret, []byte(`{"resourceSpans":[`+labelled(`"cowork"`, 1)+`,`+labelled(`"stray"`, 2)+`]}`))
	assert.Equal(t, 202, reply.Status)
	assert.Contains(t, reply.Body, `"events":1,"partialSuccess":{"rejectedSpans":1,`)
	assert.Equal(t, 400, harness.Post(t, source.OTLPURL, source.Secret, []byte("{")).Status)

	assert.Equal(t, 1, ingestedSpend(t, org).Events)
	health := org.CLI(t, "ingest", "health", source.ID, "--json")
	for _, want := range []string{"label_mismatch", "stray", "malformed"} {
		assert.Contains(t, health, want)
	}
}

func (s ingestSuite) ownMetrics(t *testing.T) {
	sender := s.newSender(t)
	sender.post(t, rawBatch(rawSpan(1, "good"), rawSpan(2, "bad", `"endTimeUnixNano":"soon"`)))
	sender.post(t, "{}", "Content-Encoding", "lzma")

	response, err := http.Get(s.Metrics + "/metrics")
	require.NoError(t, err)
	defer response.Body.Close()
	metrics, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	// No other test of the suite gives these two causes.
	assert.Regexp(t, `otelcol_spanledger_rejected_spans\{cause="invalid_time",component="ingest"\} 1\n`, string(metrics))
	assert.Regexp(t, `otelcol_spanledger_refused_requests\{cause="unsupported_media",component="ingest"\} 1\n`, string(metrics))
	assert.Regexp(t, `otelcol_spanledger_accepted_spans\{component="ingest"\} [1-9]`, string(metrics))
}
