package cli

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
)

var firstCursor, secondCursor = ledger.Position{ReceivedAt: 1}.String(), ledger.Position{ReceivedAt: 2}.String()

// twoPages serves a whole page of one line, and then a page of two lines whose body is second's.
func twoPages(second func(http.ResponseWriter)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		head := func(cursor, lines, more string) {
			w.Header().Set(api.CursorHeader, cursor)
			w.Header().Set(api.LinesHeader, lines)
			w.Header().Set(api.MoreHeader, more)
		}
		if r.URL.Query().Get("cursor") == "" {
			head(firstCursor, "1", "true")
			fmt.Fprint(w, "{\"n\":1}\n")
			return
		}
		head(secondCursor, "2", "false")
		second(w)
	}
}

func wholePage(w http.ResponseWriter) { fmt.Fprint(w, "{\"n\":2}\n{\"n\":3}\n") }

func cursorIn(t *testing.T, path string) string {
	cursor, err := cursorPath(path).read()
	require.NoError(t, err)
	return cursor
}

func TestAnExportCutShortIsNeverTheEnd(t *testing.T) {
	for name, cut := range map[string]func(http.ResponseWriter){
		"a broken connection": func(w http.ResponseWriter) {
			fmt.Fprint(w, "{\"n\":2}\n{\"n")
			_ = http.NewResponseController(w).Flush()
			panic(http.ErrAbortHandler)
		},
		"a proxy that ends it cleanly": func(w http.ResponseWriter) { fmt.Fprint(w, "{\"n\":2}\n") },
	} {
		path := filepath.Join(t.TempDir(), "cursor")
		got := run(t, twoPages(cut), nil, "ocsf", "export", "--cursor-file", path)
		assert.Equal(t, result{1, "{\"n\":1}\n", got.stderr}, got, name)
		assert.Contains(t, got.stderr, "cut short", name)
		assert.Equal(t, firstCursor, cursorIn(t, path), name)

		assert.Equal(t, result{stdout: "{\"n\":2}\n{\"n\":3}\n"}, run(t, twoPages(wholePage), nil, "ocsf", "export", "--cursor-file", path), name)
		assert.Equal(t, secondCursor, cursorIn(t, path), name)
	}
}

func TestTheCursorStaysWhenLinesCannotBeWritten(t *testing.T) {
	server := httptest.NewServer(twoPages(wholePage))
	defer server.Close()
	closed, err := os.Create(filepath.Join(t.TempDir(), "trail"))
	require.NoError(t, err)
	require.NoError(t, closed.Close())
	path := filepath.Join(t.TempDir(), "cursor")

	e := &export{client: &api.Client{URL: server.URL, Org: "default"}, file: cursorPath(path), out: closed}
	_, err = e.step(t.Context())
	assert.ErrorContains(t, err, "writing the events")
	assert.Empty(t, cursorIn(t, path))
}
