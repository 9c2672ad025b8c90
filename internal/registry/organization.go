package registry

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // A container may have no zone files, and every collector must cut days alike.

	"github.com/spanledger/spanledger/internal/genai"
)

// Limits and defaults of an organization's settings.
const (
	DefaultHistoryDays = 2557
	MaxHistoryDays     = 36525
	MaxTags            = 8
)

// Organization is a tenant.
type Organization struct {
	ID        string
	Slug      string
	CreatedAt time.Time

	// TimeZone cuts days and months. It is never nil.
	TimeZone *time.Location
	// Tags are the metadata keys that totals are kept by, sorted. TagSince has when each was declared.
	Tags     []string
	TagSince map[string]time.Time
	// HistoryDays is how long totals outlive their spans. 0 turns the history off.
	HistoryDays int

	// declared is what this collector's YAML says of the settings.
	declared DeclaredOrganization
}

// OrganizationChange alters the settings that it names. Its JSON is stored.
type OrganizationChange struct {
	TimeZone    *string  `json:"timeZone,omitempty"`
	HistoryDays *int     `json:"historyDays,omitempty"`
	AddTags     []string `json:"addTags,omitempty"`
	RemoveTags  []string `json:"removeTags,omitempty"`
}

// CreateOrganization makes an organization with no projects.
func (r *Registry) CreateOrganization(ctx context.Context, actor, slug string) (Organization, error) {
	if err := checkSlug(slug); err != nil {
		return Organization{}, err
	}
	snapshot, err := r.claim(ctx, func() (change, error) { return newOrganization(actor, slug), nil })
	if err != nil {
		return Organization{}, err
	}
	return snapshot.organizations[organizationID(slug)], nil
}

func newOrganization(actor, slug string) change {
	id := organizationID(slug)
	return Author{OrganizationID: id, Actor: actor}.change(kindOrganization, id, actionCreate, body{Slug: slug})
}

// UpdateOrganization changes the settings that YAML does not own.
func (r *Registry) UpdateOrganization(ctx context.Context, by Author, update OrganizationChange) (Organization, error) {
	if err := update.check(); err != nil {
		return Organization{}, err
	}
	snapshot, err := r.edit(ctx, func() error {
		if err := r.latest.organizations[by.OrganizationID].allows(update); err != nil {
			return err
		}
		return r.commit(ctx, by.updateOrganization(update))
	})
	if err != nil {
		return Organization{}, err
	}
	return snapshot.organizations[by.OrganizationID], nil
}

func (a Author) updateOrganization(update OrganizationChange) change {
	return a.change(kindOrganization, a.OrganizationID, actionUpdate, body{Organization: update})
}

func (o Organization) allows(update OrganizationChange) error {
	for _, key := range update.RemoveTags {
		if !slices.Contains(o.Tags, key) {
			return Errorf(ErrInvalid, "%q is not one of the organization's tags", key)
		}
	}
	switch {
	case update.TimeZone != nil && o.declared.TimeZone != "":
		return ownedByConfig("the time zone of organization", o.Slug)
	case update.HistoryDays != nil && o.declared.History != "":
		return ownedByConfig("the history of organization", o.Slug)
	case len(update.AddTags)+len(update.RemoveTags) > 0 && o.declared.Tags != nil:
		return ownedByConfig("the list of tags of organization", o.Slug)
	}
	return nil
}

func (c OrganizationChange) check() error {
	if c.TimeZone != nil {
		if _, err := LoadTimeZone(*c.TimeZone); err != nil {
			return err
		}
	}
	for _, key := range c.AddTags {
		if slices.Contains(c.RemoveTags, key) {
			return Errorf(ErrInvalid, "tag %.80q cannot be both added and removed", key)
		}
	}
	return checkTags(c.AddTags)
}

func checkTags(keys []string) error {
	if len(keys) > MaxTags {
		return errTooManyTags(len(keys))
	}
	for _, key := range keys {
		if err := checkText("a tag", key); err != nil {
			return err
		}
		if key == "" || key != strings.TrimSpace(key) || strings.ContainsAny(key, ",=") {
			return Errorf(ErrInvalid, "tag %q must be one metadata key, with no comma, no '=' and no space around it", key)
		}
		if !genai.CanBeTag(key) {
			return Errorf(ErrInvalid, "%q cannot be a tag: it holds content or other metadata, or is Spanledger's own", key)
		}
	}
	return nil
}

func errTooManyTags(count int) error {
	return Errorf(ErrInvalid, "an organization can have at most %d tags, not %d", MaxTags, count)
}

// LoadTimeZone takes a name of the IANA database. "Local" would differ between collectors.
func LoadTimeZone(name string) (*time.Location, error) {
	zone, err := time.LoadLocation(name)
	if err != nil || name == "" || name == "Local" || name == "localtime" {
		return nil, Errorf(ErrInvalid, "unknown time zone %.80q: use a name such as UTC, Europe/Berlin or Asia/Kolkata", name)
	}
	return zone, nil
}

// ParseHistory reads how long totals are kept, in days: off, or a number of days or years such as 90d or 7y.
func ParseHistory(text string) (int, error) {
	switch strings.ToLower(text) {
	case "off", "0", "false", "none":
		return 0, nil
	case "on", "true", "seven_years":
		return DefaultHistoryDays, nil
	case "one_year":
		return 366, nil
	}
	for suffix, unit := range map[string]float64{"d": 1, "w": 7, "y": 365.25} {
		number, ok := strings.CutSuffix(text, suffix)
		count, err := strconv.ParseUint(number, 10, 16)
		// Rounded up, so that a year has room for a leap day.
		if days := int(float64(count)*unit + 0.75); ok && err == nil && days <= MaxHistoryDays {
			return days, nil
		}
	}
	return 0, Errorf(ErrInvalid, "history %.80q must be off, or a whole number of days, weeks or years up to 100y, such as 90d or 7y", text)
}

func (s *Snapshot) planOrganization(c *change) (func(), error) {
	known, exists := s.organizations[c.SubjectID]
	switch {
	case c.Action == actionCreate && exists:
		return nil, Errorf(ErrConflict, "organization %q already exists", c.Slug)
	case c.Action == actionCreate:
		return func() {
			s.organizations[c.SubjectID] = Organization{
				ID: c.SubjectID, Slug: c.Slug, CreatedAt: c.Position.Time(), TimeZone: time.UTC, HistoryDays: DefaultHistoryDays,
			}
		}, nil
	case !exists:
		return nil, Errorf(ErrNotFound, "no such organization")
	}
	after, err := known.with(c.Organization, c.Position.Time())
	if err != nil {
		return nil, err
	}
	if after.TimeZone.String() == known.TimeZone.String() && after.HistoryDays == known.HistoryDays && slices.Equal(after.Tags, known.Tags) {
		return nil, errNoEffect
	}
	return func() { s.organizations[c.SubjectID] = after }, nil
}

func (o Organization) with(c OrganizationChange, at time.Time) (_ Organization, err error) {
	if c.TimeZone != nil {
		if o.TimeZone, err = LoadTimeZone(*c.TimeZone); err != nil {
			return o, err
		}
	}
	o.HistoryDays = valueOr(c.HistoryDays, o.HistoryDays)
	since := map[string]time.Time{}
	for _, key := range slices.Concat(o.Tags, c.AddTags) {
		if !slices.Contains(c.RemoveTags, key) {
			since[key] = cmp.Or(o.TagSince[key], at)
		}
	}
	if len(since) > MaxTags {
		return o, errTooManyTags(len(since))
	}
	o.Tags, o.TagSince = slices.Sorted(maps.Keys(since)), since
	return o, nil
}

// update brings the settings that YAML gives to what it says.
func (d DeclaredOrganization) update(present Organization) (c OrganizationChange) {
	if d.TimeZone != "" {
		c.TimeZone = &d.TimeZone
	}
	if days, err := ParseHistory(d.History); err == nil {
		c.HistoryDays = &days
	}
	if d.Tags != nil {
		c.AddTags = d.Tags
		c.RemoveTags = slices.DeleteFunc(slices.Clone(present.Tags), func(key string) bool { return slices.Contains(d.Tags, key) })
	}
	return c
}

func (d DeclaredOrganization) checkSettings(path string) error {
	var zoneErr, historyErr error
	if d.TimeZone != "" {
		_, zoneErr = LoadTimeZone(d.TimeZone)
	}
	if d.History != "" {
		_, historyErr = ParseHistory(d.History)
	}
	return cmp.Or(at(path, "time_zone", zoneErr), at(path, "history", historyErr), at(path, "tags", checkTags(d.Tags)))
}
