// Package tenancy holds what the registry, the receiver and the routing
// processor tell each other about a request: who sent it and what was refused.
package tenancy

import (
	"context"
	"errors"
)

// ProjectHeader names the default project of a request.
const ProjectHeader = "X-Latitude-Project"

// Project is a place that spans are routed to.
type Project struct {
	ID          string
	Slug        string
	Retention   RetentionClass
	DropContent bool
	Strict      *StrictContent
}

// StrictContent is set where only what is known to be safe is kept. DropContent is then set too.
type StrictContent struct {
	// AllowedKeys lists the attributes whose text an admin has allowed, beyond the built-in ones.
	AllowedKeys []string
}

// Source is a governance feed with a secret of its own.
type Source struct {
	ID           string
	Type         string
	AllowedLabel string
	Retention    RetentionClass
	DropContent  bool
	Strict       *StrictContent
	// ProjectID is the organization's hidden governance project.
	ProjectID string
}

// Caller is an authenticated sender. It is part of a registry snapshot and never changes.
type Caller struct {
	OrganizationID string
	// CredentialID is the id of the key or of the source.
	CredentialID string
	// Source is set for a source secret, and nil for a key.
	Source *Source
	// DefaultSlug is a project key's project, and empty for an organization key.
	DefaultSlug string
	// Projects holds, by slug, the live projects that a key may send to.
	Projects map[string]*Project
}

// Errors of Directory.Identify.
var (
	ErrUnauthorized = errors.New("unauthorized")
	// ErrUnavailable means that storage is down, so the secret may be good and merely unseen.
	ErrUnavailable = errors.New("the registry cannot be read: storage is unavailable")
)

// Directory is the registry as a receiver sees it.
type Directory interface {
	// Identify resolves a key or a source secret from memory.
	Identify(secret string) (*Caller, error)
	// Activate marks the caller's source active. It reaches storage only the first time.
	Activate(ctx context.Context, caller *Caller) error
	// Observe notes the outcome of a request, in memory and in bounded space.
	// Notices come in a call of their own, as rejections whose cause IsNotice.
	Observe(caller *Caller, stored int, rejections []Rejection)
}
