package apiserver

import (
	"net/http"
	"strconv"
	"time"

	"github.com/spanledger/spanledger/internal/api"
)

const (
	exportPageSize = 20_000
	// pageTimeout stands in for the server's write timeout, which would end a long stream.
	pageTimeout = 5 * time.Minute
)

func readExportLimit(q *query) int { return q.limit(exportPageSize) }

// export streams the trail to its end, or with a limit one page of it.
func export(r *request, limit int) (any, error) {
	source := r.query.Get("source")
	page, err := r.org.Trail(r.ctx, source, r.query.Get("cursor"), limit)
	if err != nil {
		return nil, err
	}
	onePage := r.query.Get("limit") != ""
	header := r.writer.Header()
	header.Set("Content-Type", "application/x-ndjson")
	if onePage {
		header.Set(api.CursorHeader, page.Cursor)
		header.Set(api.LinesHeader, strconv.Itoa(page.Lines()))
		header.Set(api.MoreHeader, strconv.FormatBool(page.More))
	} else {
		header.Set("Trailer", api.CursorHeader)
	}
	r.writer.WriteHeader(http.StatusOK)

	for {
		_ = http.NewResponseController(r.writer).SetWriteDeadline(time.Now().Add(pageTimeout))
		if page.Write(r.writer) != nil {
			abort()
		}
		if onePage || !page.More {
			header.Set(api.CursorHeader, page.Cursor)
			return streamed{}, nil
		}
		if page, err = r.org.Trail(r.ctx, source, page.Cursor, limit); err != nil {
			r.service.Explain(err) // for the log
			abort()
		}
	}
}

// abort breaks the connection, so that no reader takes what it has for the whole.
func abort() {
	panic(http.ErrAbortHandler)
}
