package service

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/ocsf"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/version"
)

// A trailEvent is an OCSF event that is not made from a span.
type trailEvent struct {
	position ledger.Position
	// event is a struct of package ocsf.
	event any
}

// A trailMapper makes the events of a page's records of one kind. It leaves out those that the caller may not see.
type trailMapper func(o *Org, ctx context.Context, records []ledger.TrailRecord, names ocsf.Names) ([]trailEvent, error)

// mapperOf is nil for a kind that only a later release knows.
func mapperOf(kind ledger.TrailKind) trailMapper {
	switch kind {
	case ledger.SignedIn, ledger.SignedOut, ledger.SignInRefused:
		return mapBodies(ocsf.FromSignIn)
	case ledger.ContentRead:
		return mapBodies(ocsf.FromReading)
	}
	return nil
}

// mapBodies is the trailMapper of a kind whose records have all that their events need.
func mapBodies[Body, Event any](eventOf func(ledger.TrailRecord, Body, ocsf.Names) Event) trailMapper {
	return func(_ *Org, _ context.Context, records []ledger.TrailRecord, names ocsf.Names) ([]trailEvent, error) {
		events := make([]trailEvent, len(records))
		for i, record := range records {
			var body Body
			if err := json.Unmarshal([]byte(record.Body), &body); err != nil {
				return nil, fmt.Errorf("reading audit record %s: %w", record.Position, err)
			}
			events[i] = trailEvent{record.Position, eventOf(record, body, names)}
		}
		return events, nil
	}
}

// trailEvents maps up to limit records past after. It has all of them up to reached, which is through unless there are more.
func (o *Org) trailEvents(ctx context.Context, after, through ledger.Position, limit int) (events []trailEvent, reached ledger.Position, err error) {
	if !o.caller.SeesAll() {
		return nil, through, nil
	}
	organizationIDs := []string{o.ID}
	// What belongs to no organization is no tenant's to read.
	if o.Slug == registry.DefaultSlug && o.caller.IsOperator() {
		organizationIDs = append(organizationIDs, "")
	}
	records, reached, err := o.service.storage.Records(ctx, organizationIDs, after, through, limit)
	if err != nil {
		return nil, reached, err
	}
	byKind := map[ledger.TrailKind][]ledger.TrailRecord{}
	for _, record := range records {
		byKind[record.Kind] = append(byKind[record.Kind], record)
	}
	for kind, ofKind := range byKind {
		if mapper := mapperOf(kind); mapper != nil {
			mapped, err := mapper(o, ctx, ofKind, ocsf.Names{Organization: o.Slug, ProductVersion: version.Version})
			if err != nil {
				return nil, reached, err
			}
			events = append(events, mapped...)
		}
	}
	return events, reached, nil
}

// addRecords puts the admin actions and the records past after in a page, which it ends early if there are more than limit records.
func (p *TrailPage) addRecords(ctx context.Context, o *Org, after, through ledger.Position, limit int) error {
	others, reached, err := o.trailEvents(ctx, after, through, limit)
	if err != nil {
		return err
	}
	if reached != through {
		p.Cursor, p.More = reached.String(), true
		p.events = slices.DeleteFunc(p.events, func(event ledger.Event) bool { return event.Position.Compare(reached) > 0 })
	}
	names := ocsf.Names{Organization: o.Slug, ProductVersion: version.Version}
	for _, change := range o.within(p.snapshot).Trail(o.ID, after, reached) {
		others = append(others, trailEvent{change.Position, p.adminEvent(change, names)})
	}
	findings, err := o.findings(ctx, after, reached, names)
	if err != nil {
		return err
	}
	others = append(others, findings...)
	slices.SortFunc(others, func(a, b trailEvent) int { return a.position.Compare(b.position) })
	p.others = others
	return nil
}
