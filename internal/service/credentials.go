package service

import (
	"context"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
)

// Keys lists every key, oldest first, with its last use and recent rejections.
func (o *Org) Keys(ctx context.Context) ([]api.Key, error) {
	activity, err := o.activity(ctx)
	if err != nil {
		return nil, err
	}
	names := o.names()
	return convert(o.snapshot().Keys(o.ID), func(key registry.Key) api.Key {
		return api.Key{
			ID:         key.ID,
			Name:       key.Name,
			Project:    names.projects[key.ProjectID],
			Status:     string(key.Status),
			Declared:   key.Declared,
			CreatedAt:  api.Time{Time: key.CreatedAt},
			LastUsedAt: api.OptionalTime(activity.LastAt[key.ID]),
			Rejections: describeRejections(activity.Refusals[key.ID]),
			Notices:    describeNotices(activity.Refusals[key.ID]),
		}
	}), nil
}

// CreateKey makes a key and reveals its secret.
func (o *Org) CreateKey(ctx context.Context, request api.NewKey) (api.KeySecret, error) {
	return change(o, func(r *registry.Registry, by registry.Author) (api.KeySecret, error) {
		key, secret, err := r.CreateKey(ctx, by, request.Name, request.Project)
		return api.KeySecret{ID: key.ID, Name: key.Name, Project: request.Project, Secret: secret, OTLPURL: o.service.TracesURL()}, err
	})
}

// RevokeKey ends a key for good.
func (o *Org) RevokeKey(ctx context.Context, id string) (api.Receipt, error) {
	return change(o, func(r *registry.Registry, by registry.Author) (api.Receipt, error) {
		key, err := r.RevokeKey(ctx, by, id)
		return api.Receipt{ID: key.ID, Name: key.Name, Status: string(key.Status)}, err
	})
}
