package sso

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/service"
)

// Rule gives a role and a scope in one organization to whoever has one of its groups, addresses or domains.
type Rule struct {
	Groups  []string `mapstructure:"groups"`
	Emails  []string `mapstructure:"emails"`
	Domains []string `mapstructure:"domains"`

	Organization string `mapstructure:"organization"`
	Role         string `mapstructure:"role"`
	Project      string `mapstructure:"project"`
	Source       string `mapstructure:"source"`
	Team         string `mapstructure:"team"`
	// Own confines a person to the spend and traces of their verified address.
	Own bool `mapstructure:"own"`

	_ struct{} // keeps callers from unkeyed literals, so that fields can be added
}

// Rules are in order. In each organization, the first that matches decides.
type Rules []Rule

func (r Rule) check() error {
	if len(r.Groups)+len(r.Emails)+len(r.Domains) == 0 {
		return errors.New("give groups, emails or domains, to say whom the rule is for")
	}
	if slices.Contains(r.Groups, "") {
		return errors.New("groups: a name is empty")
	}
	for _, address := range r.Emails {
		if !isAddress(address) || strings.Contains(address, "*") {
			return fmt.Errorf("emails: %q is not an address; for all of a domain, use domains", address)
		}
	}
	for _, domain := range r.Domains {
		if domain == "" || strings.ContainsAny(domain, "@* ") {
			return fmt.Errorf("domains: %q is not a domain such as example.com; each subdomain is listed by itself", domain)
		}
	}
	if r.Role == "" {
		return errors.New("role: must be admin, viewer or reporter")
	}
	return r.grant(Person{Email: "someone@example.com"}).Check()
}

func (r Rule) matches(person Person, inGroup func(string) bool) bool {
	is := func(own string) func(string) bool {
		return func(listed string) bool { return own != "" && strings.ToLower(listed) == own }
	}
	domain := person.Email[strings.LastIndexByte(person.Email, '@')+1:]
	return slices.ContainsFunc(r.Groups, inGroup) || slices.ContainsFunc(r.Emails, is(person.Email)) || slices.ContainsFunc(r.Domains, is(domain))
}

func (r Rule) grant(person Person) service.Grant {
	grant := service.Grant{
		Organization: cmp.Or(r.Organization, registry.DefaultSlug), Role: r.Role,
		Project: r.Project, Source: r.Source, Team: r.Team, Actor: person.Actor(),
	}
	if r.Own {
		grant.User = person.Email
	}
	return grant
}

// Grants returns at most one for each organization.
func (rules Rules) Grants(person Person, inGroup func(name string) bool) (grants []service.Grant) {
	decided := map[string]bool{}
	for _, rule := range rules {
		grant := rule.grant(person)
		if decided[grant.Organization] || !rule.matches(person, inGroup) {
			continue
		}
		decided[grant.Organization] = true
		// With no address there is nothing of one's own, and a later rule may give more than this one meant to.
		if !rule.Own || person.Email != "" {
			grants = append(grants, grant)
		}
	}
	return grants
}

// Names reports whether any rule is for a group.
func (rules Rules) Names(group string) bool {
	return slices.ContainsFunc(rules, func(rule Rule) bool { return slices.Contains(rule.Groups, group) })
}

func (rules Rules) useGroups() bool {
	return slices.ContainsFunc(rules, func(rule Rule) bool { return len(rule.Groups) > 0 })
}

// Person is who the provider says has signed in.
type Person struct {
	ledger.Account
	// Email is in lower case, and empty unless the provider has verified it.
	Email  string
	Groups []string
}

// Actor is the person's name in the audit trail. It cannot be mistaken for the operator's or a token's.
func (p Person) Actor() string {
	if p.Email != "" || p.Subject == "" {
		return p.Email
	}
	return "oidc:" + p.Subject
}

func isAddress(text string) bool {
	at := strings.LastIndexByte(text, '@')
	// The lower case of these two letters is k and i, so an address with one would pass for another's.
	return at > 0 && at < len(text)-1 && len(text) <= 254 && !strings.ContainsAny(text, " \t\r\n\u212a\u0130")
}
