package api

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
)

// Filter selects events. An empty field selects all.
type Filter struct {
	// Project is a slug, and Source an id.
	Project, Source string
	// Origin is app or ingestion_source.
	Origin string
	// Since is inclusive and Until exclusive, both on the event's own time.
	Since, Until time.Time
	// SinceIsDate and UntilIsDate mark a midnight of UTC that stands for the start of that date in the report's time zone.
	SinceIsDate, UntilIsDate bool
	// Month, such as 2026-11, stands for both Since and Until.
	Month string
	// TimeZone is an IANA name. It defaults to the organization's.
	TimeZone string
	// Matches must all hold.
	Matches []Match
}

// Match selects the events of one row of a report: By is one of Matchable or tag:KEY, and Value the row's key.
type Match struct {
	By    string `json:"by"`
	Value string `json:"value"`
}

// Matchable lists the dimensions of a Match, but for tags. Each is also the name of a flag and of a parameter.
var Matchable = []string{"user", "team", "customer", "service", "provider", "model", "tool", "thread", "trace"}

// TagParameter takes KEY=VALUE, and may be repeated.
const TagParameter = "tag"

// FilterParameters lists the parameters that ParseFilter reads.
var FilterParameters = slices.Concat([]string{"project", "source", "origin", "since", "until", "month", "tz"}, Matchable, []string{TagParameter})

// ParseTag reads KEY=VALUE.
func ParseTag(text string) (Match, error) {
	key, value, _ := strings.Cut(text, "=")
	if key == "" || value == "" {
		return Match{}, fmt.Errorf("%.80q is not KEY=VALUE; for spans without the tag, the value is %s", text, Untagged)
	}
	return Match{By: string(ledger.ByTag(key)), Value: value}, nil
}

// Parameter is the match as a query parameter, or a flag.
func (m Match) Parameter() (name, value string) {
	if key, ok := ledger.Dimension(m.By).Tag(); ok {
		return TagParameter, key + "=" + m.Value
	}
	return m.By, m.Value
}

// SetSince reads what ParseTime does, and remembers whether it was a date.
func (f *Filter) SetSince(text string, now time.Time) (err error) {
	f.Since, err = ParseTime(text, now)
	f.SinceIsDate = isDate(text)
	return err
}

// SetUntil is as SetSince.
func (f *Filter) SetUntil(text string, now time.Time) (err error) {
	f.Until, err = ParseTime(text, now)
	f.UntilIsDate = isDate(text)
	return err
}

func isDate(text string) bool {
	_, err := time.Parse(time.DateOnly, text)
	return err == nil
}

// ParseFilter reads FilterParameters, and passes over other and empty ones.
func ParseFilter(values url.Values, now time.Time) (Filter, error) {
	f := Filter{
		Project: values.Get("project"), Source: values.Get("source"), Origin: values.Get("origin"),
		Month: values.Get("month"), TimeZone: values.Get("tz"),
	}
	if err := f.SetSince(values.Get("since"), now); err != nil {
		return f, fmt.Errorf("since: %w", err)
	}
	if err := f.SetUntil(values.Get("until"), now); err != nil {
		return f, fmt.Errorf("until: %w", err)
	}
	for _, by := range Matchable {
		for _, value := range values[by] {
			if value != "" {
				f.Matches = append(f.Matches, Match{By: by, Value: value})
			}
		}
	}
	for _, text := range values[TagParameter] {
		if text == "" {
			continue
		}
		match, err := ParseTag(text)
		if err != nil {
			return f, fmt.Errorf("%s: %w", TagParameter, err)
		}
		f.Matches = append(f.Matches, match)
	}
	return f, nil
}

// Values is the filter as ParseFilter reads it.
func (f Filter) Values() url.Values {
	values := parameters("project", f.Project, "source", f.Source, "origin", f.Origin, "month", f.Month, "tz", f.TimeZone,
		"since", timeText(f.Since, f.SinceIsDate), "until", timeText(f.Until, f.UntilIsDate))
	for _, match := range f.Matches {
		values.Add(match.Parameter())
	}
	return values
}

func timeText(t time.Time, isDate bool) string {
	switch {
	case t.IsZero():
		return ""
	case isDate:
		return t.UTC().Format(time.DateOnly)
	}
	return t.UTC().Format(time.RFC3339Nano)
}
