package registry

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/config/configopaque"

	"github.com/spanledger/spanledger/internal/store/storetest"
	"github.com/spanledger/spanledger/internal/tenancy"
)

func TestStrictContent(t *testing.T) {
	secret := strings.Repeat("s", minSecretLength)
	r := start(t, storetest.Open(t), DeclaredOrganization{
		Slug: "acme", Projects: []DeclaredProject{{Slug: "chat", Content: ContentStrict, AllowedKeys: []string{"team"}}},
		Keys: []DeclaredKey{{Name: "k", Secret: configopaque.String(secret)}},
	})
	key, err := r.Identify(secret)
	require.NoError(t, err)
	assert.True(t, key.Projects["chat"].DropContent)
	assert.Equal(t, &tenancy.StrictContent{AllowedKeys: []string{"team"}}, key.Projects["chat"].Strict)

	mode := func(name string) Settings {
		settings, err := Settings{}.WithMode(name)
		require.NoError(t, err)
		return settings
	}
	allow := func(keys ...string) Settings { return Settings{AllowedKeys: new(append([]string{}, keys...))} }
	_, _, err = r.CreateSource(t.Context(), admin, "feed", "", allow("team"))
	require.ErrorContains(t, err, "only where content is strict")
	source, secret, err := r.CreateSource(t.Context(), admin, "feed", "", mode(ContentStrict))
	require.NoError(t, err)

	for i, step := range []struct {
		change  Settings
		drop    bool
		strict  *tenancy.StrictContent
		problem string
	}{
		{allow("b", "a", "b"), true, &tenancy.StrictContent{AllowedKeys: []string{"a", "b"}}, ""},
		{Settings{DropContent: new(true)}, true, &tenancy.StrictContent{AllowedKeys: []string{"a", "b"}}, ""},
		{allow(), true, &tenancy.StrictContent{}, ""},
		{allow("app.*"), true, &tenancy.StrictContent{}, "whole name"},
		{allow(strings.Repeat("k", 201)), true, &tenancy.StrictContent{}, "at most 200"},
		{allow(slices.Repeat([]string{"k"}, 65)...), true, &tenancy.StrictContent{}, "at most 64"},
		{allow("a"), true, &tenancy.StrictContent{AllowedKeys: []string{"a"}}, ""},
		{mode(ContentDrop), true, nil, ""},
		{allow("a"), true, nil, "here it is drop"},
		{mode(ContentStrict), true, &tenancy.StrictContent{}, ""},
		{Settings{DropContent: new(false)}, false, nil, ""},
	} {
		if _, err := r.UpdateSource(t.Context(), admin, source.ID, nil, step.change); step.problem == "" {
			require.NoError(t, err, i)
		} else {
			require.ErrorContains(t, err, step.problem, i)
		}
		caller, err := r.Identify(secret)
		require.NoError(t, err)
		assert.Equal(t, step.drop, caller.Source.DropContent, i)
		assert.Equal(t, step.strict, caller.Source.Strict, i)
	}

	snapshot, err := r.Snapshot()
	require.NoError(t, err)
	var modes []string
	for _, change := range snapshot.trail {
		if content, ok := snapshot.ContentSetBy(change); ok && change.SubjectID == source.ID {
			modes = append(modes, content.Mode()+strings.Join(content.AllowedKeys, ""))
		}
	}
	assert.Equal(t, []string{"strict", "strictab", "strict", "stricta", "drop", "strict", "keep"}, modes)
}

func TestDeclaredContentIsChecked(t *testing.T) {
	for problem, project := range map[string]DeclaredProject{
		"content: unknown content mode":         {Content: "none"},
		"content: content is keep, but":         {Content: ContentKeep, DropContent: true},
		"allowed_keys: allowed keys apply only": {DropContent: true, AllowedKeys: []string{"team"}},
	} {
		project.Slug = "chat"
		assert.ErrorContains(t, Validate([]DeclaredOrganization{{Slug: "acme", Projects: []DeclaredProject{project}}}), "projects::0::"+problem)
	}
}
