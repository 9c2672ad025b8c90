// Package api holds the types of the JSON API and a client for it. The console's openapi.yaml describes the same.
package api

import "strings"

// Prefix starts the path of every route.
const Prefix = "/api/v1"

// The console's address where no setting names one.
const (
	DefaultAddress = "127.0.0.1:4380"
	DefaultURL     = "http://" + DefaultAddress
)

// Roles of a caller.
const (
	RoleAdmin    = "admin"
	RoleViewer   = "viewer"
	RoleReporter = "reporter"
)

// Identity says who a token is and what it is talking to.
type Identity struct {
	Role string `json:"role"`
	// Organization is empty for the operator, who is an admin of every organization.
	Organization string `json:"organization,omitempty"`
	// Narrowed is set where the caller sees only a part of it.
	Narrowed bool   `json:"narrowed,omitempty"`
	Version  string `json:"version"`
}

// Organization is a tenant.
type Organization struct {
	ID        string   `json:"id"`
	Slug      string   `json:"slug"`
	CreatedAt Time     `json:"createdAt"`
	TimeZone  string   `json:"timeZone"`
	Tags      []string `json:"tags"`
	// HistoryDays is 0 where the history is off.
	HistoryDays int `json:"historyDays"`
}

// Project is a place that application spans are routed to.
type Project struct {
	ID          string `json:"id"`
	Slug        string `json:"slug"`
	Status      string `json:"status"`
	Retention   string `json:"retention"`
	DropContent bool   `json:"dropContent"`
	ContentSetting
	// Declared is set where the collector's YAML owns the settings.
	Declared  bool `json:"declared"`
	CreatedAt Time `json:"createdAt"`
}

// ContentSetting says what a project or a source keeps of its senders' text.
type ContentSetting struct {
	// Content is keep, drop or strict.
	Content string `json:"content"`
	// AllowedKeys lists the attributes whose text strict keeps, beyond the built-in ones.
	AllowedKeys []string `json:"allowedKeys"`
}

// Key is a credential for the application routes.
type Key struct {
	ID   string `json:"id"`
	Name string `json:"name"`
	// Project is a slug, or empty for an organization key.
	Project    string      `json:"project"`
	Status     string      `json:"status"`
	Declared   bool        `json:"declared"`
	CreatedAt  Time        `json:"createdAt"`
	LastUsedAt *Time       `json:"lastUsedAt"`
	Rejections []Rejection `json:"rejections"`
	Notices    []Notice    `json:"notices"`
}

// KeySecret is the only reply that holds a key's secret.
type KeySecret struct {
	ID      string `json:"id"`
	Name    string `json:"name"`
	Project string `json:"project"`
	Secret  string `json:"secret"`
	OTLPURL string `json:"otlpUrl"`
}

// Reach is the scope of a caller: the part of an organization that it sees. Each field that is set narrows it.
type Reach struct {
	// Project is a slug, and Source an id.
	Project string `json:"project,omitempty"`
	Source  string `json:"source,omitempty"`
	Team    string `json:"team,omitempty"`
	User    string `json:"user,omitempty"`
}

// Words describes the scope, and is empty for a whole organization.
func (r Reach) Words() string {
	var parts []string
	for _, part := range [][2]string{{"project", r.Project}, {"source", r.Source}, {"team", r.Team}, {"user", r.User}} {
		if part[1] != "" {
			parts = append(parts, part[0]+" "+part[1])
		}
	}
	return strings.Join(parts, ", ")
}

// TokenAccess is what a token may do, and until when.
type TokenAccess struct {
	Role string `json:"role"`
	Reach
	ExpiresAt *Time `json:"expiresAt"`
}

// Token is a credential for one organization's console.
type Token struct {
	ID   string `json:"id"`
	Name string `json:"name"`
	TokenAccess
	Status    string `json:"status"`
	CreatedAt Time   `json:"createdAt"`
}

// TokenSecret is the only reply that holds a token's secret.
type TokenSecret struct {
	ID   string `json:"id"`
	Name string `json:"name"`
	TokenAccess
	Secret string `json:"secret"`
}

// Receipt confirms a change of status.
type Receipt struct {
	ID     string `json:"id"`
	Name   string `json:"name"`
	Status string `json:"status"`
}

// SourceSettings is a source without its activity.
type SourceSettings struct {
	ID          string `json:"id"`
	Name        string `json:"name"`
	SourceType  string `json:"sourceType"`
	Status      string `json:"status"`
	Retention   string `json:"retention"`
	DropContent bool   `json:"dropContent"`
	ContentSetting
	AllowedLabel string `json:"allowedLabel"`
	OTLPURL      string `json:"otlpUrl"`
	Declared     bool   `json:"declared"`
	CreatedAt    Time   `json:"createdAt"`
	// GraceUntil is set while a rotated secret still works.
	GraceUntil *Time `json:"graceUntil"`
}

// Source is a governance feed.
type Source struct {
	SourceSettings
	// LastEventAt is a time of receipt.
	LastEventAt *Time       `json:"lastEventAt"`
	Rejections  []Rejection `json:"rejections"`
	Notices     []Notice    `json:"notices"`
}

// SourceSecret is the reply to a creation or a rotation, and the only one that holds the secret.
type SourceSecret struct {
	SourceSettings
	Secret string `json:"secret"`
}

// Rejection counts what a key or a source had refused for one cause in the last seven days.
type Rejection struct {
	Cause string `json:"cause"`
	// Detail is the sender's text, such as an unknown slug.
	Detail string `json:"detail"`
	Count  uint64 `json:"count"`
	LastAt Time   `json:"lastAt"`
}

// Erasure is the outcome of erasing a person.
type Erasure struct {
	// ID is that of the audit record.
	ID    string `json:"id"`
	Spans uint64 `json:"spans"`
}

// Problem is the body of every error reply.
type Problem struct {
	Error string `json:"error"`
}
