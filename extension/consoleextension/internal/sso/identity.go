package sso

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/spanledger/spanledger/internal/ledger"
)

// maxSubject is the limit that OpenID Connect sets.
const maxSubject = 255

// verify checks the ID token. The audience is checked here and not by the library, so that the refusal can name it.
func (p *Provider) verify(ctx context.Context, provider *oidc.Provider, tokens *oauth2.Token, nonce string) (*oidc.IDToken, claims, error) {
	bad := func(detail error, fault string) (*oidc.IDToken, claims, error) {
		return nil, nil, refuse(BadIDToken, detail, "The identity provider's ID token "+fault+". If that happens again, tell an admin.")
	}
	raw, _ := tokens.Extra("id_token").(string)
	if raw == "" {
		return bad(nil, "is missing")
	}
	token, err := provider.VerifierContext(ctx, &oidc.Config{SkipClientIDCheck: true}).Verify(ctx, raw)
	if _, expired := errors.AsType[*oidc.TokenExpiredError](err); expired {
		return bad(err, "has expired, so its clock or the collector's may be wrong")
	}
	var stated claims
	if err == nil {
		err = token.Claims(&stated)
	}
	switch party := stated.text("azp"); {
	case err != nil:
		return bad(err, "has a signature or an issuer that cannot be verified")
	case !slices.Contains(token.Audience, p.config.ClientID) || party != "" && party != p.config.ClientID:
		return bad(fmt.Errorf("its audience is %.100q, and its authorized party %.100q", token.Audience, party), "is meant for another audience")
	case token.Nonce != nonce:
		return bad(nil, "belongs to another sign-in")
	case token.Subject == "" || len(token.Subject) > maxSubject:
		return bad(nil, "names nobody")
	}
	return token, stated, nil
}

// identify asks the userinfo endpoint for what the ID token leaves out. It does not go on without
// the answer: a person whose groups are missing may match a later rule, which gives more.
func (p *Provider) identify(ctx context.Context, provider *oidc.Provider, tokens *oauth2.Token, subject string, stated claims) (Person, error) {
	person := Person{Account: ledger.Account{Issuer: p.config.Issuer, Subject: subject}}
	person.setAddress(stated)
	groups, hasGroups := stated.list(p.config.GroupsClaim)
	_, hasVerdict := stated["email_verified"]
	lacksGroups, lacksAddress := !hasGroups && p.config.Access.useGroups(), !hasVerdict || stated.text("email") == ""
	if lacksGroups && stated.object("_claim_names")[p.config.GroupsClaim] != nil {
		return Person{}, &Refusal{Cause: NoAccess, Person: person,
			Message: "The identity provider left out your groups, as they are too many. Ask an admin to have it send only those that Spanledger uses."}
	}
	if (lacksGroups || lacksAddress) && provider.UserInfoEndpoint() != "" {
		var more claims
		info, err := provider.UserInfo(ctx, oauth2.StaticTokenSource(tokens))
		if err == nil {
			err = info.Claims(&more)
		}
		if err != nil {
			return Person{}, unavailable(fmt.Errorf("userinfo: %w", err))
		}
		if info.Subject != subject {
			return Person{}, refuse(BadIDToken, nil, "The identity provider described another person than the one who signed in. Tell an admin.")
		}
		if lacksAddress {
			person.setAddress(more)
		}
		if lacksGroups {
			groups, _ = more.list(p.config.GroupsClaim)
		}
	}
	person.Groups = groups
	return person, nil
}
