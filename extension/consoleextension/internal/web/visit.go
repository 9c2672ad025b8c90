package web

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"net/url"
	"strings"

	"github.com/spanledger/spanledger/extension/consoleextension/internal/session"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/service"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// A visit is one request, with who makes it and in which organization.
type visit struct {
	w        http.ResponseWriter
	r        *http.Request
	query    url.Values
	service  *service.Service
	sessions *session.Manager

	// caller is the one of callers who opens org.
	callers []service.Principal
	caller  service.Principal
	org     *service.Org
	frame   frame
	status  int
}

// A view answers a visit, or returns an error before it has written anything.
type view func(*visit) error

func (c console) visit(w http.ResponseWriter, r *http.Request) *visit {
	return &visit{w: w, r: r, query: r.URL.Query(), service: c.service, sessions: c.sessions, status: http.StatusOK}
}

// open serves a view that needs no session.
func (c console) open(show view) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		v := c.visit(w, r)
		if err := show(v); err != nil {
			v.showError(err)
		}
	})
}

// page serves a view to someone who is signed in, and sends anyone else to sign in.
func (c console) page(show view) http.Handler {
	return c.open(func(v *visit) error {
		err := v.enter()
		if errors.Is(err, tenancy.ErrUnauthorized) {
			return v.askToSignIn()
		}
		if err != nil {
			return err
		}
		return show(v)
	})
}

// fragment serves part of a page to its script, which shows an error as text.
func (c console) fragment(show view) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		v := c.visit(w, r)
		err := v.enter()
		if err == nil {
			err = show(v)
		}
		if err != nil {
			status, message := v.explain(err)
			http.Error(w, message, status)
		}
	})
}

// form serves a change. A mistake in it is shown on the page that it came from, with what was typed.
func (c console) form(change, origin view) http.Handler {
	return c.page(func(v *visit) error {
		if err := cmp.Or(v.checkForm(), v.org.MayChange()); err != nil {
			return err
		}
		err := change(v)
		if !errors.Is(err, registry.ErrInvalid) && !errors.Is(err, registry.ErrConflict) {
			return err
		}
		v.status, v.frame.Problem = v.explain(err)
		v.frame.Typed = v.r.PostForm
		return origin(v)
	})
}

func (v *visit) context() context.Context {
	return v.r.Context()
}

// field returns a value of the posted form.
func (v *visit) field(name string) string {
	return strings.TrimSpace(v.r.PostForm.Get(name))
}

// goTo ends a change by sending the browser to a page.
func (v *visit) goTo(address string) error {
	http.Redirect(v.w, v.r, address, http.StatusSeeOther)
	return nil
}

// explain words an error as a sentence.
func (v *visit) explain(err error) (status int, message string) {
	status, message = v.service.Explain(err)
	if status == http.StatusUnauthorized {
		return status, "Your session has ended. Sign in again."
	}
	return status, capitalized(message) + "."
}

type errorPage struct {
	frame
	Message     string
	Unavailable bool
	// Unrecorded is set where storage can be read, and cannot take the record of a reading.
	Unrecorded bool
	// Retry is set where asking again is safe and may work.
	Retry string
}

var errorTitles = map[int]string{
	http.StatusBadRequest:         "This request cannot be answered",
	http.StatusForbidden:          "Not allowed",
	http.StatusNotFound:           "Not found",
	http.StatusServiceUnavailable: "Storage is unavailable",
}

func (v *visit) showError(err error) {
	var page errorPage
	v.status, page.Message = v.explain(err)
	page.frame = v.framed(cmp.Or(errorTitles[v.status], "Something went wrong"), "")
	page.Address, page.Unrecorded = "", errors.Is(err, service.ErrUnrecorded)
	if page.Unavailable = v.status == http.StatusServiceUnavailable; page.Unavailable {
		v.w.Header().Set("Retry-After", "5")
		if v.r.Method == http.MethodGet {
			page.Retry = localAddress(v.r.URL.RequestURI())
		}
	}
	if v.render("error", page) != nil {
		http.Error(v.w, page.Message, v.status)
	}
}
