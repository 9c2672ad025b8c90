package api

// SlugRequest creates an organization or renames a project.
type SlugRequest struct {
	Slug string `json:"slug"`
}

// ContentChange sets the parts of a ContentSetting that are not nil.
type ContentChange struct {
	Content     *string   `json:"content,omitempty"`
	AllowedKeys *[]string `json:"allowedKeys,omitempty"`
}

// ProjectUpdate changes the fields that are not nil.
type ProjectUpdate struct {
	Retention   *string `json:"retention,omitempty"`
	DropContent *bool   `json:"dropContent,omitempty"`
	ContentChange
}

// NewProject creates a project.
type NewProject struct {
	Slug        string `json:"slug"`
	Retention   string `json:"retention,omitempty"`
	DropContent bool   `json:"dropContent,omitempty"`
	ContentChange
}

// NewKey creates a project key, or an organization key if Project is empty.
type NewKey struct {
	Name    string `json:"name"`
	Project string `json:"project,omitempty"`
}

// OrganizationUpdate changes the settings that it names.
type OrganizationUpdate struct {
	TimeZone *string `json:"timeZone,omitempty"`
	// History is off, or a length such as 90d or 7y.
	History    *string  `json:"history,omitempty"`
	AddTags    []string `json:"addTags,omitempty"`
	RemoveTags []string `json:"removeTags,omitempty"`
}

// NewToken creates a token, by default for a viewer of the whole organization.
type NewToken struct {
	Name    string `json:"name"`
	Role    string `json:"role,omitempty"`
	Project string `json:"project,omitempty"`
	Source  string `json:"source,omitempty"`
	Team    string `json:"team,omitempty"`
	// Expires is a duration such as 90d, a date or an RFC 3339 time.
	Expires string `json:"expires,omitempty"`
}

// NewSource creates a source.
type NewSource struct {
	Name        string `json:"name"`
	SourceType  string `json:"sourceType,omitempty"`
	Retention   string `json:"retention,omitempty"`
	DropContent bool   `json:"dropContent,omitempty"`
	ContentChange
	AllowedLabel string `json:"allowedLabel,omitempty"`
}

// SourceUpdate changes the fields that are not nil.
type SourceUpdate struct {
	Name        *string `json:"name,omitempty"`
	Retention   *string `json:"retention,omitempty"`
	DropContent *bool   `json:"dropContent,omitempty"`
	ContentChange
	AllowedLabel *string `json:"allowedLabel,omitempty"`
}

// Rotation gives a source a new secret.
type Rotation struct {
	// Grace is a duration such as 0, 90m or 7d. Empty means 24h.
	Grace string `json:"grace,omitempty"`
}

// NewErasure erases a person.
type NewErasure struct {
	User string `json:"user"`
}
