package ledger

import (
	"cmp"
	"encoding/hex"
	"time"
)

// Filter selects events. Every field but OrganizationID may be empty, and then selects all.
type Filter struct {
	OrganizationID string
	ProjectID      string
	SourceID       string
	// Origin is attr.OriginApp or attr.OriginSource.
	Origin string
	// Since is inclusive and Until exclusive, both on the event's own time.
	Since, Until time.Time
	// Matches must all hold, also where several have one dimension.
	Matches []Match
	// Firm is for alerts. Admits takes no notice of it.
	Firm Firm

	// Zone is that of days and months. Nil is UTC.
	Zone *time.Location
	// People gives users their aliases and teams.
	People *People
	// PeopleZone is that of the dates in People, so that a report in another zone moves no spend between teams. Nil is Zone.
	PeopleZone *time.Location
}

// Match selects the events that have a value in a dimension, or with "" those that have none.
// The dimension is any but a day or a month. A user may be given by any of their names.
type Match struct {
	By    Dimension
	Value string
}

// originApp is attr.OriginApp, whose package imports this one.
const originApp = "app"

// MonthLayout is how a month is written.
const MonthLayout = "2006-01"

// Location is Zone, and never nil.
func (f Filter) Location() *time.Location { return cmp.Or(f.Zone, time.UTC) }

// PeopleLocation is PeopleZone, and never nil.
func (f Filter) PeopleLocation() *time.Location { return cmp.Or(f.PeopleZone, f.Location()) }

// Admits reports whether the filter selects an event, as the store's SQL does.
func (f Filter) Admits(e *Event) bool {
	allows := func(wanted, id string) bool { return wanted == "" || wanted == id }
	if e.OrganizationID != f.OrganizationID || !allows(f.ProjectID, e.ProjectID) || !allows(f.SourceID, e.SourceID) ||
		f.Origin != "" && (f.Origin == originApp) != (e.SourceID == "") ||
		e.Time.Before(f.Since) || !f.Until.IsZero() && !e.Time.Before(f.Until) {
		return false
	}
	for _, match := range f.Matches {
		if !match.By.Known() || f.ValueOf(match.By, e) != f.Wanted(match) {
			return false
		}
	}
	return true
}

// Wanted is a match's value as ValueOf would spell it.
func (f Filter) Wanted(match Match) string {
	switch match.By {
	case ByUser:
		return f.People.PersonOf(match.Value)
	case ByCustomer:
		return Person(match.Value)
	default:
		return match.Value
	}
}

// ValueOf is the key of the row that an event counts in. It is empty where the event has none.
func (f Filter) ValueOf(by Dimension, e *Event) string {
	switch by {
	case ByUser:
		return f.People.PersonOf(e.AttributedActor)
	case ByTeam:
		return f.People.TeamOf(e.AttributedActor, DateOf(e.Time.In(f.PeopleLocation())))
	case ByCustomer:
		return e.AttributedCustomer
	case ByModel:
		return e.Target
	case ByProvider:
		return e.Provider
	case ByTool:
		if e.Call != ToolCall {
			return ""
		}
		return e.Target
	case ByService:
		return e.Service
	case ByProject:
		return e.ProjectID
	case BySource:
		return e.SourceID
	case ByThread:
		return e.AttributedThread
	case ByTrace:
		return hex.EncodeToString(e.TraceID[:])
	case ByDay:
		return e.Time.In(f.Location()).Format(time.DateOnly)
	case ByMonth:
		return e.Time.In(f.Location()).Format(MonthLayout)
	}
	key, _ := by.Tag()
	return e.AttributedTags.Get(key)
}
