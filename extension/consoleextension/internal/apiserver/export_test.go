package apiserver

import (
	"bytes"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ocsf"
)

func (f *fixture) testExport(t *testing.T) {
	export := func(query string) answer {
		return f.call(t, adminToken, http.MethodGet, "/orgs/default/ocsf?"+query, "")
	}
	start := export("").trailer.Get(api.CursorHeader)
	require.NotEmpty(t, start)

	f.write(t, 10, 2)
	must(f.admin.DisableSource(t.Context(), f.source.ID))
	f.write(t, 10, 3)
	must(f.admin.EnableSource(t.Context(), f.source.ID))
	whole := export("cursor=" + start)
	var codes []string
	for line := range strings.Lines(whole.body) {
		var event ocsf.Base
		require.NoError(t, json.Unmarshal([]byte(line), &event))
		codes = append(codes, event.Metadata.EventCode)
	}
	require.Equal(t, []string{"api.call", "api.call", "source.disable", "api.call", "source.enable"}, codes)
	assert.Empty(t, export("cursor="+whole.trailer.Get(api.CursorHeader)).body)
	assert.Equal(t, 3, strings.Count(export("source="+f.source.ID+"&cursor="+start).body, "\n"))

	for limit := 1; limit <= 4; limit++ {
		assert.Equal(t, whole.body, f.exportInPages(t, start, limit), "pages of %d", limit)
	}

	f.write(t, 100, exportPageSize+5)
	long := slices.Collect(strings.Lines(export("cursor=" + whole.trailer.Get(api.CursorHeader)).body))
	assert.Len(t, long, exportPageSize+5)
	slices.Sort(long)
	assert.Len(t, slices.Compact(long), exportPageSize+5)
}

func (f *fixture) exportInPages(t testing.TB, cursor string, limit int) string {
	var all, page bytes.Buffer
	for more := true; more; {
		end, err := f.admin.Export(t.Context(), "", cursor, limit, &page)
		require.NoError(t, err)
		cursor, more = end.Cursor, end.More
		all.Write(page.Bytes())
	}
	return all.String()
}

func BenchmarkExport(b *testing.B) {
	const events = 200_000
	f := newFixture(b)
	for first := 100; first < 100+events; first += 10_000 {
		f.write(b, first, 10_000)
	}
	must(f.admin.Events(b.Context(), f.source.ID, "", 1)) // waits for the rows to settle
	var page bytes.Buffer
	for b.Loop() {
		for cursor, more := "", true; more; {
			end, err := f.admin.Export(b.Context(), "", cursor, exportPageSize, &page)
			require.NoError(b, err)
			cursor, more = end.Cursor, end.More
		}
	}
	b.ReportMetric(float64(events*b.N)/b.Elapsed().Seconds(), "events/s")
}
