package console

import (
	"encoding/json"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/attr"
)

func TestRestartKeepsEverything(t *testing.T) {
	c := harness.Start(t, harness.Options{})
	org := c.NewOrg(t, "chat")
	key, revoked, source := org.NewKey(t, "--project", "chat"), org.NewKey(t), org.NewSource(t)
	viewer := harness.JSON[harness.Credential](t, org, "token", "create", "finance")
	org.CLI(t, "key", "revoke", revoked.ID)
	rotated := harness.JSON[harness.Credential](t, org, "ingest", "rotate", source.ID)
	harness.Send(t, c.HTTP+"/v1/traces", key.Secret, spanOfEveryType(t))
	postLedgerCall(t, c.HTTP+"/v1/traces", key.Secret, "X-Latitude-Project", "typo")
	harness.Send(t, source.OTLPURL, source.Secret, ledgerCalls(t, 1, time.Now(), map[string]any{"gen_ai.usage.cost": 0.5}))

	followers := []*harness.Process{
		harness.Run(t, org.Command(t, "ingest", "tail", source.ID, "--follow", "--json")),
		harness.Run(t, org.Command(t, "ocsf", "export", "--source", source.ID, "--follow", "--cursor-file", filepath.Join(t.TempDir(), "cursor"))),
	}
	for _, follower := range followers {
		followedLines(t, follower, 1)
	}
	// Half the events are years old, and every batch is sent twice.
	const senders, batch = 4, 1500
	burst := func() {
		var sending sync.WaitGroup
		for i := range senders {
			calls := ledgerCalls(t, batch, time.Now().AddDate(-3*(i%2), 0, 0), nil)
			sending.Go(func() {
				harness.Send(t, source.OTLPURL, rotated.Secret, calls)
				harness.Send(t, source.OTLPURL, rotated.Secret, calls)
			})
		}
		sending.Wait()
	}
	burst()

	// This one field follows the clock.
	settledThrough := regexp.MustCompile(`"settledThrough":"[^"]*"`)
	state := func() (outputs []string) {
		for _, read := range []string{"org list", "project list", "key list", "token list", "ingest list", "ingest health " + source.ID} {
			outputs = append(outputs, settledThrough.ReplaceAllString(org.CLI(t, strings.Fields(read+" --json")...), ""))
		}
		return append(outputs, org.CLI(t, "spend", "--by", "source", "--csv"), c.AdminToken(t))
	}
	before := state()
	c.Restart(t)
	assert.Equal(t, before, state())
	assert.True(t, credentialWorks(t, c.HTTP+"/v1/traces", key.Secret))
	assert.True(t, credentialWorks(t, source.OTLPURL, source.Secret), "still in its grace period")
	assert.False(t, credentialWorks(t, c.HTTP+"/v1/traces", revoked.Secret))

	t.Run("a span read back equals the span sent", func(t *testing.T) { checkSpanOfEveryType(t, withCLIToken(org, viewer.Secret)) })

	t.Run("followers miss and repeat nothing", func(t *testing.T) {
		burst()
		const want = 1 + 2*senders*batch
		for _, follower := range followers {
			followedLines(t, follower, want)
			follower.Stop()
			assert.Zero(t, follower.ExitCode())
			lines := followedLines(t, follower, want)
			slices.Sort(lines)
			assert.Equal(t, []int{want, want}, []int{len(lines), len(slices.Compact(lines))})
		}
		last := strings.SplitAfter(org.CLI(t, "ingest", "tail", source.ID, "--limit", "3", "--json"), "\n")
		assert.Equal(t, followedLines(t, followers[0], want)[want-3:], last[:3])
	})
}

func spanOfEveryType(t *testing.T) ptrace.Traces {
	traces := ledgerCalls(t, 1, time.Unix(1_700_000_000, 123_456_789), map[string]any{
		"text": "naïve \"🙂\" <b>\x00\u009b", "empty": "", "yes": true, "nothing": nil, "bytes": []byte{0, 255},
		"max": math.MaxInt64, "min": math.MinInt64, "odd": 1234567890123456789, "digits": "42",
		"whole": 100.0, "tiny": 5e-324, "nan": math.NaN(), "list": []any{1, "a", 1.5, math.Inf(-1), []any{}},
		"map": map[string]any{"inner": map[string]any{"big": 9007199254740993}},
	})
	resource := traces.ResourceSpans().At(0)
	resource.SetSchemaUrl("https://example.com/resource")
	require.NoError(t, resource.Resource().Attributes().FromRaw(map[string]any{"service.name": "bot", "replicas": 3}))
	scope := resource.ScopeSpans().At(0).Scope()
	scope.SetName("library")
	scope.SetVersion("1.2")
	scope.Attributes().PutBool("beta", true)

	span := firstLedgerCall(traces)
	span.SetTraceID(pcommon.TraceID{0xab})
	span.SetParentSpanID(pcommon.SpanID{0xcd})
	span.SetName("every type")
	span.SetKind(ptrace.SpanKindClient)
	span.SetFlags(0x101)
	span.TraceState().FromRaw("vendor=1")
	span.SetEndTimestamp(span.StartTimestamp() + 1_000_000_001)
	span.SetDroppedEventsCount(4)
	span.Status().SetCode(ptrace.StatusCodeError)
	span.Status().SetMessage("timed out")
	event := span.Events().AppendEmpty()
	event.SetName("retry")
	event.SetTimestamp(span.StartTimestamp() + 1)
	event.Attributes().PutInt("attempt", 2)
	link := span.Links().AppendEmpty()
	link.SetTraceID(pcommon.TraceID{0xef})
	link.SetSpanID(pcommon.SpanID{0x12})
	link.Attributes().PutDouble("weight", 0.5)
	return traces
}

func checkSpanOfEveryType(t *testing.T, org harness.Org) {
	type object = map[string]any
	type number = json.Number
	const traceID = "ab000000000000000000000000000000"
	span := harness.JSON[struct{ Spans []object }](t, org, "trace", traceID).Spans[0]
	assert.Equal(t, span, harness.JSON[object](t, org, "spans", "--project", "chat"))

	attributes := span["attributes"].(object)
	assert.Equal(t, "app", attributes[attr.OriginKind])
	for name := range attributes {
		if attr.Reserved(name) || name == attr.ProjectSlug {
			delete(attributes, name)
		}
	}
	for field, want := range (object{
		"attributes": object{
			"text": "naïve \"🙂\" <b>\x00\u009b", "empty": "", "yes": true, "nothing": nil, "bytes": "AP8=",
			"max": number("9223372036854775807"), "min": number("-9223372036854775808"), "odd": number("1234567890123456789"), "digits": "42",
			"whole": number("100.0"), "tiny": number("5e-324"), "nan": "NaN", "list": []any{number("1"), "a", number("1.5"), "-Infinity", []any{}},
			"map": object{"inner": object{"big": number("9007199254740993")}},
		},
		"resource": object{"service.name": "bot", "replicas": number("3")}, "resourceSchemaUrl": "https://example.com/resource",
		"scope":   object{"name": "library", "version": "1.2", "schemaUrl": "", "attributes": object{"beta": true}},
		"project": "chat", "name": "every type", "kind": "client", "flags": number("257"), "traceState": "vendor=1",
		"traceId": traceID, "spanId": "0100000000000000", "parentSpanId": "cd00000000000000",
		"eventTime": "2023-11-14T22:13:20.123Z", "startTimeUnixNano": number("1700000000123456789"),
		"endTimeUnixNano": number("1700000001123456790"), "durationNs": number("1000000001"), "droppedEventsCount": number("4"),
		"status": object{"code": number("2"), "message": "timed out"},
		"events": []any{object{
			"name": "retry", "time": "2023-11-14T22:13:20.123Z", "timeUnixNano": number("1700000000123456790"), "attributes": object{"attempt": number("2")},
		}},
		"links": []any{object{
			"traceId": "ef000000000000000000000000000000", "spanId": "1200000000000000", "traceState": "", "flags": number("0"),
			"attributes": object{"weight": number("0.5")},
		}},
		"input": []any{}, "output": []any{}, "customer": object{"identifier": "", "email": "", "name": ""},
	}) {
		assert.Equal(t, want, span[field], field)
	}
	assert.Equal(t, number("1234567890123456789"), harness.JSON[api.Trace](t, org, "trace", traceID).Spans[0].Metadata["odd"])
}
