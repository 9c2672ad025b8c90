package sso

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestWhoGetsWhat(t *testing.T) {
	rules := Rules{
		{Groups: []string{"contractors"}, Role: "reporter", Own: true},
		{Emails: []string{"Kim@Example.com"}, Role: "admin"},
		{Groups: []string{"staff"}, Domains: []string{"example.com"}, Role: "viewer"},
		{Groups: []string{"staff"}, Organization: "acme", Role: "reporter"},
	}
	for stated, want := range map[string][]string{
		`{"email": "KIM@example.com", "email_verified": true}`:                             {"default admin "},
		`{"email": "kim@example.com", "email_verified": "true", "groups": "staff"}`:        {"default admin ", "acme reporter "},
		`{"email": "kim@example.com", "email_verified": true, "groups": ["contractors"]}`:  {"default reporter kim@example.com"},
		`{"email": "kim@example.com", "groups": ["staff", "contractors"]}`:                 {"acme reporter "},
		`{"email": "kim@example.com", "email_verified": "false", "groups": ["Staff"]}`:     nil,
		`{"email": "\u212aim@example.com", "email_verified": true}`:                        nil,
		`{"email": "kim@mail.example.com", "email_verified": true}`:                        nil,
		`{"email": "\"kim@example.com\"@example.org", "email_verified": true}`:             nil,
		`{"email": "example.com", "email_verified": true, "groups": {"staff": ["staff"]}}`: nil,
	} {
		var c claims
		require.NoError(t, json.Unmarshal([]byte(stated), &c))
		var person Person
		person.setAddress(c)
		groups, _ := c.list("groups")
		var got []string
		for _, grant := range rules.Grants(person, func(name string) bool { return slices.Contains(groups, name) }) {
			got = append(got, grant.Organization+" "+grant.Role+" "+grant.User)
		}
		assert.Equal(t, want, got, stated)
	}
}

func TestGroupsClaimMayBeAPathOrAURL(t *testing.T) {
	var c claims
	require.NoError(t, json.Unmarshal([]byte(`{"realm_access": {"roles": ["a"]}, "https://example.com/groups": ["b"]}`), &c))
	for name, want := range map[string][]string{"realm_access.roles": {"a"}, "https://example.com/groups": {"b"}, "realm_access.other": nil, "no.such": nil} {
		groups, found := c.list(name)
		assert.Equal(t, want, groups, name)
		assert.Equal(t, want != nil, found, name)
	}
}
