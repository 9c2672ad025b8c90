package service

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"io"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/ocsf"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/version"
)

// TrailPage is a stretch of the audit trail.
type TrailPage struct {
	// Cursor asks for the page after.
	Cursor string
	// More is set if that page may be ready now.
	More bool
	// Standing is provisional where the page ends short of events that are stored.
	api.Standing

	events       []ledger.Event
	others       []trailEvent
	organization api.Organization
	snapshot     *registry.Snapshot
}

// Trail returns up to limit events past a cursor, and the admin actions and other records among
// them. With a source it returns that source's events alone.
func (o *Org) Trail(ctx context.Context, source, cursor string, limit int) (*TrailPage, error) {
	filter, err := o.resolve(ctx, api.Filter{Source: source})
	after, cursorErr := parseCursor(cursor)
	if err := cmp.Or(err, cursorErr, checkLimit(limit, 1, api.MaxExportLimit)); err != nil {
		return nil, err
	}
	found, err := o.reader().After(ctx, filter, after, limit)
	if err != nil {
		return nil, err
	}
	// After storage has named the bound, so that the log holds every change up to it.
	snapshot, err := o.service.registry.Refresh(ctx)
	if err != nil {
		return nil, err
	}
	events, through := found.Events, found.Next
	page := &TrailPage{Cursor: through.String(), More: len(events) == limit, events: events, organization: o.Organization, snapshot: snapshot}
	page.Standing = o.names().standing(found.Standing)
	if source == "" {
		err = page.addRecords(ctx, o, after, through, limit)
	}
	return page, err
}

// Lines is the number of lines that Write writes.
func (p *TrailPage) Lines() int {
	return len(p.events) + len(p.others)
}

// Write writes one OCSF event a line, in order of receipt.
func (p *TrailPage) Write(w io.Writer) error {
	buffered := bufio.NewWriterSize(w, 64<<10)
	encoder := json.NewEncoder(buffered)
	encoder.SetEscapeHTML(false)
	common, byOrigin := p.names()

	var line []byte
	for events, others := p.events, p.others; len(events)+len(others) > 0; {
		var err error
		if len(events) == 0 || len(others) > 0 && others[0].position.Compare(events[0].Position) < 0 {
			err = encoder.Encode(others[0].event)
			others = others[1:]
		} else {
			names, known := byOrigin[cmp.Or(events[0].SourceID, events[0].ProjectID)]
			if !known {
				names = common
			}
			activity := ocsf.FromEvent(&events[0], names)
			line = append(activity.AppendJSON(line[:0]), '\n')
			_, err = buffered.Write(line)
			events = events[1:]
		}
		if err != nil {
			return err
		}
	}
	return buffered.Flush()
}

func (p *TrailPage) adminEvent(change ledger.Change, names ocsf.Names) ocsf.EntityManagement {
	event := ocsf.FromChange(change, names, p.snapshot.NameOf(change))
	if content, ok := p.snapshot.ContentSetBy(change); ok {
		event.Entity.Data = &ocsf.ContentSetting{Content: content.Mode(), AllowedKeys: content.AllowedKeys}
	}
	describePricing(&event, p.snapshot, change)
	p.nameTokens(&event, change)
	return event
}

// names returns the organization's names, and those of each project and source by id.
func (p *TrailPage) names() (common ocsf.Names, byOrigin map[string]ocsf.Names) {
	common = ocsf.Names{Organization: p.organization.Slug, ProductVersion: version.Version}
	byOrigin = map[string]ocsf.Names{}
	for _, project := range p.snapshot.Projects(p.organization.ID) {
		names := common
		names.Project = project.Slug
		byOrigin[project.ID] = names
	}
	for _, source := range p.snapshot.Sources(p.organization.ID) {
		names := common
		names.Source, names.SourceType = source.Name, source.Type
		byOrigin[source.ID] = names
	}
	return common, byOrigin
}
