package service

import (
	"context"
	"fmt"
	"strings"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
)

// Erase removes a person's content and identity, keeps the totals, and leaves an audit record that does not name them.
func (o *Org) Erase(ctx context.Context, request api.NewErasure) (api.Erasure, error) {
	return change(o, func(r *registry.Registry, by registry.Author) (api.Erasure, error) {
		if strings.TrimSpace(request.User) == "" || request.User == api.Unattributed || request.User == ledger.Erased {
			return api.Erasure{}, Invalid("user must name a person, as `spend --by user` shows them")
		}
		// An erasure that cannot begin needs no record.
		if _, err := r.Refresh(ctx); err != nil {
			return api.Erasure{}, err
		}
		// Once begun, it goes on to its audit record even if the caller hangs up.
		ctx := context.WithoutCancel(ctx)
		spans, err := o.service.storage.Erase(ctx, o.ID, request.User)
		record := registry.Erasure(by, spans, err == nil)
		auditErr := o.service.audit(ctx, record)
		stopped := fmt.Sprintf("the erasure failed after %d spans, so some may be left", spans)
		switch {
		case err != nil && auditErr != nil:
			err = halfDone{fmt.Sprintf("%s, and its audit record %s is not stored yet: run the erasure again", stopped, record.ID()), err}
		case err != nil:
			err = halfDone{fmt.Sprintf("%s, as audit record %s says: run the erasure again", stopped, record.ID()), err}
		case auditErr != nil:
			err = halfDone{"the spans are erased, but the audit record was not stored: run the erasure again", auditErr}
		}
		return api.Erasure{ID: record.ID(), Spans: spans}, err
	})
}
