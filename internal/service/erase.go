package service

import (
	"context"
	"fmt"
	"strings"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/people"
	"github.com/spanledger/spanledger/internal/registry"
)

// Erase removes a person's content and identity, keeps the totals, and leaves an audit record that does not name them.
func (o *Org) Erase(ctx context.Context, request api.NewErasure) (api.Erasure, error) {
	return change(o, func(r *registry.Registry, by registry.Author) (api.Erasure, error) {
		if strings.TrimSpace(request.User) == "" || request.User == api.Unattributed || ledger.IsErased(request.User) {
			return api.Erasure{}, Invalid("user must name a person, as `spend --by user` shows them")
		}
		// An erasure that cannot begin needs no record.
		if _, err := r.Refresh(ctx); err != nil {
			return api.Erasure{}, err
		}
		// Once begun, it goes on to its audit record even if the caller hangs up.
		ctx := context.WithoutCancel(ctx)
		spans, err := o.erasePerson(ctx, by, request.User)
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

// erasePerson erases all of a person's names. They leave the directory last, so that a run which is cut short finds their aliases again.
func (o *Org) erasePerson(ctx context.Context, by registry.Author, user string) (spans uint64, err error) {
	var before *ledger.People
	var standIn string
	_, err = o.editDirectory(ctx, by, registry.UpdatePeople, func(current *ledger.People) (edited *ledger.People, _ error) {
		before = current
		if edited, standIn = people.WithStandIn(current, user); edited == current {
			return nil, nil
		}
		return edited, nil
	})
	if err != nil {
		return 0, err
	}
	if before == nil {
		return o.service.storage.Erase(ctx, o.ID, user)
	}
	names := []string{user}
	if _, listed := before.Profile(user); listed {
		names = before.NamesOf(user)
	}
	for _, name := range names {
		erased, err := o.service.storage.EraseAs(ctx, o.ID, name, standIn)
		if spans += erased; err != nil {
			return spans, err
		}
	}
	// Past editions may name a person whom this one does not, so they go in any case.
	edition, err := o.editDirectory(ctx, by, registry.UpdatePeople, func(current *ledger.People) (*ledger.People, error) {
		return people.Without(current, user), nil
	})
	if err != nil {
		return spans, err
	}
	return spans, o.service.storage.DropEditions(ctx, o.ID, edition.Number)
}
