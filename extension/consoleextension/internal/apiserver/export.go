package apiserver

import (
	"net/http"
	"strconv"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/service"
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
		setEnd(header, page)
		header.Set(api.LinesHeader, strconv.Itoa(page.Lines()))
		header.Set(api.MoreHeader, strconv.FormatBool(page.More))
	} else {
		header["Trailer"] = []string{api.CursorHeader, api.ProvisionalHeader, api.SettledThroughHeader}
	}
	r.writer.WriteHeader(http.StatusOK)

	for {
		_ = http.NewResponseController(r.writer).SetWriteDeadline(time.Now().Add(pageTimeout))
		if page.Write(r.writer) != nil {
			abort()
		}
		if onePage || !page.More {
			setEnd(header, page)
			return streamed{}, nil
		}
		if page, err = r.org.Trail(r.ctx, source, page.Cursor, limit); err != nil {
			r.service.Explain(err) // for the log
			abort()
		}
	}
}

// setEnd says where a reply ends, and whether that is short of what is stored.
func setEnd(header http.Header, last *service.TrailPage) {
	header.Set(api.CursorHeader, last.Cursor)
	header.Set(api.ProvisionalHeader, strconv.FormatBool(last.Provisional))
	header.Set(api.SettledThroughHeader, last.SettledThrough.String())
}

// abort breaks the connection, so that no reader takes what it has for the whole.
func abort() {
	panic(http.ErrAbortHandler)
}
