package cli

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/spanledger/spanledger/internal/api"
)

func TestVerifyAddsUpItsSteps(t *testing.T) {
	since := map[string]bool{}
	twoSteps := func(w http.ResponseWriter, r *http.Request) {
		var step api.VerifyStep
		assert.NoError(t, json.NewDecoder(r.Body).Decode(&step))
		since[step.Since] = true
		reply := api.Verification{Findings: api.Findings{Checked: 30, Unjudged: 2, Outdated: 1}, Remaining: 10, Next: "rest"}
		if step.Cursor == "rest" {
			reply = api.Verification{Findings: api.Findings{Checked: 10, Differences: []api.Difference{{Kind: "summary", Subject: "of \x1b", Stored: "$2", Expected: "$1"}}}}
		}
		if step.Repair {
			reply.Repaired, reply.AuditID = true, "repair_"+step.Cursor
		}
		assert.NoError(t, json.NewEncoder(w).Encode(reply))
	}

	got := run(t, twoSteps, nil, "verify", "--since", "1h")
	assert.Len(t, since, 1, "an age is one time for all steps")
	assert.Equal(t, 1, got.code)
	for _, line := range []string{`summary of \u001b: stored $2; expected $1`, "Checked 40 events: 1 difference.", "2 events could not be judged", "Found 1 outdated event"} {
		assert.Contains(t, got.stdout, line)
	}
	assert.Equal(t, "Verifying: 75%, 30 of 40 events\nspanledger: 1 difference not mended: run 'spanledger verify --repair'\n", got.stderr)

	got = run(t, twoSteps, nil, "verify", "--repair", "--json")
	assert.Zero(t, got.code)
	assert.JSONEq(t, `{"checked":40,"unjudged":2,"outdated":1,"repaired":true,"auditIds":["repair_","repair_rest"],
		"differences":[{"kind":"summary","subject":"of \u001b","stored":"$2","expected":"$1"}]}`, got.stdout)
}

func TestProgressIsABarOnATerminalAndSparseElsewhere(t *testing.T) {
	var log, screen strings.Builder
	lines, bar := newProgress(&log, "Verifying", "events"), &progress{to: &screen, terminal: true, doing: "Verifying", unit: "events"}
	for second := range uint64(25) {
		lines.show(second, 100, time.Unix(int64(second), 0))
		lines.clear()
	}
	assert.Equal(t, "Verifying: 0%, 0 of 100 events\nVerifying: 10%, 10 of 100 events\nVerifying: 20%, 20 of 100 events\n", log.String())
	bar.show(1, 2, time.Now())
	bar.clear()
	assert.Equal(t, "\rVerifying [###############               ] 50%, 1 of 2 events\r\x1b[K", screen.String())
}
