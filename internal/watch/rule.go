package watch

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
)

// RuleType is what a rule looks for.
type RuleType string

// The types.
const (
	SpikeRule   RuleType = "spike"
	RunawayRule RuleType = "runaway"
	SourceRule  RuleType = "source"
	ModelRule   RuleType = "model"
)

// RuleTypes lists them all.
var RuleTypes = []RuleType{SpikeRule, RunawayRule, SourceRule, ModelRule}

// Rule is the terms of an alert rule. It is stored as this JSON. Only the settings of its type are set.
type Rule struct {
	Type     RuleType `json:"type"`
	Scope    Scope    `json:"scope,omitzero"`
	Channels []string `json:"channels,omitempty"`

	Spike   Spike   `json:"spike,omitzero"`
	Runaway Runaway `json:"runaway,omitzero"`
	Source  Source  `json:"source,omitzero"`
	// Allowed, if set, makes a model rule ask for one of these patterns, and not for a known model.
	Allowed []string `json:"allowed,omitempty"`
}

// Runaway bounds one conversation, or one trace that is in none, within RunawayWindow. Zero is no bound.
type Runaway struct {
	Cost  ledger.USD `json:"cost"`
	Calls uint64     `json:"calls"`
}

// DefaultRunaway is the bounds of a rule that gives none.
var DefaultRunaway = Runaway{Cost: ledger.Dollars(50 * ledger.NanosPerDollar), Calls: 1_000}

// RunawayWindow is how far back a conversation's calls are added up.
const RunawayWindow = 24 * time.Hour

const maxAllowed = 200

// NewRule returns a rule with the defaults of its type.
func NewRule(kind string) (Rule, error) {
	rule := Rule{Type: RuleType(kind)}
	switch rule.Type {
	case SpikeRule:
		rule.Spike = DefaultSpike
	case RunawayRule:
		rule.Runaway = DefaultRunaway
	case SourceRule:
		rule.Source = DefaultSource
	case ModelRule:
	}
	return rule, checkChoice("type", rule.Type, RuleTypes)
}

// RuleChange sets some terms of a rule. A nil field stays as it is.
type RuleChange struct {
	Scope    *Scope
	Channels *[]string

	Each   *string
	Factor *float64
	Min    *ledger.USD

	Cost  *ledger.USD
	Calls *uint64

	// Silence is a duration, or AutoSilence.
	Silence  *string
	Rejected *uint64

	Allowed *[]string
}

// Apply returns the terms after the change. An error begins with the name of the setting.
func (c RuleChange) Apply(r Rule) (Rule, error) {
	for _, setting := range []struct {
		name  string
		of    RuleType
		given bool
	}{
		{"each", SpikeRule, c.Each != nil}, {"factor", SpikeRule, c.Factor != nil}, {"min", SpikeRule, c.Min != nil},
		{"cost", RunawayRule, c.Cost != nil}, {"calls", RunawayRule, c.Calls != nil},
		{"silence", SourceRule, c.Silence != nil}, {"rejected", SourceRule, c.Rejected != nil},
		{"allow", ModelRule, c.Allowed != nil},
	} {
		if setting.given && setting.of != r.Type {
			return r, fmt.Errorf("%s: is a setting of %s rules, and this is a %s rule", setting.name, setting.of, r.Type)
		}
	}
	r.Scope, r.Channels = valueOr(c.Scope, r.Scope), sortedSet(valueOr(c.Channels, r.Channels))
	var err error
	switch r.Type {
	case SpikeRule:
		r.Spike.Factor, r.Spike.Min = valueOr(c.Factor, r.Spike.Factor), valueOr(c.Min, r.Spike.Min)
		r.Spike.Each, err = readEach(valueOr(c.Each, r.Spike.Each), SpikeDimensions)
		err = cmp.Or(err, r.Spike.check())
	case RunawayRule:
		r.Runaway = Runaway{valueOr(c.Cost, r.Runaway.Cost), valueOr(c.Calls, r.Runaway.Calls)}
		err = r.Runaway.check()
	case SourceRule:
		r.Source.Rejected = valueOr(c.Rejected, r.Source.Rejected)
		if c.Silence != nil {
			r.Source.Silence, err = parseSilence(*c.Silence)
		}
		err = cmp.Or(err, checkSourceScope(r.Scope))
	case ModelRule:
		r.Allowed = sortedSet(valueOr(c.Allowed, r.Allowed))
		if len(r.Allowed) > maxAllowed || slices.ContainsFunc(r.Allowed, func(p string) bool { return p == "" || len(p) > maxValueBytes }) {
			err = fmt.Errorf("allow: give at most %d models, each of 1 to %d bytes", maxAllowed, maxValueBytes)
		}
	}
	return r, cmp.Or(err, r.Scope.check(), checkChannels(r.Channels))
}

func (r Runaway) check() error {
	switch {
	case !r.Cost.IsZero():
		return checkAmount("cost", r.Cost)
	case r.Calls == 0:
		return errors.New("cost: must not be 0 where calls is, as the rule would never fire")
	}
	return nil
}

// Allows reports whether a model is on the rule's list. A pattern may have any letter case, and * for any text.
func (r Rule) Allows(model string) bool {
	return slices.ContainsFunc(r.Allowed, func(pattern string) bool { return matches(strings.ToLower(pattern), strings.ToLower(model)) })
}

// matches is not path.Match, whose star stops at the slashes that models' names have.
func matches(pattern, text string) bool {
	parts := strings.Split(pattern, "*")
	rest, ok := strings.CutPrefix(text, parts[0])
	if len(parts) == 1 {
		return ok && rest == ""
	}
	for _, part := range parts[1 : len(parts)-1] {
		var found bool
		_, rest, found = strings.Cut(rest, part)
		ok = ok && found
	}
	return ok && strings.HasSuffix(rest, parts[len(parts)-1])
}
