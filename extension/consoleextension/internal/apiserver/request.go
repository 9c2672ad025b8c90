package apiserver

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strings"

	"github.com/spanledger/spanledger/internal/service"
)

const maxBodyBytes = 64 << 10

// request is an authenticated call.
type request struct {
	*http.Request
	ctx     context.Context
	writer  http.ResponseWriter
	service *service.Service
	caller  service.Principal
	// org is set on the routes below an organization.
	org   *service.Org
	query *query
}

func (r *request) id() string { return r.PathValue("id") }

func (r *request) project() string { return r.PathValue("project") }

// withBody decodes the JSON body first. An empty body is an empty object.
// An unknown field is refused: a misspelt dropContent must not keep prompts silently.
func withBody[Body any](handle func(*request, Body) (any, error)) func(*request) (any, error) {
	return func(r *request) (any, error) {
		var body Body
		decoder := json.NewDecoder(http.MaxBytesReader(r.writer, r.Body, maxBodyBytes))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&body); err != nil && !errors.Is(err, io.EOF) {
			return nil, explainBody(err)
		}
		if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
			return nil, service.Invalid("the body must be one JSON object, with nothing after it")
		}
		return handle(r, body)
	}
}

func explainBody(err error) error {
	if _, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return service.Invalid("the body must be at most %d bytes", maxBodyBytes)
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		if mismatch.Field == "" {
			return service.Invalid("the body must be a JSON object, not a JSON %s", mismatch.Value)
		}
		return service.Invalid("%s must be a %s, not a JSON %s", mismatch.Field, mismatch.Type, mismatch.Value)
	}
	return service.Invalid("cannot read the body as JSON: %.200s", strings.TrimPrefix(err.Error(), "json: "))
}
