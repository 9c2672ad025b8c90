// Package registry knows the organizations, projects and credentials. Its state
// is a fold over an append-only log, so any number of collectors can share it.
package registry

import (
	"time"

	"github.com/spanledger/spanledger/internal/tenancy"
)

// DefaultSlug names the organization and the project of a first start.
const DefaultSlug = "default"

// SourceTypes lists the types of source, the default first.
var SourceTypes = []string{"otel_generic", "claude_cowork", "claude_code", "codex", "gemini_cli", "qwen_code", "copilot_cli", "opencode"}

// Status is the state of a project or a credential.
type Status string

// The statuses. Revoked and Archived are final.
const (
	Active             Status = "active"
	AwaitingFirstEvent Status = "awaiting_first_event"
	Disabled           Status = "disabled"
	Revoked            Status = "revoked"
	Archived           Status = "archived"
	Expired            Status = "expired"
	// Undeclared marks a credential that came from YAML and is absent from this collector's.
	Undeclared Status = "undeclared"
)

// Record is what everything inside an organization has.
type Record struct {
	ID             string
	OrganizationID string
	CreatedAt      time.Time
	// Declared is set where YAML, not the API, owns the settings.
	Declared bool
}

func (r *Record) record() *Record { return r }

// Project is a place that application spans are routed to.
type Project struct {
	Record
	Slug      string
	Retention tenancy.RetentionClass
	Content
	Status Status
}

// Key is a credential that sends to application routes.
type Key struct {
	Record
	Name string
	// ProjectID is empty for an organization key.
	ProjectID string
	Status    Status

	hash string
}

// Source is a governance feed.
type Source struct {
	Record
	Name         string
	Type         string
	AllowedLabel string
	Retention    tenancy.RetentionClass
	Content

	hash                                      string
	retiring                                  []retiringSecret
	activated, disabled, archived, undeclared bool
}

// retiringSecret is a rotated secret in its grace period.
type retiringSecret struct {
	hash  string
	until time.Time
}

// Status is the first that holds of archived, undeclared, disabled, active and awaiting.
func (s *Source) Status() Status {
	switch {
	case s.archived:
		return Archived
	case s.undeclared:
		return Undeclared
	case s.disabled:
		return Disabled
	case s.activated:
		return Active
	}
	return AwaitingFirstEvent
}

// GraceUntil is when the last rotated secret stops working, or zero if there is none.
func (s *Source) GraceUntil() time.Time {
	if len(s.retiring) == 0 {
		return time.Time{}
	}
	return s.retiring[len(s.retiring)-1].until
}

// Settings are the changeable parts of a project or a source. A nil field stays as it is, or takes its default.
type Settings struct {
	Retention   *tenancy.RetentionClass `json:"retention,omitempty"`
	DropContent *bool                   `json:"dropContent,omitempty"`
	// Strict comes with DropContent, so a collector that knows no strict still drops.
	Strict *bool `json:"strictContent,omitempty"`
	// AllowedKeys replaces the list. An empty one must not be nil, which is stored as no change.
	AllowedKeys *[]string `json:"allowedKeys,omitempty"`
	// AllowedLabel is for sources only.
	AllowedLabel *string `json:"allowedLabel,omitempty"`
}
