package service

import (
	"cmp"
	"context"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
)

// Sources lists the sources, oldest first, and with all the archived ones too.
func (o *Org) Sources(ctx context.Context, all bool) ([]api.Source, error) {
	activity, err := o.activity(ctx)
	if err != nil {
		return nil, err
	}
	sources := slices.DeleteFunc(o.snapshot().Sources(o.ID), func(s registry.Source) bool { return !all && s.Status() == registry.Archived })
	return convert(sources, func(source registry.Source) api.Source { return o.describeSource(source, activity) }), nil
}

// Source returns one source, archived or not.
func (o *Org) Source(ctx context.Context, id string) (api.Source, error) {
	source, err := o.findSource(ctx, id)
	if err != nil {
		return api.Source{}, err
	}
	activity, err := o.activity(ctx)
	return o.describeSource(source, activity), err
}

// Health returns a source with its totals of the last 24 hours, 7 days and 30 days.
func (o *Org) Health(ctx context.Context, id string) (api.Health, error) {
	source, err := o.findSource(ctx, id)
	if err != nil {
		return api.Health{}, err
	}
	var activity registry.Activity
	var reading errgroup.Group
	reading.Go(func() (err error) {
		activity, err = o.activity(ctx)
		return err
	})
	w, err := o.reader().Windows(ctx, o.ID, source.ID)
	err = cmp.Or(reading.Wait(), err)
	return api.Health{
		Source:    o.describeSource(source, activity),
		Events24h: w.Day.Events, CostUSD24h: w.Day.CostUSD, EstimatedCostUSD24h: w.Day.EstimatedCostUSD,
		Events7d: w.Week.Events, CostUSD7d: w.Week.CostUSD, EstimatedCostUSD7d: w.Week.EstimatedCostUSD,
		Events30d: w.Month.Events, CostUSD30d: w.Month.CostUSD, EstimatedCostUSD30d: w.Month.EstimatedCostUSD,
		Windows:  api.Windows{Day: w.Day, Week: w.Week, Month: w.Month},
		Standing: o.names().standing(w.Standing),
	}, err
}

// CreateSource makes a source and reveals its secret.
func (o *Org) CreateSource(ctx context.Context, request api.NewSource) (api.SourceSecret, error) {
	return change(o, func(r *registry.Registry, by registry.Author) (api.SourceSecret, error) {
		wanted, err := settings(&request.Retention, ifSet(request.DropContent), request.ContentChange, &request.AllowedLabel)
		if err != nil {
			return api.SourceSecret{}, err
		}
		source, secret, err := r.CreateSource(ctx, by, request.Name, request.SourceType, wanted)
		return api.SourceSecret{SourceSettings: o.describeSettings(source), Secret: secret}, err
	})
}

// UpdateSource changes the name, or the settings for spans that arrive from now on.
func (o *Org) UpdateSource(ctx context.Context, id string, update api.SourceUpdate) (api.SourceSettings, error) {
	return change(o, func(r *registry.Registry, by registry.Author) (api.SourceSettings, error) {
		if err := checkNewRetention(update.Retention); err != nil {
			return api.SourceSettings{}, err
		}
		wanted, err := settings(update.Retention, update.DropContent, update.ContentChange, update.AllowedLabel)
		if err != nil {
			return api.SourceSettings{}, err
		}
		source, err := r.UpdateSource(ctx, by, id, update.Name, wanted)
		return o.describeSettings(source), err
	})
}

// RotateSource reveals a new secret.
func (o *Org) RotateSource(ctx context.Context, id string, rotation api.Rotation) (api.SourceSecret, error) {
	return change(o, func(r *registry.Registry, by registry.Author) (_ api.SourceSecret, err error) {
		grace := registry.DefaultGrace
		if rotation.Grace != "" {
			if grace, err = api.ParseDuration(rotation.Grace); err != nil {
				return api.SourceSecret{}, Invalid("grace: %v", err)
			}
		}
		source, secret, err := r.RotateSource(ctx, by, id, grace)
		return api.SourceSecret{SourceSettings: o.describeSettings(source), Secret: secret}, err
	})
}

// DisableSource refuses a source's secrets until it is enabled.
func (o *Org) DisableSource(ctx context.Context, id string) (api.Receipt, error) {
	return o.changeStatus(ctx, id, (*registry.Registry).DisableSource)
}

// EnableSource undoes DisableSource.
func (o *Org) EnableSource(ctx context.Context, id string) (api.Receipt, error) {
	return o.changeStatus(ctx, id, (*registry.Registry).EnableSource)
}

// ArchiveSource ends a source for good.
func (o *Org) ArchiveSource(ctx context.Context, id string) (api.Receipt, error) {
	return o.changeStatus(ctx, id, (*registry.Registry).ArchiveSource)
}

type statusChange func(*registry.Registry, context.Context, registry.Author, string) (registry.Source, error)

func (o *Org) changeStatus(ctx context.Context, id string, action statusChange) (api.Receipt, error) {
	return change(o, func(r *registry.Registry, by registry.Author) (api.Receipt, error) {
		source, err := action(r, ctx, by, id)
		return api.Receipt{ID: source.ID, Name: source.Name, Status: string(source.Status())}, err
	})
}

func (o *Org) describeSource(source registry.Source, activity registry.Activity) api.Source {
	return api.Source{
		SourceSettings: o.describeSettings(source),
		LastEventAt:    api.OptionalTime(activity.LastAt[source.ID]),
		Rejections:     describeRejections(activity.Refusals[source.ID]),
		Notices:        describeNotices(activity.Refusals[source.ID]),
	}
}

func (o *Org) describeSettings(source registry.Source) api.SourceSettings {
	described := api.SourceSettings{
		ID:             source.ID,
		Name:           source.Name,
		SourceType:     source.Type,
		Status:         string(source.Status()),
		Retention:      string(source.Retention),
		DropContent:    source.DropContent,
		ContentSetting: describeContent(source.Content),
		AllowedLabel:   source.AllowedLabel,
		OTLPURL:        o.service.publicURL + "/api/ingest/otel/" + source.ID,
		Declared:       source.Declared,
		CreatedAt:      api.Time{Time: source.CreatedAt},
	}
	if until := source.GraceUntil(); until.After(time.Now()) && source.Status() != registry.Archived {
		described.GraceUntil = &api.Time{Time: until}
	}
	return described
}
