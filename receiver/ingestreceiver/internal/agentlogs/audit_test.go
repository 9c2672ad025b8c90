package agentlogs_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/genai"
	"github.com/spanledger/spanledger/internal/genai/genaitest"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/agentlogs"
)

// replay gives the spans that an agent's recorded requests to a path become.
func replay(t *testing.T, name, path string) ptrace.Traces {
	t.Helper()
	var c struct {
		Requests []struct {
			Path string
			Body json.RawMessage
		}
	}
	require.NoError(t, json.Unmarshal(genaitest.Read(t, "corpus", "agent-"+name), &c))
	all := ptrace.NewTraces()
	for _, request := range c.Requests {
		if request.Path != path {
			continue
		}
		traces, err := new(ptrace.JSONUnmarshaler).UnmarshalTraces(request.Body)
		require.NoError(t, err)
		if path == "/v1/logs" {
			logs, err := new(plog.JSONUnmarshaler).UnmarshalLogs(request.Body)
			require.NoError(t, err)
			traces, _ = agentlogs.ToTraces(logs)
		}
		traces.ResourceSpans().MoveAndAppendTo(all.ResourceSpans())
	}
	return all
}

func spansOf(traces ptrace.Traces) (spans []ptrace.Span) {
	for _, resource := range traces.ResourceSpans().All() {
		for _, scope := range resource.ScopeSpans().All() {
			for _, span := range scope.Spans().All() {
				spans = append(spans, span)
			}
		}
	}
	return spans
}

// story is the audit trail of governed spans, and how many of them are calls and failures.
func story(traces ptrace.Traces) string {
	var lines []string
	calls, failures := map[string]int{}, 0
	for _, span := range spansOf(traces) {
		found := span.Attributes().AsRaw()
		text := func(key string) string { value, _ := found[key].(string); return value }
		calls[cmp.Or(text(attr.Call), attr.DefaultCall(text(attr.EventType), found[attr.Wrapper] == true))]++
		if span.Status().Code() == ptrace.StatusCodeError && found[attr.RepeatsFailure] != true {
			failures++
		}
		if text(attr.AuditKind) != "" {
			lines = append(lines, strings.Join(strings.Fields(fmt.Sprintln(text(attr.AuditKind), text(attr.AuditDecision), text(attr.AuditTool),
				text(attr.AuditDecidedBy), text(attr.AuditApprovalPolicy), text(attr.AuditSandbox), text(attr.AuditMCPServers))), " "))
		}
	}
	return strings.Join(append(lines, fmt.Sprintf("%d models %d tools %d errors", calls[attr.CallModel], calls[attr.CallTool], failures)), "; ")
}

func TestAuditTrailOfRecordings(t *testing.T) {
	for recording, want := range map[[2]string]string{
		{"claude-l-edit", "logs"}: "prompt; decision allow Read config; decision allow Write config; decision allow Bash config; " +
			"decision deny Bash config; decision allow Read config; reply; 6 models 4 tools 1 errors",
		{"claude-lt", "traces"}:    "decision allow config; prompt; 2 models 1 tools 0 errors",
		{"codex-l", "logs"}:        "conversation_start never read-only; prompt; decision allow exec_command config; 2 models 1 tools 0 errors",
		{"codex-t", "traces"}:      "prompt; conversation_start never read-only; 2 models 1 tools 0 errors",
		{"gemini-ltm", "logs"}:     "conversation_start default enabled; prompt; decision allow read_file; 2 models 1 tools 0 errors",
		{"gemini-ltm", "traces"}:   "2 models 1 tools 0 errors",
		{"qwen-ltm-uid", "logs"}:   "conversation_start auto disabled; prompt; decision allow read_file config; 2 models 1 tools 0 errors",
		{"qwen-ltm-uid", "traces"}: "2 models 1 tools 2 errors",
		{"copilot-tm", "traces"}:   "2 models 1 tools 0 errors",
	} {
		assert.Equal(t, want, story(govern(t, replay(t, recording[0], "/v1/"+recording[1]))), recording)
	}
}

func TestDenialsAndFailures(t *testing.T) {
	type record = genaitest.Attributes
	for want, records := range map[string][]record{
		"decision deny shell user; 0 models 0 tools 0 errors": {
			{"event.name": "codex.tool_decision", "tool_name": "shell", "decision": "denied", "source": "User", "model": "gpt-5"},
			{"event.name": "codex.tool_result", "tool_name": "shell", "success": "false", "output": "exec command rejected by user"},
		},
		"0 models 1 tools 1 errors": {
			{"event.name": "codex.tool_result", "tool_name": "shell", "success": "false", "output": "Exit code: 1\npush rejected by user hook"},
		},
		"decision deny write_file user; decision deny edit config; 0 models 0 tools 0 errors": {
			{"event.name": "gemini_cli.tool_call", "function_name": "write_file", "decision": "reject", "success": false},
			{"event.name": "qwen-code.tool_call", "function_name": "edit", "error_type": "execution_denied", "success": false},
		},
		"1 models 0 tools 1 errors": {
			{"event.name": "codex.sse_event", "event.kind": "response.failed", "error.message": "overloaded", "model": "gpt-5"},
			{"event.name": "codex.sse_event", "event.kind": "response.completed", "error.message": "overloaded", "model": "gpt-5"},
		},
		"conversation_start on-request workspace-write docs,my_tracker; 0 models 0 tools 0 errors": {{
			"event.name": "codex.conversation_starts", "approval_policy": "on-request",
			"sandbox_policy": "workspace-write [/home/secret]", "mcp_servers": "docs, my tracker",
		}},
	} {
		logs := plog.NewLogs()
		list := logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords()
		for _, attributes := range records {
			genaitest.Map(t, attributes).MoveTo(list.AppendEmpty().Attributes())
		}
		traces, _ := agentlogs.ToTraces(logs)
		assert.Equal(t, want, story(govern(t, traces)))
	}
}

func TestATurnIsOneTrace(t *testing.T) {
	turn := spansOf(replay(t, "claude-l-edit", "/v1/logs"))
	require.Equal(t, "claude_code.user_prompt", turn[0].Name())
	assert.True(t, turn[0].ParentSpanID().IsEmpty())
	for _, span := range turn[1:] {
		assert.Equal(t, turn[0].TraceID(), span.TraceID())
		assert.Equal(t, turn[0].SpanID(), span.ParentSpanID())
	}
	assert.NotEqual(t, turn[0].TraceID(), spansOf(replay(t, "claude-l", "/v1/logs"))[0].TraceID())

	gemini := spansOf(replay(t, "gemini-ltm", "/v1/logs"))
	assert.Equal(t, gemini[1].SpanID(), gemini[2].ParentSpanID())
	codex := spansOf(replay(t, "codex-l", "/v1/logs"))
	for _, span := range codex {
		assert.Equal(t, codex[0].TraceID(), span.TraceID())
	}
}

func TestPromptsAndRepliesAreMessagesUnlessDropped(t *testing.T) {
	for _, name := range []string{"claude-l-edit", "codex-l", "gemini-ltm", "qwen-ltm-uid"} {
		traces := replay(t, name, "/v1/logs")
		for _, span := range spansOf(traces) {
			details := genai.Describe(pcommon.NewMap(), span)
			if strings.HasSuffix(span.Name(), ".user_prompt") {
				assert.Contains(t, fmt.Sprint(details.Input), "Read the scratch file", name)
			} else if strings.HasSuffix(span.Name(), ".assistant_response") {
				assert.Contains(t, fmt.Sprint(details.Output), "The file says hello", name)
			}
			span.Attributes().PutBool(attr.DropContent, true)
		}
		kept, err := new(ptrace.JSONMarshaler).MarshalTraces(govern(t, traces))
		require.NoError(t, err)
		assert.NotContains(t, string(kept), "ZQCANARY", name)
	}
}

func TestQwensRecordsHaveTheFiguresAndKeysOfItsSpans(t *testing.T) {
	calls := func(path string) map[any]any {
		estimates := map[any]any{}
		for _, span := range spansOf(govern(t, replay(t, "qwen-ltm-uid", path))) {
			if found := span.Attributes().AsRaw(); found[attr.CallKey] != nil {
				estimates[found[attr.CallKey]] = found[attr.EstimatedCostNanos]
			}
		}
		return estimates
	}
	assert.Len(t, calls("/v1/logs"), 3)
	assert.Equal(t, calls("/v1/traces"), calls("/v1/logs"))
}
