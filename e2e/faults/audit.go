package faults

import (
	"bufio"
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
)

// Audit compares a stopped load with all that an organization has: each span once in
// each public view, each call's text, and each person's events, cost and tokens.
// The load must be all that it was sent.
func (l *Load) Audit(t testing.TB, org harness.Org) {
	t.Helper()
	want := map[string]usage{}
	for _, a := range l.authors {
		for user, part := range a.byUser {
			sum := want[user]
			want[user] = usage{sum.Events + part.Events, sum.CostNanos + part.CostNanos, sum.TokensInput + part.TokensInput}
		}
	}
	require.NotEmpty(t, want)

	// Settlement may take longer than one read waits for it. A report that does not say so must be right.
	var got map[string]usage
	for deadline, provisional := time.Now().Add(harness.Patience), true; provisional; time.Sleep(100 * time.Millisecond) {
		require.False(t, time.Now().After(deadline), "the report stays provisional")
		got = map[string]usage{}
		spend := harness.JSON[api.Spend](t, org, "spend", "--by", "user")
		provisional = spend.Provisional
		for _, row := range spend.Rows {
			got[row.Key] = usage{row.Events, uint64(row.CostUSD.Shift(9).IntPart()), row.TokensInput}
		}
		require.Equal(t, l.Acknowledged(), spend.Total.Events, "events in `spanledger spend`")
	}
	assert.Equal(t, want, got, "`spanledger spend --by user`")

	organizations := harness.JSON[[]api.Organization](t, org, "org", "list")
	own := " WHERE organization_id = '" + organizations[slices.IndexFunc(organizations, func(o api.Organization) bool { return o.Slug == org.Slug })].ID + "'"
	conn := harness.Connect(t, org.DSN(t))
	defer conn.Close()
	rows, err := conn.Query(t.Context(), "SELECT actor, count(), sum(cost_nanos), sum(tokens_input) FROM governance_kpis"+own+" GROUP BY actor")
	require.NoError(t, err)
	for clear(got); rows.Next(); {
		var user string
		var sum usage
		require.NoError(t, rows.Scan(&user, &sum.Events, &sum.CostNanos, &sum.TokensInput))
		got[user] = sum
	}
	require.NoError(t, rows.Err())
	assert.Equal(t, want, got, "sums over governance_kpis")

	for _, view := range []string{"recorded_spans", "governance_kpis", "governance_ocsf_events"} {
		rows, err := conn.Query(t.Context(), "SELECT span_id FROM "+view+own)
		require.NoError(t, err)
		seen := map[uint64]int{}
		for rows.Next() {
			var id string
			require.NoError(t, rows.Scan(&id))
			seen[parseSpanID(id)]++
		}
		require.NoError(t, rows.Err())
		assert.Empty(t, l.differences(seen), view)
	}
	auditText(t, conn, own)
}

func parseSpanID(id string) uint64 {
	number, _ := strconv.ParseUint(id, 16, 64)
	return number
}

// differences is empty where seen has each span of the load once, and no other.
func (l *Load) differences(seen map[uint64]int) string {
	var missing, repeated, found int
	var example uint64
	for _, a := range l.authors {
		for i := range a.spans {
			id := spanNumber(a.sender, i)
			switch times := seen[id]; times {
			case 0:
				missing, example = missing+1, id
			case 1:
				found++
			default:
				found, repeated, example = found+1, repeated+1, id
			}
		}
	}
	if missing+repeated == 0 && found == len(seen) {
		return ""
	}
	return fmt.Sprintf("%d spans missing, %d repeated, %d never sent (one is %016x)", missing, repeated, len(seen)-found, example)
}

// Follower is `spanledger ocsf export --follow`, as a SIEM runs it.
type Follower struct {
	mu     sync.Mutex
	seen   map[uint64]int
	stderr bytes.Buffer
	// stop ends the command and waits for its last line.
	stop func()
}

// Follow reads an organization's trail until the test ends.
func Follow(t testing.TB, org harness.Org) *Follower {
	t.Helper()
	f := &Follower{seen: map[uint64]int{}}
	cmd := org.Command(t, "ocsf", "export", "--follow")
	cmd.Stderr = &f.stderr
	stdout, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	var reading sync.WaitGroup
	var printed atomic.Bool
	reading.Go(func() {
		// A search is much cheaper than decoding a million lines. Admin actions have no span.
		for lines := bufio.NewScanner(stdout); lines.Scan(); {
			printed.Store(true)
			if _, rest, ok := bytes.Cut(lines.Bytes(), []byte(`"span":{"uid":"`)); ok && len(rest) > 16 {
				f.mu.Lock()
				f.seen[parseSpanID(string(rest[:16]))]++
				f.mu.Unlock()
			}
		}
	})
	f.stop = sync.OnceFunc(func() {
		_ = cmd.Process.Kill()
		reading.Wait()
		_ = cmd.Wait()
	})
	t.Cleanup(f.stop)
	// The command waits out only a console that it has once reached. The trail begins with the organization's making.
	require.Eventually(t, printed.Load, harness.Patience, 10*time.Millisecond, "the trail is empty")
	return f
}

// Audit requires that the follower has printed each span of a stopped load once.
func (f *Follower) Audit(t testing.TB, load *Load) {
	t.Helper()
	assert.Eventually(t, func() bool {
		f.mu.Lock()
		defer f.mu.Unlock()
		return uint64(len(f.seen)) >= load.Acknowledged()
	}, 2*harness.Patience, 50*time.Millisecond)
	f.stop()
	assert.Empty(t, load.differences(f.seen), "`ocsf export --follow`, which said: %s", &f.stderr)
}
