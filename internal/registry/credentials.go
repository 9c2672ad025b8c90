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

func (r *Registry) submit(ctx context.Context, c change) (*Snapshot, error) {
	return r.edit(ctx, func() error { return r.commit(ctx, c) })
}
