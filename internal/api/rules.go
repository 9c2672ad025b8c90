package api

import (
	"context"
	"net/http"
)

// RuleSettings are those of an alert rule. A rule has only the ones of its type.
type RuleSettings struct {
	// A spike is a day's spend of Factor times a busy day, and MinUSD more than one. Each is a dimension, or none.
	Each   *string  `json:"each,omitempty"`
	Factor *float64 `json:"factor,omitempty"`
	MinUSD *USD     `json:"minUsd,omitempty"`
	// A runaway reaches CostUSD or Calls in 24 hours. Zero is no bound.
	CostUSD *USD    `json:"costUsd,omitempty"`
	Calls   *uint64 `json:"calls,omitempty"`
	// A source sends nothing for Silence, which is a duration or auto, or has Rejected refusals in a day.
	Silence  *string `json:"silence,omitempty"`
	Rejected *uint64 `json:"rejected,omitempty"`
	// A model is outside Allow, or where that is empty, new.
	Allow *[]string `json:"allow,omitempty"`
}

// Rule is an alert rule.
type Rule struct {
	Watched
	// Type is spike, runaway, source or model.
	Type string `json:"type"`
	// FiresOn says in words what raises an alert.
	FiresOn string `json:"firesOn"`
	RuleSettings
}

// RuleUpdate sets the terms of a rule. A nil field stays as it is, or takes its default.
type RuleUpdate struct {
	RuleSettings
	// Filter and Channels replace what there was.
	Filter   *Narrowing `json:"filter,omitempty"`
	Channels *[]string  `json:"channels,omitempty"`
}

// NewRule needs a name and a type.
type NewRule struct {
	Name string `json:"name"`
	Type string `json:"type"`
	RuleUpdate
}

// Rules lists the alert rules, oldest first.
func (c *Client) Rules(ctx context.Context) ([]Rule, error) {
	return get[[]Rule](ctx, c, c.inOrg("alert-rules"), nil)
}

// CreateRule makes an alert rule.
func (c *Client) CreateRule(ctx context.Context, rule NewRule) (Rule, error) {
	return post[Rule](ctx, c, c.inOrg("alert-rules"), rule)
}

// UpdateRule changes the rule with a name or an id.
func (c *Client) UpdateRule(ctx context.Context, name string, update RuleUpdate) (Rule, error) {
	return call[Rule](ctx, c, http.MethodPatch, c.inOrg("alert-rules", name), update)
}

// DeleteRule ends an alert rule. Its alerts stay.
func (c *Client) DeleteRule(ctx context.Context, name string) (Receipt, error) {
	return call[Receipt](ctx, c, http.MethodDelete, c.inOrg("alert-rules", name), nil)
}
