package api

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// readTimeout ends a read that hangs. Changes have none, as an erasure takes as long as it takes.
const readTimeout = 5 * time.Minute

// Client calls the JSON API for one organization.
type Client struct {
	// URL is the console's address, such as http://127.0.0.1:4380.
	URL   string
	Token string
	// Org is an organization's slug.
	Org string
}

// httpClient follows no redirect, as one would turn a change into a GET.
var httpClient = &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}

// Error is a failed call.
type Error struct {
	// Status is the HTTP status, or 0 where no whole reply arrived.
	Status  int
	Message string
}

func (e *Error) Error() string { return e.Message }

// StatusOf returns the HTTP status behind err, or 0.
func StatusOf(err error) int {
	if failure, ok := errors.AsType[*Error](err); ok {
		return failure.Status
	}
	return 0
}

// Temporary reports whether the same call may succeed later.
func Temporary(err error) bool {
	failure, ok := errors.AsType[*Error](err)
	return ok && (failure.Status == 0 || failure.Status == http.StatusTooManyRequests || failure.Status > http.StatusInternalServerError)
}

// inOrg builds a path below the client's organization.
func (c *Client) inOrg(segments ...string) string {
	path := "/orgs/" + url.PathEscape(c.Org)
	for _, segment := range segments {
		path += "/" + url.PathEscape(segment)
	}
	return path
}

func get[T any](ctx context.Context, c *Client, path string, query url.Values) (T, error) {
	return call[T](ctx, c, http.MethodGet, withQuery(path, query), nil)
}

func post[T any](ctx context.Context, c *Client, path string, body any) (T, error) {
	return call[T](ctx, c, http.MethodPost, path, body)
}

func withQuery(path string, query url.Values) string {
	if encoded := query.Encode(); encoded != "" {
		return path + "?" + encoded
	}
	return path
}

func call[T any](ctx context.Context, c *Client, method, path string, body any) (T, error) {
	var result T
	var reply bytes.Buffer
	if _, err := c.exchange(ctx, method, path, body, &reply); err != nil {
		return result, err
	}
	decoder := json.NewDecoder(&reply)
	decoder.UseNumber()
	if err := decoder.Decode(&result); err != nil {
		return result, fmt.Errorf("the reply is not the JSON of a Spanledger console: %w", err)
	}
	return result, nil
}

// exchange reads a whole successful reply into reply.
func (c *Client) exchange(ctx context.Context, method, path string, body any, reply *bytes.Buffer) (http.Header, error) {
	if method == http.MethodGet {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, readTimeout)
		defer cancel()
	}
	response, err := c.send(ctx, method, path, body)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if _, err := reply.ReadFrom(response.Body); err != nil {
		return nil, &Error{Message: fmt.Sprintf("the console's reply was cut short: %v", err)}
	}
	return response.Header, nil
}

// send returns a successful reply, whose body the caller must close.
func (c *Client) send(ctx context.Context, method, path string, body any) (*http.Response, error) {
	request, err := c.request(ctx, method, path, body)
	if err != nil {
		return nil, err
	}
	response, err := httpClient.Do(request)
	if err != nil {
		return nil, &Error{Message: fmt.Sprintf("cannot reach the console at %s: %v", request.URL.Host, errors.Unwrap(err))}
	}
	if response.StatusCode/100 != 2 {
		defer response.Body.Close()
		return nil, refusal(response)
	}
	return response, nil
}

func (c *Client) request(ctx context.Context, method, path string, body any) (*http.Request, error) {
	var encoded bytes.Buffer
	contentType := "application/json"
	if file, ok := body.(csvFile); ok {
		contentType = "text/csv"
		encoded.Write(file)
	} else if body != nil {
		if err := json.NewEncoder(&encoded).Encode(body); err != nil {
			return nil, err
		}
	}
	request, err := http.NewRequestWithContext(ctx, method, strings.TrimRight(c.URL, "/")+Prefix+path, &encoded)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Authorization", "Bearer "+c.Token)
	if body != nil {
		request.Header.Set("Content-Type", contentType)
	}
	return request, nil
}

func refusal(response *http.Response) error {
	var problem Problem
	if err := json.NewDecoder(io.LimitReader(response.Body, 1<<16)).Decode(&problem); err != nil || problem.Error == "" {
		problem.Error = fmt.Sprintf("%s answered %s to %s", response.Request.URL.Host, response.Status, response.Request.URL.Path)
	}
	return &Error{Status: response.StatusCode, Message: problem.Error}
}
