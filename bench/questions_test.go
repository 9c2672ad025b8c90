package bench

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"
	"text/tabwriter"
	"time"

	"github.com/stretchr/testify/require"
)

var hugeSpans = flag.Int("huge", 100_000_000, "spans in BenchmarkHugeMonth")

// question is a read, with a text that its answer must have. It is a path of the API, or the words of a command.
type question struct {
	ask, expect string
}

var dashboard = question{"/overview", "gpt-4o"}

// BenchmarkReadsOfMonth times every kind of question on spans that were received over 30 days, with a sender running.
func BenchmarkReadsOfMonth(b *testing.B) {
	m := newMonth(b, *storedSpans, false)
	trace, thisMonth := m.toApp.someTraces[0].String(), time.Now().UTC().Format("2006-01")
	defer m.keepSending(b)()
	m.timeQuestions(b, *samples, []question{
		{"ingest tail " + m.source.ID, " tok\n"},
		{"ingest health " + m.source.ID, "active"},
		{"trace " + trace, "invoke_agent"},
		{"/spend?by=user&user=user-0001@example.com&month=" + thisMonth, "user-0001"},
		dashboard,
	})
	// These take longer, and so are asked half as often.
	m.timeQuestions(b, max(*samples/2, 1), []question{
		{"spend --by user", "user-0001"},
		{"spend --by team", "team-1"},
		{"spend --by customer", "customer-1"},
		{"spend --by service", "agent-1"},
		{"spend --by provider", "openai"},
		{"spend --by tool", "tool-1"},
		{"spend --by tag:feature", "feature-1"},
		{"spend --by month", thisMonth},
		{"spend --by day --tz Asia/Kathmandu", thisMonth},
		{"spend --by thread", "session-"},
		{"spend --by trace", "more rows"},
		{"spend --by team,model", "team-1"},
		{"spend --by customer,tag:feature --limit 100", "feature-1"},
		{"spend --by team,day --tz Asia/Kolkata", "team-1"},
		{"spend --by thread,model", "session-"},
		{"conversations --sort cost", "session-"},
		{"traces --sort cost", "invoke_agent"},
		{"traces", "invoke_agent"},
		{"latency", "gpt-4o"},
		{"/overview?team=team-1", "gpt-4o"},
	})
}

// BenchmarkHugeMonth times the dashboard and spend on a store that is too large to send.
func BenchmarkHugeMonth(b *testing.B) {
	newMonth(b, *hugeSpans, true).timeQuestions(b, 5, []question{
		dashboard, {"spend", "gpt-4o"}, {"spend --by user", "user-0001"}, {"spend --by team", "team-1"}, {"spend --by day", "TOTAL"},
	})
}

// timeQuestions runs the real CLI, so its figures include starting a process. ClickHouse's CPU includes the sender's share.
func (m month) timeQuestions(b *testing.B, samples int, questions []question) {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "\n%d spans over 30 days\tp50 ms\tp95 ms\tClickHouse CPU ms\n", m.stored)
	for _, q := range questions {
		var times []time.Duration
		before := cpuTime(b, m.enginePID)
		for range samples {
			began := time.Now()
			var answer string
			if strings.HasPrefix(q.ask, "/") {
				answer = m.get(b, "/api/v1/orgs/default"+q.ask)
			} else {
				answer = m.org.CLI(b, strings.Fields(q.ask)...)
			}
			times = append(times, time.Since(began))
			require.Contains(b, answer, q.expect, q.ask)
		}
		fmt.Fprintf(table, "%s\t%d\t%d\t%d\n", q.ask, quantile(times, 0.5).Milliseconds(), quantile(times, 0.95).Milliseconds(),
			(cpuTime(b, m.enginePID)-before).Milliseconds()/int64(samples))
	}
	require.NoError(b, table.Flush())
}
