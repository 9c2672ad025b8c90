// Package apiserver serves the JSON API. It decodes and encodes; the rules are the service's.
package apiserver

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/service"
)

//go:embed openapi.yaml
var openAPI []byte

const openAPIPath = api.Prefix + "/openapi.yaml"

// New returns the handler of everything under /api/.
func New(svc *service.Service) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET "+openAPIPath, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/yaml")
		_, _ = w.Write(openAPI)
	})
	methods := map[string][]string{openAPIPath: {http.MethodGet}}
	for _, route := range routes {
		path := api.Prefix + route.path
		methods[path] = append(methods[path], route.method)
		mux.HandleFunc(route.method+" "+path, func(w http.ResponseWriter, r *http.Request) {
			if err := route.serve(svc, w, r); err != nil {
				status, message := svc.Explain(err)
				refuse(w, status, message)
			}
		})
	}
	for path, allowed := range methods {
		mux.HandleFunc(path, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Allow", strings.Join(allowed, ", "))
			refuse(w, http.StatusMethodNotAllowed, "this route takes "+strings.Join(allowed, " or "))
		})
	}
	mux.HandleFunc("/", func(w http.ResponseWriter, _ *http.Request) {
		refuse(w, http.StatusNotFound, fmt.Sprintf("no such route: see %s; spans go to %s, not to the console", openAPIPath, svc.TracesURL()))
	})
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		mux.ServeHTTP(w, r)
	})
}

// Patterns lists every route that takes a token, as "METHOD /path", with the names of its query's parameters.
func Patterns() map[string][]string {
	patterns := map[string][]string{}
	for _, route := range routes {
		patterns[route.method+" "+api.Prefix+route.path] = route.parameters
	}
	return patterns
}

type route struct {
	method, path string
	// parameters lists the names that the query may have.
	parameters []string
	status     int
	// handle returns the reply's body, or streamed if it wrote the reply itself.
	handle func(*request) (any, error)
}

type streamed struct{}

func (route route) serve(svc *service.Service, w http.ResponseWriter, r *http.Request) error {
	caller, err := svc.Authenticate(registry.BearerSecret(r.Header.Get("Authorization")))
	if err != nil {
		return err
	}
	request := &request{Request: r, ctx: r.Context(), writer: w, service: svc, caller: caller}
	if strings.HasPrefix(route.path, orgPath) {
		if request.org, err = svc.Open(r.Context(), caller, r.PathValue("org")); err != nil {
			return err
		}
	}
	if request.query, err = parseQuery(r.URL.RawQuery, route.parameters); err != nil {
		return err
	}
	body, err := route.handle(request)
	if _, done := body.(streamed); err != nil || done {
		return err
	}
	return reply(w, route.status, body)
}

// reply encodes first, so that a failure can still be answered as one.
func reply(w http.ResponseWriter, status int, body any) error {
	encoded, err := json.Marshal(body)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_, _ = w.Write(append(encoded, '\n'))
	return nil
}

func refuse(w http.ResponseWriter, status int, message string) {
	switch status {
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", "Bearer")
	case http.StatusServiceUnavailable:
		w.Header().Set("Retry-After", "2")
	}
	_ = reply(w, status, api.Problem{Error: message}) // text always encodes
}
