package registry

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/spanledger/spanledger/internal/tenancy"
)

const maxTextLength = 200

var slugPattern = regexp.MustCompile(`^[a-z0-9][a-z0-9._-]{0,63}$`)

func checkSlug(slug string) error {
	if !slugPattern.MatchString(slug) {
		return Errorf(ErrInvalid, "slug %.80q must be 1 to 64 lower-case letters, digits, '-', '_' or '.', and start with a letter or digit", slug)
	}
	return nil
}

func checkName(name string) error {
	if strings.TrimSpace(name) == "" {
		return Errorf(ErrInvalid, "name must not be empty")
	}
	return checkText("name", name)
}

func checkText(field, text string) error {
	if utf8.RuneCountInString(text) > maxTextLength {
		return Errorf(ErrInvalid, "%s must be at most %d characters", field, maxTextLength)
	}
	if !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
		return Errorf(ErrInvalid, "%s must be UTF-8 text without control characters", field)
	}
	return nil
}

func checkSourceType(sourceType string) error {
	if !slices.Contains(SourceTypes, sourceType) {
		return Errorf(ErrInvalid, "unknown source type %.80q: use one of %s", sourceType, strings.Join(SourceTypes, ", "))
	}
	return nil
}

func (s Settings) check() error {
	if s.Retention != nil {
		if _, err := tenancy.ParseRetentionClass(string(*s.Retention)); err != nil {
			return Errorf(ErrInvalid, "%v", err)
		}
	}
	if err := checkAllowedKeys(valueOr(s.AllowedKeys, nil)); err != nil {
		return err
	}
	if s.AllowedLabel != nil {
		return checkText("allowed label", *s.AllowedLabel)
	}
	return nil
}
