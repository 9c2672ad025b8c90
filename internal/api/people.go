package api

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"time"
)

// Person is an entry of an organization's directory.
type Person struct {
	User    string   `json:"user"`
	Aliases []string `json:"aliases"`
	// Team is today's, and empty for none.
	Team string `json:"team"`
	// Teams is the past, present and planned ones, in order.
	Teams []TeamPeriod `json:"teams"`
}

// TeamPeriod is the days from From and before Until, in the organization's time zone. An empty date is no bound.
type TeamPeriod struct {
	Team  string `json:"team"`
	From  string `json:"from,omitempty"`
	Until string `json:"until,omitempty"`
}

// PersonUpdate adds a person, or changes what it names.
type PersonUpdate struct {
	User string `json:"user"`
	Team string `json:"team,omitempty"`
	// From is the date of a move, and today if empty.
	From          string   `json:"from,omitempty"`
	Aliases       []string `json:"aliases,omitempty"`
	RemoveAliases []string `json:"removeAliases,omitempty"`
}

// PersonSet is a person after an update.
type PersonSet struct {
	Person
	Notes []string `json:"notes"`
}

// PersonRemoval names a person by any of their names. It is a body, as addresses end up in logs.
type PersonRemoval struct {
	User string `json:"user"`
}

// PeopleFile is a CSV file, with what it may leave open.
type PeopleFile struct {
	Content             []byte
	Encoding, DateOrder string
	DryRun              bool
}

// PeopleImport counts the people of a file.
type PeopleImport struct {
	// ID is the audit record's. There is none where nothing changed.
	ID        string   `json:"id,omitempty"`
	DryRun    bool     `json:"dryRun"`
	Added     int      `json:"added"`
	Changed   int      `json:"changed"`
	Unchanged int      `json:"unchanged"`
	Notes     []string `json:"notes"`
}

// Summary words the counts.
func (i PeopleImport) Summary() string {
	verb := "Imported"
	if i.DryRun {
		verb = "Checked, and nothing stored"
	}
	return fmt.Sprintf("%s: %d added, %d changed, %d unchanged.", verb, i.Added, i.Changed, i.Unchanged)
}

// csvFile is a request's body that is sent as it is.
type csvFile []byte

// People lists the directory, or those who are in one team today.
func (c *Client) People(ctx context.Context, team string) ([]Person, error) {
	return get[[]Person](ctx, c, c.inOrg("people"), parameters("team", team))
}

// SetPerson adds or changes a person.
func (c *Client) SetPerson(ctx context.Context, update PersonUpdate) (PersonSet, error) {
	return post[PersonSet](ctx, c, c.inOrg("people"), update)
}

// RemovePerson takes a person out of the directory, for the past too.
func (c *Client) RemovePerson(ctx context.Context, user string) (Person, error) {
	return post[Person](ctx, c, c.inOrg("people", "remove"), PersonRemoval{User: user})
}

// ImportPeople applies all of a file, or none of it.
func (c *Client) ImportPeople(ctx context.Context, file PeopleFile) (PeopleImport, error) {
	query := parameters("encoding", file.Encoding, "dateOrder", file.DateOrder)
	if file.DryRun {
		query.Set("dryRun", "true")
	}
	return call[PeopleImport](ctx, c, http.MethodPost, withQuery(c.inOrg("people", "import"), query), csvFile(file.Content))
}

// String words the period, as in "Platform through 2026-10-31".
func (p TeamPeriod) String() string {
	text := p.Team
	if p.From != "" {
		text += " from " + p.From
	}
	if until, err := time.Parse(time.DateOnly, p.Until); err == nil {
		text += " through " + until.AddDate(0, 0, -1).Format(time.DateOnly)
	}
	return text
}

// Moves words a person's teams. It is empty for one who has only ever had one.
func (p Person) Moves() string {
	if len(p.Teams) == 1 && p.Teams[0] == (TeamPeriod{Team: p.Team}) {
		return ""
	}
	periods := make([]string, len(p.Teams))
	for i, period := range p.Teams {
		periods[i] = period.String()
	}
	return strings.Join(periods, ", ")
}
