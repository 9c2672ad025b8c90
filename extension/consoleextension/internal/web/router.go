package web

import "net/http"

// router is a ServeMux that can list its patterns, so that no page escapes the test of access.
type router struct {
	mux      http.ServeMux
	patterns []string
}

func (r *router) Handle(pattern string, handler http.Handler) {
	r.patterns = append(r.patterns, pattern)
	r.mux.Handle(pattern, handler)
}

func (r *router) HandleFunc(pattern string, handler http.HandlerFunc) { r.Handle(pattern, handler) }

// Patterns lists every page, fragment and form, as "METHOD /path".
func Patterns() []string { return console{}.routes().patterns }
