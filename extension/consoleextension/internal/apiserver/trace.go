package apiserver

import (
	"bufio"
	"context"
	"encoding/json"
	"net/http"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/service"
)

func traceSpans(r *request) (any, error) {
	return streamTrace(r, (*service.Trace).EachSpan, func(span api.Span) api.Totals { return span.Counted })
}

func traceOutline(r *request) (any, error) {
	return streamTrace(r, (*service.Trace).EachOutline, func(span api.Outline) api.Totals { return span.Counted })
}

// streamTrace answers a failure as one while nothing is sent, and after that breaks the connection.
func streamTrace[T any](r *request, each func(*service.Trace, context.Context, func(T) error) error, counted func(T) api.Totals) (any, error) {
	trace, err := r.org.OpenTrace(r.ctx, r.id())
	if err != nil {
		return nil, err
	}
	r.writer.Header().Set("Content-Type", "application/json")
	body := &longBody{to: r.writer}
	buffered := bufio.NewWriterSize(body, 64<<10)
	out, summary := api.TraceWriter{Encode: json.Marshal, To: buffered}, api.TraceSummary{Standing: trace.Standing}
	err = each(trace, r.ctx, func(span T) error {
		summary.Total.Add(counted(span))
		return out.Add(span)
	})
	if err == nil {
		err = out.Finish(summary)
	}
	if err == nil {
		err = buffered.Flush()
	}
	if err != nil && body.begun {
		if !body.broken {
			r.service.Explain(err) // for the log
		}
		abort()
	}
	return streamed{}, err
}

// longBody gives each write a deadline of its own.
type longBody struct {
	to            http.ResponseWriter
	begun, broken bool
}

func (b *longBody) Write(data []byte) (int, error) {
	_ = http.NewResponseController(b.to).SetWriteDeadline(time.Now().Add(pageTimeout))
	written, err := b.to.Write(data)
	b.begun, b.broken = true, err != nil
	return written, err
}
