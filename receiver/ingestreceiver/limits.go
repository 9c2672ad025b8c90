package ingestreceiver

import (
	"errors"
	"fmt"
	"time"

	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/otlpproto"
)

// Limits bounds what senders can make the receiver do. They hold for HTTP and gRPC alike.
type Limits struct {
	// MaxRequestBytes bounds one body, both before and after inflating.
	MaxRequestBytes int `mapstructure:"max_request_bytes"`
	// MaxSpans bounds the spans, log records or data points of one request.
	MaxSpans int `mapstructure:"max_spans"`
	// MaxDepth bounds the arrays and maps inside one another in a value.
	MaxDepth int `mapstructure:"max_depth"`
	// MaxInFlightBytes bounds the memory of one credential's requests: bodies and what they decode into.
	// All credentials together may hold an eighth more.
	MaxInFlightBytes int64 `mapstructure:"max_in_flight_bytes"`
	// BodyTimeout bounds the time from a request's headers to the end of its body.
	BodyTimeout time.Duration `mapstructure:"body_timeout"`
	// RequestsPerSecond is the rate that each credential may keep up. Zero is no limit.
	RequestsPerSecond float64 `mapstructure:"requests_per_second"`
	// Burst is the number of requests that a credential may send at once. Zero is one second's worth.
	Burst int `mapstructure:"burst"`

	_ struct{}
}

const (
	minRequestBytes  = 1 << 10
	maxRequestBytes  = 1 << 30
	minInFlightBytes = 1 << 20
	// A body is held as it came, as decoded text and as the exporter's copy.
	copiesOfBody = 3
)

// Validate checks the limits against each other.
func (l *Limits) Validate() error {
	var errs []error
	require := func(holds bool, format string, args ...any) {
		if !holds {
			errs = append(errs, fmt.Errorf(format, args...))
		}
	}
	require(l.MaxRequestBytes >= minRequestBytes && l.MaxRequestBytes <= maxRequestBytes,
		"max_request_bytes: must be from %d to %d", minRequestBytes, maxRequestBytes)
	require(l.MaxSpans > 0, "max_spans: must be above 0")
	require(l.MaxDepth > 0 && l.MaxDepth <= otlpproto.MaxDepth, "max_depth: must be from 1 to %d", otlpproto.MaxDepth)
	least := max(minInFlightBytes, copiesOfBody*int64(l.MaxRequestBytes))
	require(l.MaxInFlightBytes >= least,
		"max_in_flight_bytes: must be at least %d, or a request of max_request_bytes could never fit", least)
	require(l.BodyTimeout > 0, "body_timeout: must be above 0")
	require(l.RequestsPerSecond >= 0, "requests_per_second: must not be negative")
	require(l.Burst >= 0, "burst: must not be negative")
	require(l.Burst == 0 || l.RequestsPerSecond > 0, "burst: has no effect without requests_per_second")
	return errors.Join(errs...)
}
