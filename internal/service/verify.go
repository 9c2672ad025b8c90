package service

import (
	"context"
	"fmt"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
)

// Verify takes one step of a verification. A step that mends something leaves an audit record.
func (o *Org) Verify(ctx context.Context, step api.VerifyStep) (api.Verification, error) {
	if !o.caller.IsAdmin() {
		return api.Verification{}, registry.Errorf(ErrForbidden, "a %s cannot verify: use the admin token, or one with the role admin", o.caller.noun())
	}
	return change(o, func(_ *registry.Registry, by registry.Author) (api.Verification, error) {
		since, err := api.ParseTime(step.Since, time.Now())
		if err != nil {
			return api.Verification{}, Invalid("since: %v", err)
		}
		if step.Repair {
			// Once begun, a repair goes on to its audit record even if the caller hangs up.
			ctx = context.WithoutCancel(ctx)
		}
		found, err := o.service.storage.Verify(ctx, ledger.VerifyQuery{OrganizationID: o.ID, Since: since, Repair: step.Repair, Cursor: step.Cursor})
		verification := describeVerification(found)
		if !step.Repair || len(found.Differences) == 0 && found.Outdated == 0 {
			return verification, err
		}
		record := registry.Repair(by, err == nil)
		verification.Repaired, verification.AuditID = true, record.ID()
		if auditErr := o.service.audit(ctx, record); err == nil && auditErr != nil {
			err = halfDone{fmt.Sprintf("a repair is made, but its audit record %s is not stored yet: run it again", record.ID()), auditErr}
		}
		return verification, err
	})
}

func describeVerification(found ledger.Verification) api.Verification {
	return api.Verification{
		Findings: api.Findings{
			Checked: found.Checked, Unjudged: found.Unjudged, Outdated: found.Outdated,
			Differences: convert(found.Differences, func(d ledger.Difference) api.Difference {
				return api.Difference{Kind: string(d.Kind), Subject: d.Subject, Stored: d.Stored, Expected: d.Expected}
			}),
		},
		Remaining: found.Remaining,
		Next:      found.Next,
	}
}
