package ingestreceiver

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"strings"
	"time"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/decodelimit"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/memlease"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/otlpproto"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/requestbody"
)

// refusal is the answer to a request of which nothing was stored.
type refusal struct {
	cause   tenancy.Cause
	message string
	// detail is what the source's or key's health shows: one of a few fixed texts, never the sender's.
	detail string
	// retryAfter is set exactly when a retry can succeed.
	retryAfter time.Duration
}

// Causes that are answered but not counted as refused requests.
const (
	causeNotFound    tenancy.Cause = "not_found"
	causeWrongMethod tenancy.Cause = "wrong_method"
	causeAllRejected tenancy.Cause = "all_rejected"
)

var replyCodes = map[tenancy.Cause]struct {
	http int
	grpc codes.Code
}{
	causeNotFound:             {http.StatusNotFound, codes.Unimplemented},
	causeWrongMethod:          {http.StatusMethodNotAllowed, codes.Unimplemented},
	causeAllRejected:          {http.StatusBadRequest, codes.InvalidArgument},
	tenancy.CauseUnauthorized: {http.StatusUnauthorized, codes.Unauthenticated},
	tenancy.CauseMalformed:    {http.StatusBadRequest, codes.InvalidArgument},
	tenancy.CausePipeline:     {http.StatusBadRequest, codes.InvalidArgument},
	tenancy.CauseUnsupported:  {http.StatusUnsupportedMediaType, codes.InvalidArgument},
	tenancy.CauseTooLarge:     {http.StatusRequestEntityTooLarge, codes.ResourceExhausted},
	tenancy.CauseTimeout:      {http.StatusServiceUnavailable, codes.Unavailable}, // OTLP forbids retrying a 408.,
	tenancy.CauseRateLimited:  {http.StatusTooManyRequests, codes.ResourceExhausted},
	tenancy.CauseOverloaded:   {http.StatusServiceUnavailable, codes.Unavailable},
	tenancy.CauseUnavailable:  {http.StatusServiceUnavailable, codes.Unavailable},
}

var (
	unauthorized = &refusal{cause: tenancy.CauseUnauthorized, message: "unauthorized"}
	// The error behind it stays in the collector's log: it may name the storage's address.
	unavailable = &refusal{
		cause: tenancy.CauseUnavailable, retryAfter: 2 * time.Second,
		message: "storage is down or cannot keep up; send the request again",
	}
)

// status is the refusal as gRPC sends it, and as the body of a protobuf reply over HTTP.
func (f *refusal) status() *status.Status {
	plain := status.New(replyCodes[f.cause].grpc, strings.ToValidUTF8(f.message, "\uFFFD"))
	if f.retryAfter > 0 {
		if detailed, err := plain.WithDetails(&errdetails.RetryInfo{RetryDelay: durationpb.New(f.retryAfter)}); err == nil {
			return detailed
		}
	}
	return plain
}

var errMetrics = errors.New("the body is an OTLP metrics export: send metrics to /v1/metrics with a key, or to a source's URL")

// refusalOf explains an error from reading or decoding a body.
func (l *Limits) refusalOf(err error) *refusal {
	tooLarge := func(key, format string, limit any) *refusal {
		message := fmt.Sprintf(format+" (limits::%s); send smaller batches", limit, key)
		return &refusal{cause: tenancy.CauseTooLarge, detail: key, message: message}
	}
	malformed := func(detail, message string) *refusal {
		return &refusal{cause: tenancy.CauseMalformed, detail: detail, message: message}
	}
	switch {
	case errors.Is(err, requestbody.ErrTooLarge):
		return tooLarge("max_request_bytes", "the body is over %s, before or after inflating", sizeText(int64(l.MaxRequestBytes)))
	case errors.Is(err, decodelimit.ErrTooManyItems):
		return tooLarge("max_spans", "the request has more than %d spans or log records (or data points)", l.MaxSpans)
	case errors.Is(err, memlease.ErrNeverFits):
		return tooLarge("max_in_flight_bytes", "decoding the request would take over %s of memory", sizeText(l.MaxInFlightBytes))
	case errors.Is(err, memlease.ErrBusy):
		return &refusal{cause: tenancy.CauseOverloaded, retryAfter: time.Second, message: fmt.Sprintf(
			"overloaded: other requests leave this credential too little of the %s of limits::max_in_flight_bytes; send the request again", sizeText(l.MaxInFlightBytes))}
	case errors.Is(err, os.ErrDeadlineExceeded):
		return &refusal{cause: tenancy.CauseTimeout, retryAfter: time.Second, message: fmt.Sprintf(
			"the body did not arrive within %s (limits::body_timeout); send the request again", l.BodyTimeout)}
	case errors.Is(err, decodelimit.ErrTooDeep):
		return malformed("max_depth", fmt.Sprintf("%v (%d)", err, l.MaxDepth))
	case errors.Is(err, otlpproto.ErrLogs):
		return malformed("logs sent as traces", err.Error()+": "+logsAdvice)
	case errors.Is(err, otlpproto.ErrTraces):
		return malformed("traces sent as logs", err.Error()+": "+tracesAdvice)
	case errors.Is(err, errMetrics):
		return malformed("metrics sent as traces", err.Error())
	}
	return malformed("", err.Error())
}

func sizeText(bytes int64) string {
	if bytes%(1<<20) == 0 {
		return fmt.Sprintf("%d MiB", bytes>>20)
	}
	return fmt.Sprintf("%d bytes", bytes)
}
