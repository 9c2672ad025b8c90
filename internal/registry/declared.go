package registry

import (
	"cmp"
	"fmt"
	"strings"

	"go.opentelemetry.io/collector/config/configopaque"

	"github.com/spanledger/spanledger/internal/tenancy"
)

const minSecretLength = 32

// DeclaredOrganization is an organization as YAML gives it.
type DeclaredOrganization struct {
	Slug     string            `mapstructure:"slug"`
	TimeZone string            `mapstructure:"time_zone"`
	History  string            `mapstructure:"history"`
	Tags     []string          `mapstructure:"tags"`
	Projects []DeclaredProject `mapstructure:"projects"`
	Keys     []DeclaredKey     `mapstructure:"keys"`
	Sources  []DeclaredSource  `mapstructure:"sources"`
	Budgets  []DeclaredBudget  `mapstructure:"budgets"`
	Rules    []DeclaredRule    `mapstructure:"rules"`
	Channels []DeclaredChannel `mapstructure:"channels"`
}

// DeclaredProject is a project as YAML gives it.
type DeclaredProject struct {
	Slug        string                 `mapstructure:"slug"`
	Retention   tenancy.RetentionClass `mapstructure:"retention"`
	DropContent bool                   `mapstructure:"drop_content"`
	Content     string                 `mapstructure:"content"`
	AllowedKeys []string               `mapstructure:"allowed_keys"`
}

// DeclaredKey is a key as YAML gives it. Its name is its identity.
type DeclaredKey struct {
	Name    string              `mapstructure:"name"`
	Project string              `mapstructure:"project"`
	Secret  configopaque.String `mapstructure:"secret"`
}

// DeclaredSource is a source as YAML gives it. Its name is its identity.
type DeclaredSource struct {
	Name         string                 `mapstructure:"name"`
	Type         string                 `mapstructure:"type"`
	Retention    tenancy.RetentionClass `mapstructure:"retention"`
	DropContent  bool                   `mapstructure:"drop_content"`
	Content      string                 `mapstructure:"content"`
	AllowedKeys  []string               `mapstructure:"allowed_keys"`
	AllowedLabel string                 `mapstructure:"allowed_label"`
	Secret       configopaque.String    `mapstructure:"secret"`
}

func (p DeclaredProject) settings() Settings {
	settings, _ := declaredContent(p.Content, p.DropContent, p.AllowedKeys) // Validate has passed it.
	settings.Retention = &p.Retention
	return settings
}

func (s DeclaredSource) settings() Settings {
	settings, _ := declaredContent(s.Content, s.DropContent, s.AllowedKeys) // Validate has passed it.
	settings.Retention, settings.AllowedLabel = &s.Retention, &s.AllowedLabel
	return settings
}

func (k DeclaredKey) id(organizationID string) string {
	return derivedID("key", organizationID, k.Name)
}

func (s DeclaredSource) id(organizationID string) string {
	return derivedID("src", organizationID, s.Name)
}

// declaredHash ignores the newline that a secret read from a file often ends in.
func declaredHash(secret configopaque.String) string {
	return hashSecret(strings.TrimSpace(string(secret)))
}

// Validate checks declarations. Its errors name the YAML key and never hold a secret.
func Validate(organizations []DeclaredOrganization) error {
	slugs, secrets := uniques{}, uniques{}
	for i, organization := range organizations {
		path := fmt.Sprintf("organizations::%d", i)
		if err := cmp.Or(at(path, "slug", checkSlug(organization.Slug)), slugs.add(path, "slug", organization.Slug)); err != nil {
			return err
		}
		if err := organization.check(path, secrets); err != nil {
			return err
		}
	}
	return nil
}

func (o DeclaredOrganization) check(parent string, secrets uniques) error {
	projects, keys, sources := uniques{}, uniques{}, uniques{}
	problems := []error{o.checkSettings(parent), o.checkWatched(parent), o.checkChannels(parent)}
	for i, project := range o.Projects {
		path := fmt.Sprintf("%s::projects::%d", parent, i)
		problems = append(problems,
			at(path, "slug", checkSlug(project.Slug)), projects.add(path, "slug", project.Slug),
			at(path, "retention", Settings{Retention: &project.Retention}.check()),
			checkDeclaredContent(path, project.Content, project.DropContent, project.AllowedKeys))
	}
	for i, key := range o.Keys {
		path := fmt.Sprintf("%s::keys::%d", parent, i)
		problems = append(problems,
			at(path, "name", checkName(key.Name)), keys.add(path, "name", key.Name), secrets.addSecret(path, key.Secret))
		if key.Project != "" && projects[key.Project] == "" {
			problems = append(problems, fmt.Errorf("%s::project: %q is not listed in %s::projects", path, key.Project, parent))
		}
	}
	for i, source := range o.Sources {
		path := fmt.Sprintf("%s::sources::%d", parent, i)
		problems = append(problems,
			at(path, "name", checkName(source.Name)), sources.add(path, "name", source.Name),
			at(path, "type", checkSourceType(cmp.Or(source.Type, SourceTypes[0]))),
			at(path, "retention", Settings{Retention: &source.Retention}.check()),
			at(path, "allowed_label", Settings{AllowedLabel: &source.AllowedLabel}.check()),
			checkDeclaredContent(path, source.Content, source.DropContent, source.AllowedKeys),
			secrets.addSecret(path, source.Secret))
	}
	return cmp.Or(problems...)
}

func at(path, key string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s::%s: %w", path, key, err)
}

// uniques holds the path at which each value was first seen.
type uniques map[string]string

func (u uniques) add(path, key, value string) error {
	if first, ok := u[value]; ok {
		return fmt.Errorf("%s::%s: the same as in %s", path, key, first)
	}
	u[value] = path
	return nil
}

func (u uniques) addSecret(path string, secret configopaque.String) error {
	text := strings.TrimSpace(string(secret))
	switch {
	case text == "":
		return fmt.Errorf("%s::secret: is empty; is its environment variable set?", path)
	case len(text) < minSecretLength || strings.ContainsFunc(text, func(r rune) bool { return r <= ' ' || r > '~' }):
		return fmt.Errorf("%s::secret: must be at least %d ASCII characters without spaces, such as the output of `openssl rand -hex 32`", path, minSecretLength)
	}
	return u.add(path, "secret", text)
}
