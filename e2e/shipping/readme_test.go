package shipping

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
)

// followReadme types the README's commands into a shell. Only the ports, and a Slack on loopback, differ from a reader's.
func followReadme(t *testing.T, checkout string) {
	var alerted atomic.Bool
	slack := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if message, _ := io.ReadAll(r.Body); bytes.Contains(message, []byte("team Search")) {
			alerted.Store(true)
		}
		_, _ = w.Write([]byte("ok"))
	}))
	t.Cleanup(slack.Close)
	c := harness.Prepare(t, harness.Options{
		Backend: &harness.Backend{}, DataDir: filepath.Join(checkout, "data"),
		Env: []string{"SLACK_WEBHOOK_URL=" + slack.URL, "SPANLEDGER_ALERT_NETWORKS=127.0.0.1/32"},
	})
	ports := slices.DeleteFunc(slices.Clone(c.Env), func(variable string) bool {
		return strings.HasPrefix(variable, "SPANLEDGER_DATA_DIR=") || strings.HasPrefix(variable, "SPANLEDGER_CLICKHOUSE_")
	})
	shell := func(script string) string {
		cmd := developerCommand(checkout, "sh", "-ec", script)
		cmd.Env = append(cmd.Env, ports...)
		return output(t, cmd)
	}

	var printed string
	blocks := captures("(?s)```(?:sh|console)\n(.*?)```", read(t, checkout, "README.md"))
	require.Equal(t, "make run\n", blocks[0])
	server := developerCommand(checkout, "make", "run")
	server.Env = append(server.Env, ports...)
	c.Process = harness.Run(t, server)
	c.AwaitHealth(t, http.StatusOK)

	for _, block := range blocks[1:] {
		switch command, shown, _ := strings.Cut(block, "\n"); {
		case block == "make test\n":
			// It is what runs this test.
			assert.Contains(t, shell("make --dry-run test"), "go test ")
		case strings.HasPrefix(command, "$ "):
			assert.Equal(t, shown, shell(command[2:]))
		default:
			latest := shell(block)
			printed += latest
			for _, curl := range captures(`(?s)(curl .*'\n)`, latest) {
				assert.Contains(t, shell(curl), `"events":1`)
			}
		}
	}
	assert.Contains(t, printed, "\n"+c.AdminToken(t))
	assert.Eventually(t, alerted.Load, 2*time.Minute, 200*time.Millisecond, "the team's budget alert")
	assert.Greater(t, harness.JSON[api.Spend](t, c.Default(), "spend").Total.Events, uint64(100), "the sample traffic")
}
