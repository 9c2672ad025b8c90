package demo

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"time"

	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/pdata/ptrace/ptraceotlp"
	"google.golang.org/genproto/googleapis/rpc/status"
	"google.golang.org/protobuf/proto"
)

const (
	attempts   = 8
	retryPause = time.Second
)

// sender follows no redirect, as one would turn the request into a GET.
var sender = &http.Client{
	Timeout:       time.Minute,
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// A route is an OTLP/HTTP address and its credential.
type route struct {
	url, secret string
}

func (t traffic) send(ctx context.Context, app, source route) (rejected int, err error) {
	if rejected, err = app.send(ctx, t.app); err != nil {
		return 0, err
	}
	more, err := source.send(ctx, t.source)
	return rejected + more, err
}

func (r route) send(ctx context.Context, traces ptrace.Traces) (rejected int, err error) {
	body, err := ptraceotlp.NewExportRequestFromTraces(traces).MarshalProto()
	if err != nil {
		return 0, err
	}
	for attempt := 1; ; attempt++ {
		code, reply, err := r.post(ctx, body)
		if err != nil {
			return 0, fmt.Errorf("%w; is the console's public_url right?", err)
		}
		if code/100 == 2 {
			response := ptraceotlp.NewExportResponse()
			if err := response.UnmarshalProto(reply); err != nil {
				return 0, fmt.Errorf("the reply of %s is not OTLP: %w", r.url, err)
			}
			return int(response.PartialSuccess().RejectedSpans()), nil
		}
		// Another collector behind the same address takes a moment to learn of a new credential.
		passing := code == http.StatusUnauthorized || code == http.StatusTooManyRequests || code == http.StatusServiceUnavailable
		if !passing || attempt == attempts {
			var refusal status.Status
			_ = proto.Unmarshal(reply, &refusal) // A proxy's reply has no message.
			return 0, fmt.Errorf("%s answered %d %s: %s", r.url, code, http.StatusText(code), refusal.GetMessage())
		}
		select {
		case <-ctx.Done():
			return 0, ctx.Err()
		case <-time.After(retryPause):
		}
	}
}

func (r route) post(ctx context.Context, body []byte) (code int, reply []byte, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, r.url, bytes.NewReader(body))
	if err != nil {
		return 0, nil, err
	}
	request.Header.Set("Authorization", "Bearer "+r.secret)
	request.Header.Set("Content-Type", "application/x-protobuf")
	response, err := sender.Do(request)
	if err != nil {
		return 0, nil, err
	}
	defer response.Body.Close()
	reply, err = io.ReadAll(io.LimitReader(response.Body, 1<<20))
	return response.StatusCode, reply, err
}
