package cli

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/api"
)

func answering(body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, body) }
}

func TestEveryReportWarnsWhenItIsProvisional(t *testing.T) {
	const standing = `"provisional":true,"caveats":[{"message":"a \u001b reason"}],"moreCaveats":2`
	for _, command := range []string{
		"spend", "spend --json", "spend --csv", "spans", "spans --json", "trace id", "trace id --json",
		"traces", "traces --json", "conversations", "conversation id", "conversation id --json", "latency",
		"ingest health id", "ingest health id --json", "ingest tail id", "ingest tail id --json",
	} {
		got := run(t, answering(`{"spans":[],`+standing+`}`), nil, strings.Fields(command)...)
		assert.Zero(t, got.code, command)
		assert.Equal(t, "spanledger: provisional: a \\u001b reason\nspanledger: provisional: and 2 more like these\n", got.stderr, command)
		assert.Empty(t, run(t, answering(`{"spans":[]}`), nil, strings.Fields(command)...).stderr, command)
	}
	csv := run(t, answering(`{"by":"user","rows":[{"key":"a","modelCalls":3}],`+standing+`}`), nil, "spend", "--csv").stdout
	assert.True(t, strings.HasSuffix(csv, ",modelCalls,toolCalls,provisional,spendUsd,cacheHitRate,cacheSavedUsd,tokensCacheUnpriced,completeFrom\n"+
		"a,0,0,0,0,0,0,0,0,0,0,3,0,true,0,0.0000,0,0,\n"), csv)
}

func TestATraceCutShortIsAnError(t *testing.T) {
	const whole = `{"spans":[{"name":"a"},{"name":"b"}],"provisional":false}`
	for length := range len(whole) {
		for _, args := range [][]string{{"trace", "id"}, {"trace", "id", "--json"}} {
			got := run(t, answering(whole[:length]), nil, args...)
			require.Equal(t, 1, got.code, whole[:length])
			require.Contains(t, got.stderr, "cut short")
		}
	}
}

// heldBack serves one line, and then says for some replies that more is held back.
func heldBack(replies int) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		cursor, lines := firstCursor, ""
		if r.URL.Query().Get("cursor") == "" {
			lines = "{\"n\":1}\n"
		} else if replies--; replies < 0 {
			cursor, lines = secondCursor, "{\"n\":2}\n"
		}
		w.Header().Set(api.CursorHeader, cursor)
		w.Header().Set(api.LinesHeader, fmt.Sprint(strings.Count(lines, "\n")))
		w.Header().Set(api.ProvisionalHeader, fmt.Sprint(replies >= 0))
		w.Header().Set(api.SettledThroughHeader, "2026-04-27T07:00:00.000Z")
		fmt.Fprint(w, lines)
	}
}

func TestAnExportWaitsForSettlementAndThenSaysThatItIsShort(t *testing.T) {
	assert.Equal(t, result{stdout: "{\"n\":1}\n{\"n\":2}\n"}, run(t, heldBack(1), nil, "ocsf", "export"))

	server := httptest.NewServer(heldBack(1000))
	defer server.Close()
	var out strings.Builder
	path := filepath.Join(t.TempDir(), "cursor")
	e := &export{client: &api.Client{URL: server.URL, Org: "default"}, file: cursorPath(path), out: &out}
	assert.ErrorContains(t, e.finish(t.Context(), 10*time.Millisecond), "incomplete: settlement is behind, so the events received after 2026-04-27T07:00:00.000Z")
	assert.Equal(t, "{\"n\":1}\n", out.String())
	assert.Equal(t, firstCursor, cursorIn(t, path))
}

func TestASpellBeginsOnce(t *testing.T) {
	var s spell
	var begins []bool
	for _, provisional := range []bool{false, true, true, false, true} {
		begins = append(begins, s.begins(provisional))
	}
	assert.Equal(t, []bool{false, true, false, false, true}, begins)
}

func TestDoubtsComeWithTheCommandForExamples(t *testing.T) {
	reply := answering(`{"since":"2026-04-01T00:00:00.000Z","doubts":[{"cause":"no_usage","sender":"it's $ours","model":"gpt-4o","events":3}]}`)
	got := run(t, reply, nil, "spend", "--org", "acme", "--project", "chat").stdout
	assert.Contains(t, got, "3 events of gpt-4o from it's $ours: a model call with no readable usage")
	assert.Contains(t, got, `spanledger spans --org acme --doubt no_usage --sender 'it'\''s $ours' --model gpt-4o --project chat --since 2026-04-01T00:00:00Z`+"\n")
	assert.Contains(t, run(t, reply, nil, "spend", "--csv").stderr, "may not match the bill")
}
