package registry

import "context"

// CreateKey makes a key and returns its secret, which is not kept. With no slug it is an organization key.
func (r *Registry) CreateKey(ctx context.Context, by Author, name, slug string) (Key, string, error) {
	if err := checkName(name); err != nil {
		return Key{}, "", err
	}
	id, secret := randomID("key"), NewSecret(keyPrefix)
	snapshot, err := r.edit(ctx, func() error {
		details := body{Name: name, Hash: hashSecret(secret)}
		if slug != "" {
			project, err := r.latest.Project(by.OrganizationID, slug)
			if err != nil {
				return err
			}
			if project.Status == Archived {
				return Errorf(ErrConflict, "project %q is archived", slug)
			}
			details.ProjectID = project.ID
		}
		return r.commit(ctx, by.change(kindKey, id, actionCreate, details))
	})
	if err != nil {
		return Key{}, "", err
	}
	key, err := snapshot.Key(by.OrganizationID, id)
	return key, secret, err
}

// RevokeKey ends a key for good.
func (r *Registry) RevokeKey(ctx context.Context, by Author, id string) (Key, error) {
	snapshot, err := r.submit(ctx, by.change(kindKey, id, actionRevoke, body{}))
	if err != nil {
		return Key{}, err
	}
	return snapshot.Key(by.OrganizationID, id)
}

// CreateToken makes a viewer token and returns its secret, which is not kept.
func (r *Registry) CreateToken(ctx context.Context, by Author, name string) (Token, string, error) {
	if err := checkName(name); err != nil {
		return Token{}, "", err
	}
	id, secret := randomID("tok"), NewSecret(viewerPrefix)
	snapshot, err := r.submit(ctx, by.change(kindToken, id, actionCreate, body{Name: name, Hash: hashSecret(secret)}))
	if err != nil {
		return Token{}, "", err
	}
	token, err := snapshot.Token(by.OrganizationID, id)
	return token, secret, err
}

// RevokeToken ends a viewer token for good.
func (r *Registry) RevokeToken(ctx context.Context, by Author, id string) (Token, error) {
	snapshot, err := r.submit(ctx, by.change(kindToken, id, actionRevoke, body{}))
	if err != nil {
		return Token{}, err
	}
	return snapshot.Token(by.OrganizationID, id)
}

func (r *Registry) submit(ctx context.Context, c change) (*Snapshot, error) {
	return r.edit(ctx, func() error { return r.commit(ctx, c) })
}
