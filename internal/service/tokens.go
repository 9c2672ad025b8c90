package service

import (
	"cmp"
	"context"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
)

// Tokens lists every token, oldest first.
func (o *Org) Tokens() []api.Token {
	names := o.names()
	return convert(o.snapshot().Tokens(o.ID), func(token registry.Token) api.Token {
		return api.Token{
			ID: token.ID, Name: token.Name, TokenAccess: names.tokenAccess(token),
			Status: string(token.StatusAt(time.Now())), CreatedAt: api.Time{Time: token.CreatedAt},
		}
	})
}

func (n names) tokenAccess(token registry.Token) api.TokenAccess {
	return api.TokenAccess{Role: string(token.Role), Reach: n.reach(token.Access), ExpiresAt: api.OptionalTime(token.ExpiresAt)}
}

func (n names) reach(access registry.Access) api.Reach {
	return api.Reach{Project: n.projects[access.ProjectID], Source: access.SourceID, Team: access.Team, User: access.User}
}

// CreateToken makes a token and reveals its secret.
func (o *Org) CreateToken(ctx context.Context, request api.NewToken) (api.TokenSecret, error) {
	return change(o, func(r *registry.Registry, by registry.Author) (api.TokenSecret, error) {
		access, err := o.resolveAccess(ctx, request)
		if err != nil {
			return api.TokenSecret{}, err
		}
		expiresAt, err := o.expiry(request.Expires)
		if err != nil {
			return api.TokenSecret{}, err
		}
		token, secret, err := r.CreateToken(ctx, by, request.Name, access, expiresAt)
		return api.TokenSecret{ID: token.ID, Name: token.Name, TokenAccess: o.names().tokenAccess(token), Secret: secret}, err
	})
}

func (o *Org) resolveAccess(ctx context.Context, request api.NewToken) (registry.Access, error) {
	access := registry.Access{Role: cmp.Or(registry.Role(request.Role), registry.Viewer), SourceID: request.Source, Team: request.Team}
	if request.Project != "" {
		project, err := o.findProject(ctx, request.Project)
		if err != nil {
			return access, err
		}
		access.ProjectID = project.ID
	}
	if request.Source != "" {
		if _, err := o.findSource(ctx, request.Source); err != nil {
			return access, err
		}
	}
	if request.Team == "" {
		return access, nil
	}
	directory, err := o.newestDirectory(ctx)
	if err == nil {
		access.Team, err = o.findTeam(directory.people, request.Team)
	}
	return access, err
}

// expiry reads a duration, a date or a time. A token cannot make one that outlasts it.
func (o *Org) expiry(text string) (at time.Time, err error) {
	now, own := time.Now(), o.caller.token.ExpiresAt
	if text == "" {
		return own, nil
	}
	if lifetime, durationErr := api.ParseDuration(text); durationErr == nil {
		at = now.Add(lifetime)
	} else if at, err = time.Parse(time.RFC3339, text); err != nil {
		at, err = time.ParseInLocation(time.DateOnly, text, o.settings().TimeZone)
	}
	switch {
	case err != nil:
		return at, Invalid("expires: %.80q is not a duration such as 12h or 90d, a date or an RFC 3339 time", text)
	case !at.After(now):
		return at, Invalid("expires: %.80q is not in the future", text)
	case !own.IsZero() && at.After(own):
		return at, Invalid("expires: a new token cannot outlast the one that makes it, which expires at %s", api.Time{Time: own})
	}
	return at.UTC(), nil
}

// RevokeToken ends a token for good.
func (o *Org) RevokeToken(ctx context.Context, id string) (api.Receipt, error) {
	return change(o, func(r *registry.Registry, by registry.Author) (api.Receipt, error) {
		token, err := r.RevokeToken(ctx, by, id)
		return api.Receipt{ID: token.ID, Name: token.Name, Status: string(token.Status)}, err
	})
}
