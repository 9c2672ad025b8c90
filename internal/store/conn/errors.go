package conn

import (
	"crypto/tls"
	"errors"
	"fmt"
	"slices"

	"github.com/ClickHouse/ch-go/proto"
	"github.com/ClickHouse/clickhouse-go/v2"

	"github.com/spanledger/spanledger/internal/ledger"
)

// Unavailable marks a failed call to ClickHouse. No input can cause one, so every such failure is worth a retry.
func Unavailable(err error) error {
	if err == nil || errors.Is(err, ledger.ErrUnavailable) {
		return err
	}
	return fmt.Errorf("%w: %w", ledger.ErrUnavailable, err)
}

// Mistake is a fault of the setup, which trying again cannot mend.
type Mistake string

func (m Mistake) Error() string { return string(m) }

// ErrAccessDenied is ClickHouse's code for a missing grant.
const ErrAccessDenied proto.Error = 497

const (
	errTooManyQueries    proto.Error = 202
	errMemoryLimit       proto.Error = 241
	errSettingConstraint proto.Error = 452
)

// NeedsPerson reports whether trying again cannot mend err.
func NeedsPerson(err error) bool {
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	_, mistaken := errors.AsType[Mistake](err)
	return untrusted || mistaken || RefusesSetting(err) ||
		HasCode(err, proto.ErrAuthenticationFailed, ErrAccessDenied, proto.ErrRequiredPassword)
}

// RefusesSetting reports whether the server does not know a setting of the query, or does not let the user change it.
func RefusesSetting(err error) bool {
	return HasCode(err, proto.ErrUnknownSetting, proto.ErrReadonly, errSettingConstraint)
}

// HasCode reports whether ClickHouse answered with one of the codes.
func HasCode(err error, codes ...proto.Error) bool {
	exception, ok := errors.AsType[*clickhouse.Exception](err)
	return ok && slices.Contains(codes, proto.Error(exception.Code))
}
