package demo

import (
	"math/rand/v2"
	"time"

	"go.opentelemetry.io/collector/pdata/ptrace"
)

// seed keeps the demo's ids apart from any other seeded generator's.
const seed = 0x5350414e4c444752

// longestTrace bounds every scenario, so that no span ends in the future.
const longestTrace = 5 * time.Minute

// traffic is the sample spans of a stretch of time, by the route that they take.
type traffic struct {
	app, source ptrace.Traces
}

// A scenario is one kind of trace.
type scenario struct {
	service, feature string
	// peakPerHour is the mean number of traces in the busiest hour of a weekday.
	peakPerHour float64
	// offHours is the share of that rate that is left at night.
	offHours float64
	toSource bool
	// proxied marks an application whose calls the source's gateway reports too.
	proxied bool
	play    func(*story)
}

var scenarios = []scenario{
	{service: "support-agent", feature: "support-chat", peakPerHour: 9, offHours: 0.15, play: supportConversation},
	{service: "docs-search", feature: "search", peakPerHour: 6, offHours: 0.1, play: documentSearch},
	{service: "sales-assistant", feature: "briefs", peakPerHour: 3, offHours: 0.02, play: accountBrief},
	{service: "ticket-triage", feature: "triage", peakPerHour: 2, offHours: 0.8, play: ticketTriage},
	{service: "coding-agent", feature: "coding", peakPerHour: 4, offHours: 0.02, toSource: true, play: codingTask},
	{service: "llm-gateway", peakPerHour: 6, offHours: 0.1, toSource: true, play: gatewayCall},
	{service: "contract-review", feature: "contracts", peakPerHour: 2, offHours: 0.1, proxied: true, play: proxiedCall},
	{service: "website-chat", feature: "support-chat", peakPerHour: 1, offHours: 0.3, play: streamedReply},
}

// generate makes the traces that start in [since, until). Each depends only on its
// hour of the calendar, so a second run repeats the same spans and storage counts them once.
func generate(since, until time.Time) traffic {
	out := traffic{app: ptrace.NewTraces(), source: ptrace.NewTraces()}
	for index, s := range scenarios {
		spans := s.resource(out)
		var gateway ptrace.SpanSlice
		if s.proxied {
			gateway = scenario{service: "llm-gateway", toSource: true}.resource(out)
		}
		for hour := since.UTC().Truncate(time.Hour); hour.Before(until); hour = hour.Add(time.Hour) {
			schedule := seeded(uint64(index), uint64(hour.Unix()))
			for range int(s.rate(hour)*(0.5+schedule.Float64()) + schedule.Float64()) {
				start := hour.Add(time.Duration(schedule.Int64N(int64(time.Hour))))
				random := seeded(schedule.Uint64(), schedule.Uint64())
				if !start.Before(since) && start.Before(until) {
					story := newStory(random, spans, start)
					story.gateway, story.feature = gateway, s.feature
					s.play(story)
				}
			}
		}
	}
	return out
}

func seeded(a, b uint64) *rand.Rand {
	return rand.New(rand.NewPCG(seed^a, b)) //nolint:gosec // Sample data must repeat.
}

// workday is the share of peak traffic in each UTC hour.
var workday = [24]float64{
	0, 0, 0, 0, 0, 0.05, 0.15, 0.35, 0.6, 0.85, 0.95, 0.85,
	0.65, 0.8, 1, 1, 0.9, 0.7, 0.5, 0.35, 0.25, 0.15, 0.05, 0,
}

// weekdays is the share of peak traffic on each day, from Sunday.
var weekdays = [7]float64{0.15, 0.85, 1, 0.95, 1, 0.75, 0.2}

func (s scenario) rate(hour time.Time) float64 {
	busy := workday[hour.Hour()] * weekdays[hour.Weekday()]
	return s.peakPerHour * (s.offHours + (1-s.offHours)*busy)
}

func (s scenario) resource(out traffic) ptrace.SpanSlice {
	traces := out.app
	if s.toSource {
		traces = out.source
	}
	resource := traces.ResourceSpans().AppendEmpty()
	attributes := resource.Resource().Attributes()
	attributes.PutStr("service.name", s.service)
	attributes.PutStr("deployment.environment.name", "production")
	if s.toSource {
		attributes.PutStr(labelAttribute, sourceLabel)
	}
	scope := resource.ScopeSpans().AppendEmpty()
	scope.Scope().SetName("spanledger.demo." + s.service)
	return scope.Spans()
}

// addMistakes adds what a badly configured sender would send, so that there are rejections to look at.
func (t traffic) addMistakes(now time.Time) (spans int) {
	random := seeded(0, uint64(now.Unix()))
	misrouted := t.app.ResourceSpans().AppendEmpty()
	misrouted.Resource().Attributes().PutStr("latitude.project", ProjectSlug+"-staging")
	mislabelled := t.source.ResourceSpans().AppendEmpty()
	mislabelled.Resource().Attributes().PutStr(labelAttribute, "staging-gateway")
	for _, resource := range []ptrace.ResourceSpans{misrouted, mislabelled} {
		wrong := resource.ScopeSpans().AppendEmpty().Spans()
		for range mistakesPerRoute {
			gatewayCall(newStory(random, wrong, now))
		}
		spans += wrong.Len()
	}
	return spans
}

const mistakesPerRoute = 3
