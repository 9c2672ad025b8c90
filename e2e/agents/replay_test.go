package agents

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
)

// beforeAllCases stands in for the default period, which the recorded times grow out of.
const beforeAllCases = "2026-01-01T00:00:00Z"

type request struct {
	Path string
	Body json.RawMessage
}

func recorded(t *testing.T, name string) []request {
	t.Helper()
	content, err := os.ReadFile("../../testdata/corpus/agent-" + name + ".json")
	require.NoError(t, err)
	var recording struct{ Requests []request }
	require.NoError(t, json.Unmarshal(content, &recording))
	return recording.Requests
}

// feed is a new source, with the organization that it is in.
type feed struct {
	harness.Org
	harness.Credential
}

func newFeed(t *testing.T, org harness.Org, flags ...string) feed {
	t.Helper()
	return feed{org, org.NewSource(t, flags...)}
}

func replay(t *testing.T, org harness.Org, name string, flags ...string) feed {
	t.Helper()
	f := newFeed(t, org, flags...)
	for _, r := range recorded(t, name) {
		f.post(t, r)
	}
	return f
}

func (f feed) post(t *testing.T, r request) {
	t.Helper()
	reply := harness.Post(t, f.OTLPURL+r.Path, f.Secret, r.Body)
	require.Equal(t, 2, reply.Status/100, "%s got %d %q", r.Path, reply.Status, reply.Body)
}

func (f feed) spendArgs(more ...string) []string {
	return append([]string{"spend", "--source", f.ID, "--since", beforeAllCases}, more...)
}

func (f feed) total(t *testing.T) api.Totals {
	t.Helper()
	return harness.JSON[api.Spend](t, f.Org, f.spendArgs()...).Total
}

func (f feed) spans(t *testing.T, flags ...string) []api.Span {
	t.Helper()
	return harness.Lines[api.Span](t, f.Org, append([]string{"spans", "--source", f.ID, "--limit", "0"}, flags...)...)
}
