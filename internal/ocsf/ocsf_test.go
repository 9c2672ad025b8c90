package ocsf_test

import (
	"bytes"
	"encoding/json"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/ocsf"
	"github.com/spanledger/spanledger/internal/ocsf/ocsftest"
)

var (
	names    = ocsf.Names{Organization: "acme", Project: "search", ProductVersion: "1.2.3"}
	position = ledger.Position{ReceivedAt: 1780000005e9, Entry: 7}
)

func modelCall() ledger.Event {
	return ledger.Event{
		Position: position, OrganizationID: "org1", ProjectID: "project1",
		TraceID: pcommon.TraceID{15: 1}, SpanID: pcommon.SpanID{7: 2}, ParentSpanID: pcommon.SpanID{7: 3},
		Time: time.Unix(1780000000, 0), DurationNs: 1500e6,
		Type: ledger.APICall, Actor: "dev@example.com", Action: "chat", Target: "gpt-4o", Provider: "openai", Service: "api", Thread: "chat-1",
		Usage: ledger.Usage{TokensInput: 1000, TokensOutput: 200, HasEstimate: true, EstimateNanos: 4_500_000},
	}
}

func encode(t *testing.T, event any) []byte {
	t.Helper()
	line, err := json.Marshal(event)
	require.NoError(t, err)
	return line
}

func assertPaths(t *testing.T, line []byte, want map[string]string) {
	t.Helper()
	for path, value := range want {
		assert.Equal(t, value, gjson.GetBytes(line, path).String(), path)
	}
}

func TestModelCall(t *testing.T) {
	event := modelCall()
	assertPaths(t, encode(t, ocsf.FromEvent(&event, names)), map[string]string{
		"class_uid": "6003", "type_uid": "600301", "time": "1780000000000", "duration": "1500", "status_id": "1",
		"metadata.version": "1.8.0", "metadata.uid": event.ID(), "metadata.profiles": `["ai_operation","trace"]`,
		"metadata.logged_time": "1780000005000", `metadata.tags.#(name=="cursor").value`: position.String(),
		"actor.user.email_addr": "dev@example.com", "actor.session.uid": "chat-1", "api.operation": "chat",
		"src_endpoint.name": "search", "src_endpoint.svc_name": "api", "ai_model": `{"name":"gpt-4o","ai_provider":"openai"}`,
		"message_context.total_tokens": "1200", "trace.span.parent_uid": "0000000000000003", "trace.span.end_time": "1780000001500",
		"unmapped.cost_usd": "0", "unmapped.estimated_cost_usd": "0.0045", "unmapped.tokens_counted": "true",
	})
}

func TestFiguresThatAreLeftOut(t *testing.T) {
	event := modelCall()
	event.Actor, event.Failed, event.CostNanos = "", true, 150
	event.Verdict = ledger.Verdict{TokensLeftOut: true, CostLeftOut: true, AttributedActor: "ops"}
	assertPaths(t, encode(t, ocsf.FromEvent(&event, names)), map[string]string{
		"status_id": "2", "actor.user": "", "unmapped.attributed_actor": "ops", "unmapped.tokens_input": "1000",
		"unmapped.cost_usd": "0.00000015", "unmapped.estimated_cost_usd": "0",
		"unmapped.tokens_counted": "false", "unmapped.cost_counted": "false",
	})
}

func TestACallThatASourceReportsToo(t *testing.T) {
	application, gateway := modelCall(), modelCall()
	application.InputApart, application.Booking, application.Booked = 500, ledger.BookedHere, ledger.Figures{Input: 1500, Output: 200, CostNanos: 7_000_000}
	assertPaths(t, encode(t, ocsf.FromEvent(&application, names)), map[string]string{
		"unmapped.cost_usd": "0", "unmapped.estimated_cost_usd": "0", "unmapped.counted_cost_usd": "0.007",
		"unmapped.tokens_input": "1000", "unmapped.tokens_input_all": "1500", "unmapped.counted_tokens_input": "1500",
	})
	gateway.HasCost, gateway.CostNanos, gateway.Booking = true, 7_000_000, ledger.BookedElsewhere
	assertPaths(t, encode(t, ocsf.FromEvent(&gateway, names)), map[string]string{
		"unmapped.cost_usd": "0.007", "unmapped.cost_counted": "false", "unmapped.tokens_counted": "false", "unmapped.counted_cost_usd": "0",
	})
}

func TestAuditRecords(t *testing.T) {
	for audit, want := range map[ledger.Audit]map[string]string{
		{Kind: ledger.PermissionDecision, Decision: ledger.Deny, DecidedBy: "user", Tool: "Bash"}: {
			"activity_name": "Permission Decision", "action_id": "2", "disposition_id": "2", "status_id": "2", "message": "Denied Bash by user",
			"resources.0.name": "Bash", "unmapped.audit.decided_by": "user", "metadata.profiles": `["trace","security_control"]`,
		},
		{Kind: ledger.PermissionDecision, Decision: ledger.Allow, Tool: "Read"}: {"action_id": "1", "disposition_id": "1", "status_id": "1", "status_detail": "Allowed Read"},
		{Kind: ledger.UserPrompt}: {"activity_name": "User Prompt", "action_id": "", "metadata.profiles": `["trace"]`},
		{Kind: ledger.AgentReply}: {"activity_name": "Agent Reply"},
		{Kind: ledger.ConversationStart, ApprovalPolicy: "never", Sandbox: "read-only", MCPServers: "docs,tickets"}: {
			"activity_name":  "Start Conversation",
			"unmapped.audit": `{"kind":"conversation_start","approval_policy":"never","sandbox":"read-only","mcp_servers":["docs","tickets"]}`,
		},
	} {
		event := modelCall()
		event.Type, event.Target, event.Usage, event.Audit = ledger.AgentAction, "", ledger.Usage{}, &audit
		assertPaths(t, encode(t, ocsf.FromEvent(&event, names)), want)
	}
}

func pick[T any](random *rand.Rand, options ...T) T {
	return options[random.IntN(len(options))]
}

func TestEveryEventIsValid(t *testing.T) {
	validator := ocsftest.NewValidator(t)
	random := rand.New(rand.NewPCG(1, 2))
	text := func() string {
		return pick(random, "", "", "plain", "dev@example.com", "a@b", "Dev <dev@example.com>", "é@example.com", "a@b.c\n", "\"\x00\xff")
	}
	count := func() uint64 { return pick[uint64](random, 0, 1, math.MaxInt32, ledger.MaxTokens) }
	for range 500 {
		event := modelCall()
		event.Type = pick(random, ledger.APICall, ledger.ToolInvocation, ledger.AgentAction)
		event.Actor, event.Action, event.Target, event.Provider = text(), text(), text(), text()
		event.Service, event.Thread, event.Customer, event.SourceID = text(), text(), text(), text()
		event.TokensInput, event.TokensOutput, event.CostNanos = count(), count(), random.Uint64N(ledger.MaxCostNanos)>>random.IntN(60)
		event.Time, event.DurationNs = time.Unix(pick[int64](random, 0, 7258118400), 1), pick[uint64](random, 0, math.MaxUint64)
		event.ParentSpanID, event.Failed = pick(random, pcommon.SpanID{}, pcommon.SpanID{1}), pick(random, true, false)
		event.TokensCacheRead, event.TokensCacheWrite, event.TokensReasoning, event.AttributedActor = count(), count(), count(), text()
		event.TokensLeftOut, event.CostLeftOut = pick(random, true, false), pick(random, true, false)
		event.InputApart, event.OutputApart, event.Sender, event.AttributedCustomer = count(), count(), text(), text()
		event.Booking, event.OpenDoubt = pick(random, ledger.NotShared, ledger.BookedHere, ledger.BookedElsewhere), pick(random, "", ledger.NoUsage)
		event.Audit = pick(random, nil, &ledger.Audit{
			Kind:     pick(random, ledger.PermissionDecision, ledger.UserPrompt, ledger.AgentReply, ledger.ConversationStart, "other"),
			Decision: pick(random, "", ledger.Allow, ledger.Deny), DecidedBy: text(), Tool: text(),
			ApprovalPolicy: text(), Sandbox: text(), MCPServers: text() + "," + text(),
		})

		activity := ocsf.FromEvent(&event, ocsf.Names{
			Organization: text(), Project: text(), Source: text(), SourceType: text(), ProductVersion: text(),
		})
		line := activity.AppendJSON(nil)
		require.Equal(t, string(encode(t, activity)), string(line))
		validator.Check(t, line)
		assert.Equal(t, ledger.Dollars(event.CostNanos).String(), gjson.GetBytes(line, "unmapped.cost_usd").Raw)
	}

	event := modelCall()
	broken := bytes.Replace(encode(t, ocsf.FromEvent(&event, names)), []byte(`"activity_id":1`), []byte(`"activity_id":6`), 1)
	assert.NotEmpty(t, validator.Problems(t, broken), "the validator must be able to fail")
}

func TestAdminActions(t *testing.T) {
	validator := ocsftest.NewValidator(t)
	for _, kind := range []string{"organization", "project", "key", "token", "source", "user", "ledger"} {
		for _, action := range []string{"create", "rename", "update", "rotate", "revoke", "disable", "enable", "archive", "erase", "erase_incomplete", "repair", "repair_incomplete", "merge"} {
			change := ledger.Change{Position: position, Kind: kind, SubjectID: "id1", Action: action, Body: `{"hash":"SECRET"}`}
			line := encode(t, ocsf.FromChange(change, ocsf.Names{}, ""))
			validator.Check(t, line)
			assert.NotContains(t, string(line), "SECRET")
		}
	}
	change := ledger.Change{Position: position, OrganizationID: "org1", Kind: "key", SubjectID: "key1", Action: "revoke", Actor: "admin"}
	assertPaths(t, encode(t, ocsf.FromChange(change, names, "ci")), map[string]string{
		"type_uid": "300411", "time": "1780000005000", "message": "revoke key ci", "actor.user.name": "admin",
		"entity.uid": "key1", "entity.name": "ci", "entity.type": "key",
		"metadata.event_code": "key.revoke", "metadata.tenant_uid": "org1", "metadata.uid": "admin:" + position.String(),
	})
}

func BenchmarkExport(b *testing.B) {
	event := modelCall()
	var line []byte
	b.ReportAllocs()
	for b.Loop() {
		activity := ocsf.FromEvent(&event, names)
		line = activity.AppendJSON(line[:0])
	}
}
