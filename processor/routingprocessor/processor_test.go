package routingprocessor

import (
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/consumer/consumererror"
	"go.opentelemetry.io/collector/consumer/consumertest"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/processor/processortest"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/genai"
	"github.com/spanledger/spanledger/internal/otlptest"
	"github.com/spanledger/spanledger/internal/tenancy"
)

func keyCaller(defaultSlug string) *tenancy.Caller {
	caller := &tenancy.Caller{OrganizationID: "org", DefaultSlug: defaultSlug, Projects: map[string]*tenancy.Project{}}
	for _, slug := range []string{"span", "resource", "header", "key"} {
		caller.Projects[slug] = &tenancy.Project{ID: "id-" + slug, Slug: slug, Retention: tenancy.OneYear}
	}
	return caller
}

func sourceCaller(label string) *tenancy.Caller {
	return &tenancy.Caller{OrganizationID: "org", Source: &tenancy.Source{
		ID: "feed", Type: "otel_generic", AllowedLabel: label, Retention: tenancy.SevenYears, DropContent: true, ProjectID: "hidden",
	}}
}

func oneSpan() (ptrace.Traces, ptrace.ResourceSpans, ptrace.Span) {
	traces := ptrace.NewTraces()
	resource := traces.ResourceSpans().AppendEmpty()
	span := resource.ScopeSpans().AppendEmpty().Spans().AppendEmpty()
	span.SetTraceID(otlptest.TraceID(1))
	span.SetSpanID(otlptest.SpanID(1))
	return traces, resource, span
}

func newProcessor(tb testing.TB, next consumer.Traces) consumer.Traces {
	tb.Helper()
	factory := NewFactory()
	made, err := factory.CreateTraces(tb.Context(), processortest.NewNopSettings(factory.Type()), &Config{MaxValueBytes: 2048}, next)
	require.NoError(tb, err)
	return made
}

// route runs traces through the processor, which changes them in place.
func route(t *testing.T, request tenancy.Request, traces ptrace.Traces) tenancy.Tally {
	t.Helper()
	sink := new(consumertest.TracesSink)
	request.Tally = new(tenancy.Tally)
	require.NoError(t, newProcessor(t, sink).ConsumeTraces(tenancy.NewContext(t.Context(), &request), traces))
	require.Equal(t, request.Tally.Accepted, sink.SpanCount())
	return *request.Tally
}

func TestResolutionChain(t *testing.T) {
	for name, test := range map[string]struct {
		span, resource any
		header, key    string
		want           string
		rejected       tenancy.Rejection
	}{
		"span first":        {span: "span", resource: "resource", header: "header", key: "key", want: "span"},
		"then resource":     {resource: "resource", header: "header", key: "key", want: "resource"},
		"then header":       {header: " header ", key: "key", want: "header"},
		"then key":          {key: "key", want: "key"},
		"spaces":            {span: " span\t", want: "span"},
		"empty or not text": {span: " ", resource: 7, header: "header", want: "header"},
		"none":              {rejected: tenancy.Rejection{Cause: tenancy.CauseNoProject, Count: 1}},
		"no fall-through":   {span: "typo", resource: "resource", rejected: tenancy.Rejection{Cause: tenancy.CauseUnknownProject, Detail: "typo", Count: 1}},
		"unknown header":    {header: "typo", key: "key", rejected: tenancy.Rejection{Cause: tenancy.CauseUnknownProject, Detail: "typo", Count: 1}},
		"past a bad header": {span: "span", header: "typo", want: "span"},
	} {
		t.Run(name, func(t *testing.T) {
			traces, resource, span := oneSpan()
			require.NoError(t, span.Attributes().PutEmpty(attr.ProjectSlug).FromRaw(test.span))
			require.NoError(t, resource.Resource().Attributes().PutEmpty(attr.ProjectSlug).FromRaw(test.resource))
			tally := route(t, tenancy.Request{Caller: keyCaller(test.key), ProjectHeader: test.header}, traces)
			if test.want == "" {
				assert.Equal(t, tenancy.Tally{Rejections: []tenancy.Rejection{test.rejected}}, tally)
				return
			}
			assert.Equal(t, map[string]any{
				attr.OriginKind: "app", attr.RetentionClass: "one_year", attr.OrganizationID: "org",
				attr.ProjectID: "id-" + test.want, attr.ProjectSlug: test.want,
			}, span.Attributes().AsRaw())
		})
	}
}

func TestMessagesWithNoProjectOfTheirOwnKeepNoPromptsIfAnyProjectKeepsNone(t *testing.T) {
	for name, test := range map[string]struct {
		scope, span, project string
		anyDrops, dropped    bool
	}{
		"by the header":         {genai.LogScope, "gen_ai.choice", "", true, true},
		"by its own attribute":  {genai.LogScope, "gen_ai.choice", "span", true, false},
		"all keep prompts":      {genai.LogScope, "gen_ai.choice", "", false, false},
		"a coding agent's call": {genai.LogScope, "claude_code.api_request", "", true, false},
		"a sender's own span":   {"app", "gen_ai.choice", "", true, false},
	} {
		caller := keyCaller("")
		caller.Projects["resource"].DropContent = test.anyDrops
		traces, resource, span := oneSpan()
		resource.ScopeSpans().At(0).Scope().SetName(test.scope)
		span.SetName(test.span)
		span.Attributes().PutStr(attr.ProjectSlug, test.project)
		assert.Equal(t, 1, route(t, tenancy.Request{Caller: caller, ProjectHeader: "header"}, traces).Accepted, name)
		_, dropped := span.Attributes().Get(attr.DropContent)
		assert.Equal(t, test.dropped, dropped, name)
	}
}

func TestSourceStampsReplaceForgedOnes(t *testing.T) {
	traces, resource, span := oneSpan()
	inherited := []pcommon.Map{resource.Resource().Attributes(), resource.ScopeSpans().At(0).Scope().Attributes()}
	for _, attributes := range append(inherited, span.Attributes()) {
		for _, key := range []string{attr.OriginKind, "langwatch.origin.x", attr.SourceID, attr.RetentionClass, attr.CostNanos} {
			attributes.PutStr(key, "forged")
		}
		attributes.PutStr("langwatch.user.id", "kept")
	}
	span.Attributes().PutStr(attr.ProjectSlug, "span")

	route(t, tenancy.Request{Caller: sourceCaller(""), ProjectHeader: "header"}, traces)
	assert.Equal(t, map[string]any{
		"langwatch.user.id": "kept", attr.OriginKind: "ingestion_source", attr.RetentionClass: "seven_years",
		attr.OrganizationID: "org", attr.ProjectID: "hidden", attr.DropContent: true,
		attr.SourceID: "feed", attr.SourceOrganizationID: "org", attr.SourceType: "otel_generic",
	}, span.Attributes().AsRaw())
	for _, attributes := range inherited {
		assert.Equal(t, map[string]any{"langwatch.user.id": "kept"}, attributes.AsRaw())
	}
}

func TestAllowedLabel(t *testing.T) {
	for label, accepted := range map[string]int{"cowork": 1, "other": 0, "": 0} {
		traces, resource, span := oneSpan()
		resource.Resource().Attributes().PutStr(tenancy.LabelKey, label)
		span.Attributes().PutStr(tenancy.LabelKey, "cowork")
		tally := route(t, tenancy.Request{Caller: sourceCaller("cowork")}, traces)
		assert.Equal(t, accepted, tally.Accepted, label)
		assert.Equal(t, 1-accepted, tally.Rejected(), label)
	}
}

func TestIDs(t *testing.T) {
	traces, resource, span := oneSpan()
	span.SetParentSpanID(span.SpanID())
	spans := resource.ScopeSpans().At(0).Spans()
	spans.AppendEmpty().SetSpanID(otlptest.SpanID(2))
	spans.AppendEmpty().SetTraceID(otlptest.TraceID(2))

	assert.Equal(t, tenancy.Tally{Accepted: 1, Rejections: []tenancy.Rejection{
		{Cause: tenancy.CauseInvalidID, Detail: "traceId", Count: 1}, {Cause: tenancy.CauseInvalidID, Detail: "spanId", Count: 1},
	}}, route(t, tenancy.Request{Caller: keyCaller("key")}, traces))
	assert.True(t, span.ParentSpanID().IsEmpty())
}

func TestNoCallerNamesTheUsualCause(t *testing.T) {
	traces, _, _ := oneSpan()
	err := newProcessor(t, consumertest.NewNop()).ConsumeTraces(t.Context(), traces)
	require.ErrorContains(t, err, "batch processor")
	assert.True(t, consumererror.IsPermanent(err))
}

type notingDirectory struct {
	tenancy.Directory
	activated, stored int
	rejections        []tenancy.Rejection
}

func (d *notingDirectory) Activate(context.Context, *tenancy.Caller) error {
	d.activated++
	return nil
}

func (d *notingDirectory) Observe(_ *tenancy.Caller, stored int, rejections []tenancy.Rejection) {
	d.stored += stored
	d.rejections = append(d.rejections, rejections...)
}

func TestBehindAStockReceiver(t *testing.T) {
	consume := func(caller *tenancy.Caller, next consumer.Traces) (*notingDirectory, error) {
		directory := new(notingDirectory)
		traces, _, _ := oneSpan()
		ctx := tenancy.NewContext(t.Context(), &tenancy.Request{Caller: caller, Directory: directory})
		return directory, newProcessor(t, next).ConsumeTraces(ctx, traces)
	}

	seen, err := consume(sourceCaller(""), consumertest.NewNop())
	require.NoError(t, err)
	assert.Equal(t, &notingDirectory{activated: 1, stored: 1}, seen)

	seen, err = consume(keyCaller(""), consumertest.NewNop())
	assert.Equal(t, codes.InvalidArgument, status.Code(err))
	assert.Equal(t, &notingDirectory{rejections: []tenancy.Rejection{{Cause: tenancy.CauseNoProject, Count: 1}}}, seen)

	down := errors.New("storage is down")
	seen, err = consume(sourceCaller(""), consumertest.NewErr(down))
	require.ErrorIs(t, err, down)
	assert.Equal(t, &notingDirectory{rejections: []tenancy.Rejection{{Cause: tenancy.CauseUnavailable, Count: 1}}}, seen)
}

func TestConfig(t *testing.T) {
	require.NoError(t, createDefaultConfig().(*Config).Validate())
	require.ErrorContains(t, (&Config{MaxValueBytes: 1}).Validate(), "max_value_bytes")
}

func BenchmarkRoute(b *testing.B) {
	const spans = 512
	routing, template := newProcessor(b, consumertest.NewNop()), otlptest.Calls(spans, true)
	ctx := tenancy.NewContext(b.Context(), &tenancy.Request{Caller: keyCaller("key"), Tally: new(tenancy.Tally)})
	b.ReportAllocs()
	for b.Loop() {
		b.StopTimer()
		traces := ptrace.NewTraces()
		template.CopyTo(traces)
		b.StartTimer()
		require.NoError(b, routing.ConsumeTraces(ctx, traces))
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*spans), "ns/span")
}
