package service

import (
	"context"
	"errors"
	"net/http"

	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// ErrForbidden is wrapped where a caller asks for more than its role or scope allows.
var ErrForbidden = errors.New("forbidden")

// halfDone is a failure after stored spans have changed. Its message says how far it got, and is fit to show.
type halfDone struct {
	message string
	cause   error
}

func (e halfDone) Error() string { return e.message + ": " + e.cause.Error() }

// Invalid makes the error for a caller's mistake.
func Invalid(format string, args ...any) error {
	return registry.Errorf(registry.ErrInvalid, format, args...)
}

// Explain returns the HTTP status of an error, and a message that is fit to show.
// Storage errors can hold addresses and SQL, so their text goes to the log alone.
func (s *Service) Explain(err error) (status int, message string) {
	if half, ok := errors.AsType[halfDone](err); ok {
		s.logger.Error("A change to stored spans failed half-way", zap.Error(err))
		return http.StatusServiceUnavailable, half.message
	}
	switch {
	case errors.Is(err, ErrUnrecorded):
		s.logger.Warn("A reading of content could not be recorded, and was refused", zap.Error(err))
		return http.StatusServiceUnavailable, ErrUnrecorded.Error()
	case errors.Is(err, tenancy.ErrUnauthorized):
		return http.StatusUnauthorized, "unauthorized"
	case errors.Is(err, ErrForbidden):
		return http.StatusForbidden, err.Error()
	case errors.Is(err, registry.ErrInvalid), errors.Is(err, ledger.ErrBadPage):
		return http.StatusBadRequest, err.Error()
	case errors.Is(err, registry.ErrNotFound):
		return http.StatusNotFound, err.Error()
	case errors.Is(err, registry.ErrConflict):
		return http.StatusConflict, err.Error()
	case errors.Is(err, ledger.ErrUnavailable), errors.Is(err, tenancy.ErrUnavailable),
		errors.Is(err, context.DeadlineExceeded), errors.Is(err, context.Canceled):
		s.logger.Debug("A console request met an outage", zap.Error(err))
		return http.StatusServiceUnavailable, "storage is unavailable; try again shortly"
	}
	s.logger.Error("A console request failed", zap.Error(err))
	return http.StatusInternalServerError, "internal error; the collector's log has the cause"
}
