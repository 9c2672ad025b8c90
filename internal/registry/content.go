package registry

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// The content modes, from the one that keeps most.
const (
	ContentKeep   = "keep"
	ContentDrop   = "drop"
	ContentStrict = "strict"
)

const maxAllowedKeys = 64

// Content says what a project or a source keeps of its senders' text.
type Content struct {
	// DropContent is set for strict too.
	DropContent bool
	Strict      bool
	// AllowedKeys is sorted, and empty unless Strict.
	AllowedKeys []string
}

// Mode is keep, drop or strict.
func (c Content) Mode() string {
	switch {
	case c.Strict:
		return ContentStrict
	case c.DropContent:
		return ContentDrop
	}
	return ContentKeep
}

// with leaves strict alone where a change only sets DropContent, as one from a client that knows no strict does.
func (c Content) with(s Settings) Content {
	c.DropContent = valueOr(s.DropContent, c.DropContent)
	c.Strict = c.DropContent && valueOr(s.Strict, c.Strict)
	c.AllowedKeys = slices.Compact(slices.Sorted(slices.Values(valueOr(s.AllowedKeys, c.AllowedKeys))))
	if !c.Strict {
		c.AllowedKeys = nil
	}
	return c
}

func (c Content) equal(other Content) bool {
	return c.Mode() == other.Mode() && slices.Equal(c.AllowedKeys, other.AllowedKeys)
}

// admits refuses a change that allows keys where they would mean nothing.
func (c Content) admits(s Settings) error {
	if after := c.with(s); !after.Strict && len(valueOr(s.AllowedKeys, nil)) > 0 {
		return Errorf(ErrInvalid, "allowed keys apply only where content is strict, and here it is %s", after.Mode())
	}
	return nil
}

func (c Content) strictContent() *tenancy.StrictContent {
	if !c.Strict {
		return nil
	}
	return &tenancy.StrictContent{AllowedKeys: c.AllowedKeys}
}

// WithMode sets a content mode. It is an error if DropContent says otherwise.
func (s Settings) WithMode(mode string) (Settings, error) {
	if mode != ContentKeep && mode != ContentDrop && mode != ContentStrict {
		return s, Errorf(ErrInvalid, "unknown content mode %.80q: use keep, drop or strict", mode)
	}
	drop := mode != ContentKeep
	if valueOr(s.DropContent, drop) != drop {
		return s, Errorf(ErrInvalid, "content is %s, but the setting to drop content is %t: give only content", mode, !drop)
	}
	s.DropContent, s.Strict = &drop, new(mode == ContentStrict)
	return s, nil
}

// declaredContent sets every field, as YAML owns them all.
func declaredContent(mode string, drop bool, keys []string) (Settings, error) {
	settings := Settings{AllowedKeys: new(append([]string{}, keys...))}
	if drop {
		settings.DropContent = &drop
	}
	return settings.WithMode(cmp.Or(mode, Content{DropContent: drop}.Mode()))
}

func checkDeclaredContent(path, mode string, drop bool, keys []string) error {
	settings, err := declaredContent(mode, drop, keys)
	return cmp.Or(at(path, "content", err), at(path, "allowed_keys", cmp.Or(checkAllowedKeys(keys), Content{}.admits(settings))))
}

func checkAllowedKeys(keys []string) error {
	if len(keys) > maxAllowedKeys {
		return Errorf(ErrInvalid, "at most %d keys can be allowed, not %d", maxAllowedKeys, len(keys))
	}
	for _, key := range keys {
		if err := checkText("an allowed key", key); err != nil {
			return err
		}
		if key == "" || key != strings.TrimSpace(key) || strings.ContainsAny(key, ",*") {
			return Errorf(ErrInvalid, "allowed key %q must be one attribute's whole name, with no comma, no '*' and no space around it", key)
		}
	}
	return nil
}

// ContentSetBy returns the content setting that a change of the trail led to, if it altered that.
func (s *Snapshot) ContentSetBy(change ledger.Change) (Content, bool) {
	content, ok := s.contentChanges[change.Position]
	return content, ok
}

func (s *Snapshot) contentOf(c *change) Content {
	if project := s.projects.find(c.OrganizationID, c.SubjectID); project != nil {
		return project.Content
	}
	if source := s.sources.find(c.OrganizationID, c.SubjectID); source != nil {
		return source.Content
	}
	return Content{}
}
