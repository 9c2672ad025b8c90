package genaitest

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// A Planter puts a word, alone and in sentences, wherever a request can hold text.
type Planter struct {
	Random *rand.Rand
	// Word is in capitals. Look for it in any case.
	Word string
}

func (p Planter) pick(choices ...string) string {
	return choices[p.Random.IntN(len(choices))]
}

// Sentence is too long to be anybody's name.
func (p Planter) Sentence() string {
	return fmt.Sprintf(p.pick(
		"%s has not paid the rent since May", "please tell the doctor about %s", "line one\n%s",
		"这位患者的病历显示她从去年五月起一直在服用这种药物%s", `{"role": "user", "content": "I am %s"}`,
	), p.Word)
}

// Text is the word in one of the forms that free text takes.
func (p Planter) Text() string {
	lower := strings.ToLower(p.Word)
	return p.pick(p.Word, lower, p.Word[:1]+lower[1:], "chat "+p.Word, "gen_ai."+lower, "execute_tool "+lower, "GET /"+lower,
		"claude_code."+lower, "https://opentelemetry.io/schemas/"+lower, "1.0.0-"+lower, p.Sentence())
}

func (p Planter) key() string {
	return p.pick("", "app.", "gen_ai.", "gen_ai.usage.", "user.", "llm.", "respan.metadata.", "spanledger.", "service.") +
		fmt.Sprintf("k%x", p.Random.Uint32()) + p.pick("", "", ".id", "_id", ".name", ".model", "_tokens")
}

func (p Planter) value(value pcommon.Value, depth int) {
	switch kind := p.Random.IntN(6); {
	case kind == 0:
		value.SetEmptyBytes().FromRaw([]byte(p.Text()))
	case kind == 1 && depth < 3:
		list := value.SetEmptySlice()
		list.AppendEmpty().SetInt(1)
		p.value(list.AppendEmpty(), depth+1)
	case kind == 2 && depth < 3:
		members := value.SetEmptyMap()
		members.PutInt(p.Text(), 1)
		p.value(members.PutEmpty(p.pick("model", "user.id", p.key())), depth+1)
	default:
		value.SetStr(p.Text())
	}
}

// Attributes adds text under random keys, under keys that should hold a label or a number, and as the keys of numbers.
func (p Planter) Attributes(attributes pcommon.Map) {
	for range 3 {
		p.value(attributes.PutEmpty(p.key()), 0)
	}
	key := p.pick("event.kind", "exception.type", "status", "gen_ai.response.finish_reasons", "gen_ai.request.top_p", "attempt",
		"spanledger.actor", "spanledger.content.allowed_keys", "traceloop.entity.path", "metadata")
	if _, taken := attributes.Get(key); !taken {
		p.value(attributes.PutEmpty(key), 0)
	}
	attributes.PutInt(p.pick(p.Word, "score."+p.Word, p.Sentence(), "/home/"+strings.ToLower(p.Word)), 1)
	attributes.PutBool("seen "+strings.ToLower(p.Word), true)
}

type group interface{ SetSchemaUrl(string) }

func (p Planter) resource(in group, resource pcommon.Resource) {
	in.SetSchemaUrl(p.Text())
	p.Attributes(resource.Attributes())
}

func (p Planter) scope(in group, scope pcommon.InstrumentationScope) {
	in.SetSchemaUrl(p.Text())
	scope.SetVersion(p.Text())
	p.Attributes(scope.Attributes())
	if p.Random.IntN(3) == 0 {
		scope.SetName(p.Text())
	}
}

// Traces leaves most names of spans and scopes alone, since senders are known by them.
func (p Planter) Traces(traces ptrace.Traces) {
	for _, resource := range traces.ResourceSpans().All() {
		p.resource(resource, resource.Resource())
		for _, scope := range resource.ScopeSpans().All() {
			p.scope(scope, scope.Scope())
			for _, span := range scope.Spans().All() {
				p.span(span)
			}
		}
	}
}

func (p Planter) span(span ptrace.Span) {
	if p.Random.IntN(3) == 0 {
		span.SetName(p.Text())
	}
	span.Status().SetMessage(p.Text())
	span.TraceState().FromRaw("note=" + p.Word)
	p.Attributes(span.Attributes())
	span.Events().AppendEmpty().SetName(p.Text())
	for _, event := range span.Events().All() {
		p.Attributes(event.Attributes())
	}
	link := span.Links().AppendEmpty()
	link.SetTraceID(span.TraceID())
	link.SetSpanID(span.SpanID())
	link.TraceState().FromRaw("note=" + p.Word)
	p.Attributes(link.Attributes())
}

// Logs leaves the bodies that there are, which name a record or hold its message. Each scope gets a record of free text.
func (p Planter) Logs(logs plog.Logs) {
	for _, resource := range logs.ResourceLogs().All() {
		p.resource(resource, resource.Resource())
		for _, scope := range resource.ScopeLogs().All() {
			p.scope(scope, scope.Scope())
			scope.LogRecords().AppendEmpty().SetEventName(p.Text())
			for _, record := range scope.LogRecords().All() {
				if record.Body().Type() == pcommon.ValueTypeEmpty {
					record.Body().SetStr(p.Text())
				}
				record.SetSeverityText(p.Text())
				p.Attributes(record.Attributes())
			}
		}
	}
}

// Metrics adds a metric of each type to each scope.
func (p Planter) Metrics(metrics pmetric.Metrics) {
	for _, resource := range metrics.ResourceMetrics().All() {
		p.resource(resource, resource.Resource())
		for _, scope := range resource.ScopeMetrics().All() {
			p.scope(scope, scope.Scope())
			add := func() pmetric.Metric {
				metric := scope.Metrics().AppendEmpty()
				metric.SetName(p.pick(p.Word, p.Sentence()))
				metric.SetDescription(p.Text())
				metric.SetUnit(p.Text())
				p.Attributes(metric.Metadata())
				return metric
			}
			p.point(add().SetEmptyGauge().DataPoints().AppendEmpty())
			p.point(add().SetEmptySum().DataPoints().AppendEmpty())
			p.point(add().SetEmptyHistogram().DataPoints().AppendEmpty())
			p.point(add().SetEmptyExponentialHistogram().DataPoints().AppendEmpty())
			p.Attributes(add().SetEmptySummary().DataPoints().AppendEmpty().Attributes())
		}
	}
}

type sampledPoint interface {
	Attributes() pcommon.Map
	Exemplars() pmetric.ExemplarSlice
}

func (p Planter) point(point sampledPoint) {
	p.Attributes(point.Attributes())
	p.Attributes(point.Exemplars().AppendEmpty().FilteredAttributes())
}

// Find gives the surroundings of the word in protobuf or other bytes, or nothing.
func (p Planter) Find(data []byte) string {
	text := strings.ToLower(strings.ToValidUTF8(string(data), "?"))
	at := strings.Index(text, strings.ToLower(p.Word))
	if at < 0 {
		return ""
	}
	return text[max(0, at-80):min(len(text), at+40)]
}
