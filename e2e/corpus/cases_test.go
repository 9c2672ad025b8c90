package corpus

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// testCase is a file of testdata/corpus, whose README defines the fields.
type testCase struct {
	name          string
	About, Report string
	Want          want
	Requests      []request
}

type want struct {
	TokensInput, TokensOutput, ModelCalls *int64
	CostUSD, EstimatedCostUSD, SpendUSD   *float64
	User, Thread, Dropped                 string
	Input, Noticed                        bool
}

type request struct {
	Via, Path string
	Body      json.RawMessage
}

func readCases(t *testing.T) []testCase {
	t.Helper()
	paths, err := filepath.Glob("../../testdata/corpus/*.json")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	var cases []testCase
	for _, path := range paths {
		content, err := os.ReadFile(path)
		require.NoError(t, err)
		c := testCase{name: strings.TrimSuffix(filepath.Base(path), ".json")}
		decoder := json.NewDecoder(bytes.NewReader(content))
		// A misspelt field would go unchecked.
		decoder.DisallowUnknownFields()
		require.NoError(t, decoder.Decode(&c), path)
		require.NotZero(t, c.Want, path)
		cases = append(cases, c)
	}
	return cases
}

// replaced gives the requests with one text in place of another.
func replaced(requests []request, old, replacement string) []request {
	requests = slices.Clone(requests)
	for i, r := range requests {
		requests[i].Body = bytes.ReplaceAll(r.Body, []byte(old), []byte(replacement))
	}
	return requests
}

// scattered gives each span and log record a request of its own, last first.
func scattered(t *testing.T, requests []request) []request {
	t.Helper()
	var singles []request
	for _, r := range requests {
		bodies := [][]byte{r.Body}
		switch {
		case strings.HasSuffix(r.Path, "/traces"):
			bodies = singleSpans(t, r.Body)
		case strings.HasSuffix(r.Path, "/logs"):
			bodies = singleRecords(t, r.Body)
		}
		for _, body := range bodies {
			singles = append(singles, request{r.Via, r.Path, body})
		}
	}
	slices.Reverse(singles)
	return singles
}

func singleSpans(t *testing.T, body []byte) (bodies [][]byte) {
	t.Helper()
	traces, err := new(ptrace.JSONUnmarshaler).UnmarshalTraces(body)
	require.NoError(t, err)
	for _, resource := range traces.ResourceSpans().All() {
		for _, scope := range resource.ScopeSpans().All() {
			for _, span := range scope.Spans().All() {
				single := ptrace.NewTraces()
				itsResource := single.ResourceSpans().AppendEmpty()
				resource.Resource().CopyTo(itsResource.Resource())
				itsScope := itsResource.ScopeSpans().AppendEmpty()
				scope.Scope().CopyTo(itsScope.Scope())
				span.CopyTo(itsScope.Spans().AppendEmpty())
				encoded, err := new(ptrace.JSONMarshaler).MarshalTraces(single)
				require.NoError(t, err)
				bodies = append(bodies, encoded)
			}
		}
	}
	return bodies
}

func singleRecords(t *testing.T, body []byte) (bodies [][]byte) {
	t.Helper()
	logs, err := new(plog.JSONUnmarshaler).UnmarshalLogs(body)
	require.NoError(t, err)
	for _, resource := range logs.ResourceLogs().All() {
		for _, scope := range resource.ScopeLogs().All() {
			for _, record := range scope.LogRecords().All() {
				single := plog.NewLogs()
				itsResource := single.ResourceLogs().AppendEmpty()
				resource.Resource().CopyTo(itsResource.Resource())
				itsScope := itsResource.ScopeLogs().AppendEmpty()
				scope.Scope().CopyTo(itsScope.Scope())
				record.CopyTo(itsScope.LogRecords().AppendEmpty())
				encoded, err := new(plog.JSONMarshaler).MarshalLogs(single)
				require.NoError(t, err)
				bodies = append(bodies, encoded)
			}
		}
	}
	return bodies
}
