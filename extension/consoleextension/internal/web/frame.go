package web

import (
	"cmp"
	"maps"
	"net/http"
	"net/url"
	"strings"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
)

// frame is what every page has around its own content.
type frame struct {
	Title string
	// Section is the path of the navigation entry that the page belongs to.
	Section string
	// Address is the page's own, where it answers a form.
	Address string

	// Org is empty where nobody is signed in.
	Org           string
	Organizations []api.Organization
	Admin         bool
	// Who is the name of the person or token, and Role theirs in Org.
	Who, Role string
	// Sees is their scope in words, and empty for the whole organization.
	Sees      string
	FormToken string

	// Problem is why a form was refused, and Typed what it held.
	Problem string
	Typed   url.Values
}

// An option is one choice of a menu or a row of tabs.
type option struct {
	Value, Label string
	Selected     bool
}

func selecting(value string, options ...option) []option {
	chosen := make([]option, len(options))
	for at, each := range options {
		chosen[at] = option{each.Value, each.Label, each.Value == value}
	}
	return chosen
}

// framed returns the frame of the page at path.
func (v *visit) framed(title, path string) frame {
	f := v.frame
	f.Title, f.Section = title, cmp.Or(sectionOf(path), dashboardPath)
	if v.r.Method == http.MethodPost {
		f.Address = f.Link(path)
	}
	return f
}

// Link returns the address of path in the page's organization. Parameters are names and values in turn.
func (f frame) Link(path string, parameters ...string) string {
	return f.linkWith(path, nil, parameters...)
}

// linkWith starts from the parameters of base. An empty value removes one.
func (f frame) linkWith(path string, base url.Values, parameters ...string) string {
	query := url.Values{}
	maps.Copy(query, base)
	query.Set("org", f.OrgParameter())
	for at := 0; at+1 < len(parameters); at += 2 {
		query.Set(parameters[at], parameters[at+1])
	}
	maps.DeleteFunc(query, func(_ string, values []string) bool { return strings.Join(values, "") == "" })
	return (&url.URL{Path: path, RawQuery: query.Encode()}).String()
}

// OrgParameter is empty for the default organization, which addresses leave out.
func (f frame) OrgParameter() string {
	if f.Org == registry.DefaultSlug {
		return ""
	}
	return f.Org
}

func (f frame) SourceLink(id string) string {
	return f.Link(sourcesPath + "/" + id)
}

// SpanLink leads to an event's trace, with its span selected.
func (f frame) SpanLink(event api.Event) string {
	return f.Link(tracesPath+"/"+event.TraceID, "span", event.SpanID)
}

// A caveatNotice is the reasons why a page's figures are provisional.
type caveatNotice struct {
	frame
	api.Standing
	// OpenTrace is the id of the trace that the page shows, which needs no link.
	OpenTrace string
}

func (f frame) Notice(standing api.Standing) caveatNotice {
	return caveatNotice{frame: f, Standing: standing}
}

// A confirmation is a button that asks before it posts.
type confirmation struct {
	ID, Verb, Subject, Consequence, Action, FormToken string
}

// Confirm asks about doing verb to the thing at path, and posts to path/verb.
func (f frame) Confirm(verb, path, subject, consequence string) confirmation {
	action := path + "/" + strings.ToLower(verb)
	return confirmation{action, verb, subject, consequence, f.Link(action), f.FormToken}
}
