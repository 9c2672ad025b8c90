package web

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/service"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// enter resumes the session and opens the organization that the address names.
// The address holds it, not a cookie, so that links can be shared and two tabs cannot cross.
func (v *visit) enter() error {
	ticket := v.sessionTicket()
	visitor, err := v.sessions.Resume(v.context(), ticket)
	if errors.Is(err, tenancy.ErrUnauthorized) {
		return err
	}
	// That is enough to sign out from the page of an outage.
	v.frame = frame{FormToken: formToken(ticket)}
	if err != nil {
		return err
	}
	v.frame.Who = cmp.Or(visitor.TokenName, visitor.Actor)
	v.callers = visitor.Callers
	for _, caller := range v.callers {
		organizations, err := v.service.Organizations(caller)
		if err != nil {
			return err
		}
		v.frame.Organizations = append(v.frame.Organizations, organizations...)
	}
	slices.SortFunc(v.frame.Organizations, func(a, b api.Organization) int { return strings.Compare(a.Slug, b.Slug) })
	// Addresses leave out the default organization, so it must be what they mean for whoever may open it.
	home := v.callerIn(registry.DefaultSlug)
	v.frame.Org = cmp.Or(home.Identity().Organization, registry.DefaultSlug)
	v.become(home)
	return v.switchTo(cmp.Or(v.query.Get("org"), v.frame.Org))
}

func (v *visit) switchTo(slug string) error {
	caller := v.callerIn(slug)
	org, err := v.service.Open(v.context(), caller, slug)
	if err == nil {
		v.org, v.frame.Org, v.frame.Sees = org, org.Slug, org.Reach().Words()
		v.become(caller)
	}
	return err
}

// callerIn is the visitor as they are in an organization, or else in their first.
func (v *visit) callerIn(slug string) service.Principal {
	at := slices.IndexFunc(v.callers, func(caller service.Principal) bool { return caller.Identity().Organization == slug })
	return v.callers[max(at, 0)]
}

func (v *visit) become(caller service.Principal) {
	v.caller, v.frame.Admin, v.frame.Role = caller, caller.IsAdmin(), caller.Identity().Role
}
