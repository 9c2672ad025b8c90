package api

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"strconv"
)

// Identity says who the token is.
func (c *Client) Identity(ctx context.Context) (Identity, error) {
	return get[Identity](ctx, c, "/me", nil)
}

// Organizations lists those that the token may read.
func (c *Client) Organizations(ctx context.Context) ([]Organization, error) {
	return get[[]Organization](ctx, c, "/orgs", nil)
}

// CreateOrganization makes an organization with no projects.
func (c *Client) CreateOrganization(ctx context.Context, slug string) (Organization, error) {
	return post[Organization](ctx, c, "/orgs", SlugRequest{Slug: slug})
}

// UpdateOrganization changes an organization's settings.
func (c *Client) UpdateOrganization(ctx context.Context, slug string, update OrganizationUpdate) (Organization, error) {
	other := *c
	other.Org = slug
	return call[Organization](ctx, c, http.MethodPatch, other.inOrg(), update)
}

// Projects lists the live projects, or with all the archived ones too.
func (c *Client) Projects(ctx context.Context, all bool) ([]Project, error) {
	return get[[]Project](ctx, c, c.inOrg("projects"), parameters("all", strconv.FormatBool(all)))
}

// CreateProject makes a project.
func (c *Client) CreateProject(ctx context.Context, project NewProject) (Project, error) {
	return post[Project](ctx, c, c.inOrg("projects"), project)
}

// UpdateProject changes a project's settings.
func (c *Client) UpdateProject(ctx context.Context, slug string, update ProjectUpdate) (Project, error) {
	return call[Project](ctx, c, http.MethodPatch, c.inOrg("projects", slug), update)
}

// RenameProject changes a project's slug.
func (c *Client) RenameProject(ctx context.Context, slug, newSlug string) (Project, error) {
	return post[Project](ctx, c, c.inOrg("projects", slug, "rename"), SlugRequest{Slug: newSlug})
}

// ArchiveProject ends routing to a project.
func (c *Client) ArchiveProject(ctx context.Context, slug string) (Project, error) {
	return post[Project](ctx, c, c.inOrg("projects", slug, "archive"), nil)
}

// Keys lists the keys, revoked ones too.
func (c *Client) Keys(ctx context.Context) ([]Key, error) {
	return get[[]Key](ctx, c, c.inOrg("keys"), nil)
}

// CreateKey makes a key.
func (c *Client) CreateKey(ctx context.Context, key NewKey) (KeySecret, error) {
	return post[KeySecret](ctx, c, c.inOrg("keys"), key)
}

// RevokeKey ends a key.
func (c *Client) RevokeKey(ctx context.Context, id string) (Receipt, error) {
	return post[Receipt](ctx, c, c.inOrg("keys", id, "revoke"), nil)
}

// Tokens lists the tokens, revoked ones too.
func (c *Client) Tokens(ctx context.Context) ([]Token, error) {
	return get[[]Token](ctx, c, c.inOrg("tokens"), nil)
}

// CreateToken makes a viewer token for the whole organization.
func (c *Client) CreateToken(ctx context.Context, name string) (TokenSecret, error) {
	return c.IssueToken(ctx, NewToken{Name: name})
}

// IssueToken makes a token with any role and scope.
func (c *Client) IssueToken(ctx context.Context, token NewToken) (TokenSecret, error) {
	return post[TokenSecret](ctx, c, c.inOrg("tokens"), token)
}

// RevokeToken ends a token.
func (c *Client) RevokeToken(ctx context.Context, id string) (Receipt, error) {
	return post[Receipt](ctx, c, c.inOrg("tokens", id, "revoke"), nil)
}

// Sources lists the sources, and with all the archived ones too.
func (c *Client) Sources(ctx context.Context, all bool) ([]Source, error) {
	return get[[]Source](ctx, c, c.inOrg("sources"), parameters("all", strconv.FormatBool(all)))
}

// Source returns one source, archived or not.
func (c *Client) Source(ctx context.Context, id string) (Source, error) {
	return get[Source](ctx, c, c.inOrg("sources", id), nil)
}

// CreateSource makes a source.
func (c *Client) CreateSource(ctx context.Context, source NewSource) (SourceSecret, error) {
	return post[SourceSecret](ctx, c, c.inOrg("sources"), source)
}

// UpdateSource changes a source's name or settings.
func (c *Client) UpdateSource(ctx context.Context, id string, update SourceUpdate) (SourceSettings, error) {
	return call[SourceSettings](ctx, c, http.MethodPatch, c.inOrg("sources", id), update)
}

// RotateSource gives a source a new secret.
func (c *Client) RotateSource(ctx context.Context, id string, rotation Rotation) (SourceSecret, error) {
	return post[SourceSecret](ctx, c, c.inOrg("sources", id, "rotate"), rotation)
}

// DisableSource refuses a source's secrets until it is enabled.
func (c *Client) DisableSource(ctx context.Context, id string) (Receipt, error) {
	return post[Receipt](ctx, c, c.inOrg("sources", id, "disable"), nil)
}

// EnableSource undoes DisableSource.
func (c *Client) EnableSource(ctx context.Context, id string) (Receipt, error) {
	return post[Receipt](ctx, c, c.inOrg("sources", id, "enable"), nil)
}

// ArchiveSource ends a source.
func (c *Client) ArchiveSource(ctx context.Context, id string) (Receipt, error) {
	return post[Receipt](ctx, c, c.inOrg("sources", id, "archive"), nil)
}

// Health returns a source with its recent totals.
func (c *Client) Health(ctx context.Context, id string) (Health, error) {
	return get[Health](ctx, c, c.inOrg("sources", id, "health"), nil)
}

// Events returns a source's events past a cursor, or with no cursor the last ones received.
func (c *Client) Events(ctx context.Context, id, cursor string, limit int) (EventPage, error) {
	return get[EventPage](ctx, c, c.inOrg("sources", id, "events"), parameters("cursor", cursor, "limit", strconv.Itoa(limit)))
}

// Spans returns one page of a search.
func (c *Client) Spans(ctx context.Context, query SpanQuery) (SpanPage, error) {
	return get[SpanPage](ctx, c, c.inOrg("spans"), query.values())
}

// Spend returns totals by one dimension.
func (c *Client) Spend(ctx context.Context, query SpendQuery) (Spend, error) {
	return get[Spend](ctx, c, c.inOrg("spend"), query.values())
}

// Overview returns the dashboard's data.
func (c *Client) Overview(ctx context.Context, query OverviewQuery) (Overview, error) {
	values := set(query.Values(), "stackBy", query.StackBy)
	if query.Step != 0 {
		values.Set("step", query.Step.String())
	}
	return get[Overview](ctx, c, c.inOrg("overview"), values)
}

// Erase removes a person's content and identity.
func (c *Client) Erase(ctx context.Context, user string) (Erasure, error) {
	return post[Erasure](ctx, c, c.inOrg("erasures"), NewErasure{User: user})
}

// ExportPage is what is known of a page of the OCSF trail besides its lines.
type ExportPage struct {
	// Cursor asks for the page after, and More is set if that may be ready now.
	Cursor string
	More   bool
	// Provisional is set where stored events are held back, as they were received after SettledThrough.
	Provisional    bool
	SettledThrough string
}

// Export replaces the contents of lines with one whole page of the OCSF trail.
func (c *Client) Export(ctx context.Context, source, cursor string, limit int, lines *bytes.Buffer) (ExportPage, error) {
	lines.Reset()
	query := parameters("source", source, "cursor", cursor, "limit", strconv.Itoa(limit))
	header, err := c.exchange(ctx, http.MethodGet, withQuery(c.inOrg("ocsf"), query), nil, lines)
	if err != nil {
		return ExportPage{}, err
	}
	want, err := strconv.Atoi(header.Get(LinesHeader))
	if err != nil || header.Get(CursorHeader) == "" {
		return ExportPage{}, fmt.Errorf("the reply lacks the %s and %s headers; does a proxy remove them?", CursorHeader, LinesHeader)
	}
	// A proxy can end a broken stream as if it were whole.
	if got := bytes.Count(lines.Bytes(), []byte("\n")); got != want {
		return ExportPage{}, &Error{Message: fmt.Sprintf("the console's reply was cut short: %d of %d lines arrived", got, want)}
	}
	return ExportPage{
		Cursor: header.Get(CursorHeader), More: header.Get(MoreHeader) == "true",
		Provisional: header.Get(ProvisionalHeader) == "true", SettledThrough: header.Get(SettledThroughHeader),
	}, nil
}
