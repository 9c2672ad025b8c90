package bench

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"golang.org/x/sync/errgroup"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

var senderRate = flag.Int("sender-rate", 500, "spans a second that are sent during BenchmarkReadsOfMonth's reads")

const (
	// monthLength stops short of the retention, so that nothing expires during a run.
	monthLength = 30*24*time.Hour - 6*time.Hour
	// maxSent bounds the spans that are really sent. The rest of a month is copies of them.
	maxSent          = 340_000
	teams, customers = 25, 500
	features, tools  = 12, 10
	sendInterval     = time.Second / 10
)

// month is a collector with 30 days of spans without prompts, received over those 30 days.
type month struct {
	archive
	stored int
}

// newMonth sends the last stretch of the month, and has ClickHouse copy its rows into each earlier one, with new traces, calls and threads.
// With onlyEvents it leaves out the copies' spans and index, which no total reads.
func newMonth(b *testing.B, spans int, onlyEvents bool) month {
	stretches := max(30, (spans+maxSent-1)/maxSent)
	requests, stretch := spans/stretches/spansPerRequest+1, monthLength/time.Duration(stretches)
	c, plain, each := startSpanledgerApart(b, unpaced), shape{splitEvery: readsShape.splitEvery}, requests*spansPerRequest/2
	m := month{archive: archive{c, c.Default(), c.Default().NewSource(b), newWorkload(plain, 1, each, stretch), newWorkload(plain, 2, each, stretch)}}
	m.org.CLI(b, "org", "update", "default", "--tag", "feature")
	m.importPeople(b)
	// In turns, so that every hour of a copy has receipts of its own.
	turn := max(requests/48, 1)
	for first := 0; first < requests; first += turn {
		require.NoError(b, sendAll(b.Context(), min(turn, requests-first), func(i int) request {
			return m.request(first+i, spansPerRequest, first+i >= requests-2)
		}))
	}
	awaitRest(b, m.Collector)
	m.stored = m.spans() * stretches

	m.Stop()
	m.copyBack(b, stretches-1, stretch, onlyEvents)
	m.Restart(b)
	require.Eventually(b, func() bool {
		return harness.Query[uint64](b, m.Collector, `SELECT sum(arraySum(events)) + (SELECT count() FROM event_store FINAL
			WHERE received_at > (SELECT fromUnixTimestamp64Nano(argMax(sliced_to, (horizon, step))) FROM settlement))
			FROM summaries FINAL WHERE kind = 'model'`) >= uint64(m.stored)
	}, 2*time.Hour, 3*time.Second, "the copies must be summarized")
	awaitRest(b, m.Collector)
	require.EqualValues(b, m.stored, harness.JSON[api.Spend](b, m.org, "spend").Total.Events)
	return m
}

// importPeople gives every user a team and an alias, and moves one in twenty during the month.
func (m month) importPeople(b *testing.B) {
	var csv strings.Builder
	csv.WriteString("user,team,aliases,from\n")
	for user := range users {
		fmt.Fprintf(&csv, "user-%04d@example.com,team-%d,id-%[1]d,\n", user, user%teams)
		if user%20 == 0 {
			fmt.Fprintf(&csv, "user-%04d@example.com,team-%d,,%s\n", user, (user+1)%teams, time.Now().AddDate(0, 0, -user%29).Format(time.DateOnly))
		}
	}
	file := filepath.Join(b.TempDir(), "people.csv")
	require.NoError(b, os.WriteFile(file, []byte(csv.String()), 0o600))
	m.org.CLI(b, "people", "import", file)
}

// request goes to the project or the source in turns.
func (m month) request(i, spans int, flush bool) request {
	w, r := m.toApp, request{url: m.HTTP + "/v1/traces", secret: m.secret}
	if i%2 == 1 {
		w, r = m.toFeed, request{url: m.source.OTLPURL, secret: m.source.Secret}
	}
	traces := w.request(spans, flush)
	for _, span := range traces.ResourceSpans().At(0).ScopeSpans().At(0).Spans().All() {
		vary(span, w.random)
	}
	r.body = w.encode(traces)
	return r
}

// vary gives a root its user's customer and a tag, names one of several tools, and takes the thread from one trace in five.
func vary(span ptrace.Span, random *rand.Rand) {
	attributes := span.Attributes()
	if email, isRoot := attributes.Get("user.email"); isRoot {
		var user int
		_, _ = fmt.Sscanf(email.Str(), "user-%d", &user)
		attributes.PutStr("respan.customer.identifier", fmt.Sprint("customer-", user%customers))
		attributes.PutStr("feature", fmt.Sprint("feature-", random.IntN(features)))
	}
	if tool, isTool := attributes.Get("gen_ai.tool.name"); isTool {
		tool.SetStr(fmt.Sprint("tool-", random.IntN(tools)))
	}
	if span.TraceID()[0]%5 == 0 {
		attributes.Remove("session.id")
	}
}

func (m month) copyBack(b *testing.B, copies int, stretch time.Duration, onlyEvents bool) {
	conn := harness.Connect(b, m.DSN(b))
	defer conn.Close()
	var first, last int64
	require.NoError(b, conn.QueryRow(b.Context(), "SELECT toUnixTimestamp64Nano(min(received_at)), toUnixTimestamp64Nano(max(received_at)) FROM event_store").Scan(&first, &last))
	sent, slower := "received_at >= "+sqltext.Instant(first), stretch.Nanoseconds()/(last-first+1)
	for n := 1; n <= copies; n++ {
		// The receipts of a copy are drawn out over its stretch.
		start := first - int64(n+1)*stretch.Nanoseconds()
		same := fmt.Sprintf(`fromUnixTimestamp64Nano(%d + (toUnixTimestamp64Nano(received_at) - %d) * %d, 'UTC') AS received_at, sipHash128(trace_id, %d) AS trace_id`,
			start, first, slower, n)
		statements := []string{fmt.Sprintf(`INSERT INTO event_store SELECT * REPLACE (%s, event_time - toIntervalMillisecond(%d) AS event_time,
			if(thread = '', '', concat(thread, '-%[3]d')) AS thread, if(inherited_thread = '', '', concat(inherited_thread, '-%[3]d')) AS inherited_thread,
			if(pair_key = 0, 0, sipHash64(pair_key, %[3]d)) AS pair_key) FROM (SELECT * FROM event_store FINAL WHERE %[4]s) SETTINGS prefer_column_name_to_alias = 1`,
			same, int64(n)*stretch.Milliseconds(), n, sent)}
		if !onlyEvents {
			statements = append(statements,
				fmt.Sprintf("INSERT INTO span_store SELECT * REPLACE (%s) FROM (SELECT * FROM span_store WHERE %s) SETTINGS prefer_column_name_to_alias = 1", same, sent),
				fmt.Sprintf(`INSERT INTO trace_index (key, received_at, retention_days, scope, events, roles)
					SELECT arrayJoin([%s, pair_key]) AS key, received_at, any(retention_days), %s AS scope, count(), if(key = any(pair_key), 7, 3)
					FROM event_store WHERE key != 0 AND %s GROUP BY key, received_at, scope`,
					sqltext.TraceKey, sqltext.Scope, sqltext.ReceivedBetween(start-1, start+stretch.Nanoseconds()-1)))
		}
		for _, statement := range statements {
			require.NoError(b, conn.Exec(b.Context(), statement))
		}
	}
	// The collector then makes all summaries again, as after an upgrade.
	require.NoError(b, conn.Exec(b.Context(), "TRUNCATE summaries"))
	require.NoError(b, conn.Exec(b.Context(), "ALTER TABLE settlement UPDATE summary_format = 0 WHERE true SETTINGS mutations_sync = 1"))
}

// keepSending sends spans of the present, ten requests a second, until the function that it returns is called.
// It returns once the late roots of both senders have begun to arrive.
func (m month) keepSending(b *testing.B) (stop func()) {
	ctx, cancel := context.WithCancel(b.Context())
	var sending errgroup.Group
	sending.Go(func() error {
		for i, tick := 0, time.Tick(sendInterval); ctx.Err() == nil && *senderRate > 0; i++ {
			<-tick
			m.toApp.clock, m.toFeed.clock, m.toApp.step, m.toFeed.step = time.Now(), time.Now(), 0, 0
			r := m.request(i, max(*senderRate/10, spansPerTrace), false)
			// A slow answer must not lower the rate.
			sending.Go(func() error { return r.send(b.Context()) })
		}
		return nil
	})
	time.Sleep(2 * (rootDelay + 1) * sendInterval)
	return func() {
		cancel()
		require.NoError(b, sending.Wait())
	}
}
