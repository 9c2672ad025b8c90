package access

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/otlptest"
)

// Every name in the world is a word that appears nowhere else, so a reply that holds it has told of that thing.
const (
	ownProject, otherProject = "alphaproject", "betaproject"
	ownSource, otherSource   = "gammasource", "deltasource"
	ownUser, otherUser       = "anauser@example.com", "bobuser@example.com"
	ownTeam, otherTeam       = "redteam", "blueteam"
	sharedThread             = "thread-of-all"
)

var (
	origins     = []string{ownProject, otherProject, ownSource, otherSource}
	teamOf      = map[string]string{ownUser: ownTeam, otherUser: otherTeam}
	sharedTrace = otlptest.TraceID(0xabc0000)
)

// A cell is the spans of one user in one project or source.
type cell struct {
	origin, user string
	number       uint64
}

// shape is in the names that figures are kept by, and content in all that a reporter must not see.
func (c cell) shape() string   { return fmt.Sprintf("shape%dword", c.number) }
func (c cell) content() string { return fmt.Sprintf("content%dword", c.number) }

func (c cell) trace() pcommon.TraceID { return otlptest.TraceID(0xabc0001 + c.number) }
func (c cell) span() pcommon.SpanID   { return otlptest.SpanID(0xdef0001 + c.number) }

// spend is a power of two, so that a total tells which cells it has.
func (c cell) spend() int64 { return 1 << c.number }

// A secret is a word, and who may read it.
type secret struct {
	word    string
	allowed func(caller) bool
	// expected is set where all who may read it must come across it, which shows that the walk can find it.
	expected bool
}

type world struct {
	harness.Org
	provider *provider
	cells    []cell
	senders  map[string]harness.Credential
	secrets  []secret
}

func newWorld(t *testing.T) *world {
	w := &world{provider: startProvider(t), senders: map[string]harness.Credential{}}
	collector := harness.Start(t, harness.Options{Overlay: w.provider.overlay(), Env: []string{"SPANLEDGER_ALERT_NETWORKS=127.0.0.0/8"}})
	w.Org = collector.Default()
	w.CLI(t, "org", "create", "rivalorg")
	w.CLI(t, "org", "update", "default", "--tag", "feature")
	people := filepath.Join(t.TempDir(), "people.csv")
	require.NoError(t, os.WriteFile(people, fmt.Appendf(nil, "user,team,aliases\n%s,%s,anaalias\n%s,%s,bobalias\n", ownUser, ownTeam, otherUser, otherTeam), 0o600))
	w.CLI(t, "people", "import", people)
	for _, slug := range origins[:2] {
		project := harness.JSON[api.Project](t, w.Org, "project", "create", slug)
		w.senders[slug] = harness.JSON[harness.Credential](t, w.Org, "key", "create", "keyname", "--project", slug)
		w.hide(func(c caller) bool { return c.seesOrigin(slug) }, slug, project.ID)
	}
	for _, name := range origins[2:] {
		w.senders[name] = harness.JSON[harness.Credential](t, w.Org, "ingest", "create", name)
		w.hide(func(c caller) bool { return c.seesOrigin(name) }, name, w.senders[name].ID)
	}
	w.CLI(t, "token", "create", "tokenname")
	w.CLI(t, "price", "set", "pricedmodel", "--input", "1", "--output", "2")
	w.CLI(t, "channel", "create", "channelname", "--type", "slack", "--url", w.provider.URL+"/channelurl")

	w.hide(func(c caller) bool { return c.role == operator || c.outsider }, "rivalorg")
	w.hide(caller.seesAll, "keyname", "tokenname")
	w.hide(caller.seesWholeOrganization, "pricedmodel", "channelname")
	w.hide(func(caller) bool { return false }, "channelurl", w.senders[ownProject].Secret, w.senders[ownSource].Secret, w.AdminToken(t))
	w.hide(func(c caller) bool { return c.seesUser(ownUser) }, "anauser", "anaalias", ownTeam)
	w.hide(func(c caller) bool { return c.seesUser(otherUser) }, "bobuser", "bobalias", otherTeam)
	for _, origin := range origins {
		for _, user := range []string{ownUser, otherUser} {
			w.fill(t, cell{origin, user, uint64(len(w.cells))})
		}
	}
	w.sendCopies(t)
	w.crossBudgets(t)
	return w
}

// crossBudgets raises alerts, which name the users and models that spent most.
func (w *world) crossBudgets(t *testing.T) {
	for _, terms := range []string{"wholebudget", "eachbudget --each user", "projectbudget --project " + ownProject, "teambudget --team " + otherTeam} {
		w.CLI(t, append([]string{"budget", "create", "--limit", "1", "--period", "month", "--at", "100"}, strings.Fields(terms)...)...)
	}
	w.CLI(t, "alert", "rule", "create", "rulename", "--type", "model")
	w.hide(caller.seesWholeOrganization, "wholebudget", "rulename", "teambudget")
	w.hide(func(c caller) bool { return c.seesWholeOrganization() || c.own }, "eachbudget")
	w.secrets = append(w.secrets, secret{"projectbudget", func(c caller) bool {
		return c.seesWholeOrganization() || c == caller{role: c.role, project: ownProject}
	}, true})
	require.EventuallyWithT(t, func(c *assert.CollectT) {
		assert.Equal(c, 5, strings.Count(w.CLI(t, "--json", "alert", "list"), `"firing"`))
	}, 2*time.Minute, 300*time.Millisecond)
}

func (w *world) hide(allowed func(caller) bool, words ...string) {
	for _, word := range words {
		w.secrets = append(w.secrets, secret{word: word, allowed: allowed})
	}
}

// fill sends a call in a trace of the cell's own, and a failed one in the trace and the thread that all cells share.
func (w *world) fill(t *testing.T, c cell) {
	w.cells = append(w.cells, c)
	seesShape := func(by caller) bool { return by.sees(c) }
	w.secrets = append(w.secrets,
		secret{c.shape(), seesShape, true}, secret{c.trace().String(), seesShape, true}, secret{c.span().String(), seesShape, true},
		secret{c.content(), func(by caller) bool { return by.sees(c) && by.role != api.RoleReporter }, true})

	traces := ptrace.NewTraces()
	resource := traces.ResourceSpans().AppendEmpty()
	require.NoError(t, resource.Resource().Attributes().FromRaw(map[string]any{"service.name": c.shape(), "host.name": c.content()}))
	scope := resource.ScopeSpans().AppendEmpty()
	scope.Scope().SetName(c.shape())
	scope.Scope().Attributes().PutStr("note", c.content())
	for thread, trace := range map[string]pcommon.TraceID{c.shape(): c.trace(), sharedThread: sharedTrace} {
		span := addCall(t, scope, trace, c.span(), c.user, map[string]any{
			"gen_ai.request.model": c.shape(), "gen_ai.conversation.id": thread, "respan.customer_params.customer_identifier": c.shape(),
			"respan.customer_params.name": c.content(), "feature": c.shape(), "note": c.content(),
			"gen_ai.prompt.0.role": "user", "gen_ai.prompt.0.content": c.content(), "gen_ai.completion.0.content": c.content(),
		})
		span.SetName(c.shape())
		span.TraceState().FromRaw("note=" + c.content())
		span.Events().AppendEmpty().SetName(c.content())
		span.Links().AppendEmpty().Attributes().PutStr("note", c.content())
		if trace == sharedTrace {
			span.Status().SetCode(ptrace.StatusCodeError)
			span.Status().SetMessage(c.content())
		} else {
			span.Attributes().PutInt("gen_ai.usage.cost_usd", c.spend())
		}
	}
	w.send(t, c.origin, traces)
}

// copyTraces have one call that a project and a source both report. It has no cost, so totals stay those of the cells.
var copyTraces = map[string]pcommon.TraceID{ownProject: otlptest.TraceID(0xabd0001), ownSource: otlptest.TraceID(0xabd0002)}

func (w *world) sendCopies(t *testing.T) {
	for origin, trace := range copyTraces {
		traces, id := ptrace.NewTraces(), otlptest.SpanID(0xfed0000+uint64(slices.Index(origins, origin)))
		scope := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty()
		scope.Scope().SetName("sender-" + origin)
		addCall(t, scope, trace, id, ownUser, map[string]any{"gen_ai.request.model": "copied", "gen_ai.response.id": "chatcmpl-9xKq3LmZ0a7TbW2vYc5RnE8u"})
		w.send(t, origin, traces)
		w.hide(func(c caller) bool { return c.sees(cell{origin: origin, user: ownUser}) }, trace.String(), id.String())
	}
	paired := ""
	for _, trace := range copyTraces {
		paired += w.CLI(t, "--json", "trace", trace.String())
	}
	require.Contains(t, paired, `"copyOf"`)
}

func addCall(t *testing.T, to ptrace.ScopeSpans, trace pcommon.TraceID, id pcommon.SpanID, user string, attributes map[string]any) ptrace.Span {
	span := to.Spans().AppendEmpty()
	span.SetTraceID(trace)
	span.SetSpanID(id)
	span.SetName("chat")
	span.SetStartTimestamp(pcommon.NewTimestampFromTime(time.Now().Add(-2 * time.Second)))
	span.SetEndTimestamp(pcommon.NewTimestampFromTime(time.Now().Add(-time.Second)))
	attributes["user.email"], attributes["gen_ai.operation.name"] = user, "chat"
	attributes["gen_ai.usage.input_tokens"], attributes["gen_ai.usage.output_tokens"] = 100, 10
	require.NoError(t, span.Attributes().FromRaw(attributes))
	return span
}

func (w *world) send(t *testing.T, origin string, traces ptrace.Traces) {
	harness.Send(t, w.senders[origin].OTLPURL, w.senders[origin].Secret, traces)
}

// addresses puts each of the world's values in turn in the place of a name in braces.
func (w *world) addresses(template string) []string {
	own, others := w.cells[0], w.cells[len(w.cells)-1]
	values := map[string][]string{
		"{org}": {"default"}, "{project}": origins[:2], "{source}": {w.senders[ownSource].ID, w.senders[otherSource].ID},
		"{user}": {ownUser, "bobalias"}, "{team}": {ownTeam, otherTeam}, "{thread}": {sharedThread, others.shape()},
		"{trace}":  {sharedTrace.String(), others.trace().String(), copyTraces[ownProject].String(), copyTraces[ownSource].String()},
		"{shared}": {sharedTrace.String()}, "{span}": {own.span().String(), others.span().String()}, "{content}": {own.content()},
	}
	for name, choices := range values {
		if strings.Contains(template, name) {
			var filled []string
			for _, choice := range choices {
				filled = append(filled, w.addresses(strings.Replace(template, name, choice, 1))...)
			}
			return filled
		}
	}
	return []string{template}
}

// stay keeps a client from following redirects.
func stay(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
