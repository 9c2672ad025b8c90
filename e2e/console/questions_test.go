package console

import (
	"encoding/csv"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
)

// consoleQuestions has calls of $1, $2, $4 and so on, so that a sum shows which of them are in it.
func consoleQuestions(t *testing.T, c *harness.Collector) {
	org := c.NewOrg(t, "chat")
	key := org.NewKey(t, "--project", "chat")
	org.CLI(t, "org", "update", org.Slug, "--tag", "feature", "--time-zone", "America/New_York")
	org.CLI(t, "people", "set", "ann", "--team", "Red")
	org.CLI(t, "people", "set", "ann", "--team", "Blue", "--from", "2025-11-02")
	// 2 November 2025 has 25 hours in New York: from 04:00 to 05:00 UTC of the next day.
	for i, at := range []string{"2025-10-31T18:14:59Z", "2025-10-31T18:15:00Z", "2025-10-31T18:30:00Z", "2025-11-02T04:00:00Z", "2025-11-03T04:59:59Z", "2025-11-03T05:00:00Z"} {
		start, err := time.Parse(time.RFC3339, at)
		require.NoError(t, err)
		call := ledgerCalls(t, 1, start, map[string]any{
			"user.id": "ann", "gen_ai.request.model": "gpt-4o", "gen_ai.usage.cost": 1 << i, "session.id": fmt.Sprint("../talk ", i%2), "feature": fmt.Sprint("f", i%3),
			"gen_ai.usage.input_tokens": 1000, "gen_ai.usage.cache_read.input_tokens": 400,
		})
		firstLedgerCall(call).SetEndTimestamp(firstLedgerCall(call).StartTimestamp() + 1.5e9)
		harness.Send(t, c.HTTP+"/v1/traces", key.Secret, call)
	}

	for flags, want := range map[string]string{
		"--by day --since 2025-10-31":                       "2025-10-31=7 2025-11-02=24 2025-11-03=32",
		"--by day --since 2025-11-02 --until 2025-11-03":    "2025-11-02=24",
		"--by month --since 2025-10-01 --tz Asia/Kolkata":   "2025-10=3 2025-11=60",
		"--by user --month 2025-10 --tz Asia/Kathmandu":     "ann=1",
		"--by team,month --since 2025-10-01 --tz UTC":       "Blue/2025-11=56 Red/2025-10=7",
		"--by tag:feature --month 2025-11 --team blue":      "f2=32 f1=16 f0=8",
		"--by customer --since 2025-10-01 --tag feature=f1": "(no customer)=18",
	} {
		var rows []string
		for _, row := range harness.JSON[api.Spend](t, org, strings.Fields("spend "+flags)...).Rows {
			rows = append(rows, strings.TrimSuffix(row.Key+"/"+row.SecondKey, "/")+"="+row.Spend().String())
		}
		assert.Equal(t, want, strings.Join(rows, " "), flags)
	}

	limited := []string{"spend", "--by", "thread,model", "--since", "2025-10-01", "--limit", "1"}
	assert.Regexp(t, `talk 1 +gpt-4o +3 +\$42.0000 +\$0.0000 +\$42.0000 +3000 +0 +40.0% +\$0.0015\n\(1 more row\) +- +3 +\$21.0000 .*\nTOTAL +- +6 +\$63.0000`, org.CLI(t, limited...))
	records, err := csv.NewReader(strings.NewReader(org.CLI(t, append(limited, "--csv")...))).ReadAll()
	require.NoError(t, err)
	assert.Equal(t, [][]string{{"thread", "model", "events", "costUsd"}, {"../talk 1", "gpt-4o", "3", "42"}, {"(others)", "(others)", "3", "21"}},
		[][]string{records[0][:4], records[1][:4], records[2][:4]})

	assert.Regexp(t, `(?s)\$32.0000 +1000 +0 +1.5s +0\n.*\$16.0000[^\n]*\n$`, org.CLI(t, "traces", "--month", "2025-11", "--sort", "cost", "--limit", "2"))
	assert.Regexp(t, `talk 1 +3 +3 +2025-10-31T18:15:00.000Z +ann +\$42.0000`, org.CLI(t, "conversations", "--since", "2025-10-01"))
	var running []string
	for _, step := range harness.Lines[api.Step](t, org, "conversation", "../talk 0") {
		running = append(running, step.RunningUSD.String())
	}
	assert.Equal(t, []string{"1", "5", "21"}, running)
	assert.Regexp(t, `gpt-4o +6 +1.5s +1.5s +0 +0.0%`, org.CLI(t, "latency", "--since", "2025-10-01"))

	for command, want := range map[string]string{
		"spend --team green":                    `there is no team "green"`,
		"spend --by tag:plan":                   `tag "plan" is not declared`,
		"spans --tag plan=pro":                  `tag "plan" is not declared`,
		"spend --tag feature":                   "is not KEY=VALUE",
		"spend --tag feature=a --tag feature=b": "two values",
		"spend --user a --user b":               "it takes one value",
		"spend --by user,team,day":              "one dimension or two",
		"spend --month 2025-13":                 "is not a month",
		"spend --month 2025-11 --since 7d":      "not both",
		"spend --tz Mars/Olympus":               "unknown time zone",
		"traces --trace 12":                     "is not a trace id",
		"conversation nobody":                   `there is no conversation "nobody"`,
	} {
		assert.Contains(t, cliError(t, org, strings.Fields(command)...), want)
	}
}
