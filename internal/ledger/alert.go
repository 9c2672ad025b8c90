package ledger

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/base32"
	"strconv"
	"strings"
	"time"
)

// AlertLife is how long an alert is kept, and so how long its id counts as raised.
const AlertLife = 90 * 24 * time.Hour

// AlertKind names what raised an alert, such as budget or spike, in lower-case words joined by '_'.
type AlertKind string

// Severity says how urgent an alert is.
type Severity string

// The severities.
const (
	SeverityInfo     Severity = "info"
	SeverityWarning  Severity = "warning"
	SeverityCritical Severity = "critical"
)

// Alert says that a figure crossed a line. A person, a customer or a thread may be named
// only in About, Contributors and Link, as those are what erasure reaches.
type Alert struct {
	// ID comes from AlertID.
	ID             string
	OrganizationID string
	// Position is set by storage.
	Position Position
	Kind     AlertKind
	Severity Severity
	// RuleID and RuleName are those of the budget or rule.
	RuleID, RuleName string
	// Message says what crossed what, in a sentence.
	Message string
	// Observed crossed Threshold. Both are in Unit, such as usd or calls, and mean nothing without one.
	Observed, Threshold float64
	Unit                string
	// Since and Until are the period that was judged.
	Since, Until time.Time

	// ProjectID and SourceID are set where the alert is about one alone.
	ProjectID, SourceID string
	// About is what the alert is narrowed to, projects and sources too, by the names that people know.
	About []Match
	// Contributors has the largest first.
	Contributors []Contributor
	// Link is the path and query of the console's page that shows it.
	Link string

	// Channels are the names of those that it goes to.
	Channels []string
	// Withheld is set on one that goes to no channel, as its rule has raised too many.
	Withheld bool
	// EndsAt is when it stops firing. Storage gives the time of resolution, if that came first.
	EndsAt time.Time
}

// Contributor is one value of a dimension, with its part of an alert's spend.
type Contributor struct {
	By    Dimension
	Key   string
	Spend USD
}

// AlertID is the same on every collector. The parts say what is raised once: a rule's id, a period, a threshold, a subject.
func AlertID(organizationID string, parts ...string) string {
	text := strconv.Quote(organizationID)
	for _, part := range parts {
		text += strconv.Quote(part)
	}
	sum := sha256.Sum256([]byte(text))
	return "alert_" + strings.ToLower(base32.StdEncoding.EncodeToString(sum[:])[:24])
}

// AlertQuery selects an organization's alerts. Every other field may be empty.
type AlertQuery struct {
	OrganizationID string
	IDs            []string
	RuleID         string
	Kind           AlertKind
	// After is exclusive and Before too.
	After, Before Position
	OnlyFiring    bool
	// Limit keeps the newest.
	Limit int
}

// AlertLog stores alerts. Of those with one id, only the first is ever read.
type AlertLog interface {
	AppendAlerts(ctx context.Context, alerts []Alert) error
	// RaisedAlerts returns those of the ids that are stored.
	RaisedAlerts(ctx context.Context, organizationID string, ids []string) ([]string, error)
	// ResolveAlerts ends their firing now.
	ResolveAlerts(ctx context.Context, organizationID string, ids []string) error
	// Alerts returns the newest first.
	Alerts(ctx context.Context, query AlertQuery) ([]Alert, error)
}

// Title is the rule's name, with what the alert is narrowed to.
func (a *Alert) Title() string {
	if len(a.About) == 0 {
		return a.RuleName
	}
	terms := make([]string, len(a.About))
	for i, match := range a.About {
		terms[i] = string(match.By) + " " + cmp.Or(match.Value, "(none)")
	}
	return a.RuleName + " (" + strings.Join(terms, ", ") + ")"
}
