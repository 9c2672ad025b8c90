package web

import (
	"errors"
	"net/http"
	"net/url"

	"github.com/spanledger/spanledger/extension/consoleextension/internal/session"
	"github.com/spanledger/spanledger/extension/consoleextension/internal/sso"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/tenancy"
)

const (
	providerPath = signInPath + "/provider"
	// maxNext keeps the cookie of a single sign-on within what browsers store.
	maxNext = 1000
)

var errNoProvider = registry.Errorf(registry.ErrNotFound, "single sign-on is not set up on this collector")

type signInPage struct {
	frame
	Next string
	// Provider is nil without single sign-on.
	Provider *providerLink
}

// A providerLink is no form, as the content security policy would stop its redirect.
type providerLink struct {
	Label, Address string
}

func (v *visit) askToSignIn() error {
	if v.sessionTicket() != "" {
		v.clearCookie(v.sessionCookie())
	}
	if next := v.r.URL.RequestURI(); v.r.Method == http.MethodGet && next != dashboardPath {
		return v.goTo(signInPath + "?next=" + url.QueryEscape(next))
	}
	return v.goTo(signInPath)
}

func showSignIn(v *visit) error {
	return v.renderSignIn(v.r.FormValue("next"), false)
}

// renderSignIn with afresh offers another account, as the provider would else pass the same one again without asking.
func (v *visit) renderSignIn(next string, afresh bool) error {
	page := signInPage{frame: v.framed("Sign in", signInPath), Next: localAddress(next)}
	if provider := v.sessions.Provider; provider != nil {
		label, query := "Sign in with "+provider.Name(), url.Values{"next": {page.Next}}
		if afresh {
			label = "Sign in again, or as someone else"
			query.Set("afresh", "1")
		}
		// The cookie of the attempt must be set on the host that the provider sends the browser back to.
		page.Provider = &providerLink{label, provider.ConsoleURL() + providerPath + "?" + query.Encode()}
	}
	return v.render("sign-in", page)
}

func signIn(v *visit) error {
	if err := v.parseForm(); err != nil {
		return err
	}
	ticket, err := v.sessions.BeginWithToken(v.context(), v.field("token"))
	if errors.Is(err, tenancy.ErrUnauthorized) {
		v.status, v.frame.Problem = http.StatusUnauthorized, "This is not a current token. Keys and source secrets cannot sign in."
		return showSignIn(v)
	}
	if err != nil {
		return err
	}
	return v.arrive(ticket, v.field("next"))
}

// arrive ends the session that the browser had, of which it is about to lose its own copy.
func (v *visit) arrive(ticket session.Ticket, next string) error {
	v.sessions.End(v.context(), v.sessionTicket())
	v.setCookie(v.sessionCookie(), ticket)
	return v.goTo(localAddress(next))
}

func leaveForProvider(v *visit) error {
	if v.sessions.Provider == nil {
		return errNoProvider
	}
	next := localAddress(v.query.Get("next"))
	if len(next) > maxNext {
		next = dashboardPath
	}
	departure, err := v.sessions.LeaveForProvider(v.context(), next, v.query.Has("afresh"))
	if err != nil {
		return v.showRefusal(err, next)
	}
	v.setCookie(v.attemptCookie(departure.State), departure.Ticket)
	return v.goTo(departure.Address)
}

func returnFromProvider(v *visit) error {
	if v.sessions.Provider == nil {
		return errNoProvider
	}
	cookie := v.attemptCookie(v.query.Get("state"))
	attempt := v.cookieValue(cookie)
	if attempt != "" {
		v.clearCookie(cookie)
	}
	ticket, next, err := v.sessions.ReturnFromProvider(v.context(), attempt, v.query)
	if err != nil {
		return v.showRefusal(err, next)
	}
	return v.arrive(ticket, next)
}

// showRefusal returns any other error.
func (v *visit) showRefusal(err error, next string) error {
	refusal, ok := errors.AsType[*sso.Refusal](err)
	if !ok {
		return err
	}
	v.status, v.frame.Problem = http.StatusForbidden, refusal.Message
	if refusal.Cause == sso.ProviderUnavailable {
		v.status = http.StatusBadGateway
	}
	return v.renderSignIn(next, refusal.Person.Subject != "")
}

func signOut(v *visit) error {
	if ticket := v.sessionTicket(); ticket != "" {
		if err := v.checkForm(); err != nil {
			return err
		}
		v.sessions.End(v.context(), ticket)
		v.clearCookie(v.sessionCookie())
	}
	return v.goTo(signInPath)
}
