// Package demo fills an organization with sample traffic. It is a client like any
// other: it makes its credentials through the API and sends through the ingest routes.
package demo

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/api"
)

// Where the sample traffic goes.
const (
	ProjectSlug = "spanledger-demo"
	SourceName  = "Demo gateway"
)

const (
	// sourceLabel marks the source as the demo's, so that it never rotates the secret of someone else's.
	sourceLabel    = "spanledger-demo"
	labelAttribute = "LangWatchSourceType"

	day            = 24 * time.Hour
	cleanUpTimeout = 30 * time.Second
)

// Result is what a run sent.
type Result struct {
	Project  string `json:"project"`
	SourceID string `json:"sourceId"`
	// Spans counts those acknowledged, the repeats of an earlier run too.
	Spans int `json:"spans"`
	// Rejected counts those that were sent wrong on purpose.
	Rejected int `json:"rejected"`
	// Notes say what the organization's own setup kept out.
	Notes []string `json:"notes,omitempty"`
}

// Run sends the traffic of the last days. Whatever happens, it tries to leave no credential usable.
func Run(ctx context.Context, client *api.Client, days int) (result Result, err error) {
	if err := ensureProject(ctx, client); err != nil {
		return result, err
	}
	source, isNew, err := openSource(ctx, client)
	if err != nil {
		return result, err
	}
	defer cleanUp(ctx, &err, "ending the secret of source "+source.ID, func(ctx context.Context) error {
		_, err := client.RotateSource(ctx, source.ID, api.Rotation{Grace: "0"})
		return err
	})
	key, err := client.CreateKey(ctx, api.NewKey{Name: "Demo", Project: ProjectSlug})
	if err != nil {
		return result, err
	}
	defer cleanUp(ctx, &err, "revoking key "+key.ID, func(ctx context.Context) error {
		_, err := client.RevokeKey(ctx, key.ID)
		return err
	})

	result = Result{Project: ProjectSlug, SourceID: source.ID}
	if result.Notes, err = describeOrganization(ctx, client); err != nil {
		return result, err
	}
	app, feed := route{key.OTLPURL, key.Secret}, route{source.OTLPURL, source.Secret}
	now := time.Now()
	for left := days - 1; left >= 0; left-- {
		until := now.Add(-time.Duration(left) * day)
		batch := generate(until.Add(-day), earlier(until, now.Add(-longestTrace)))
		mistakes := 0
		if left == 0 && isNew {
			mistakes = batch.addMistakes(now)
		}
		rejected, err := batch.send(ctx, app, feed)
		if err != nil {
			return result, err
		}
		if rejected > mistakes {
			return result, fmt.Errorf("the collector rejected %d sample spans; `spanledger key list` and `spanledger ingest health %s` say why", rejected-mistakes, source.ID)
		}
		result.Spans += batch.app.SpanCount() + batch.source.SpanCount() - rejected
		result.Rejected += rejected
	}
	return result, addBudgets(ctx, client, source.ID)
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

// cleanUp runs after an interrupt too, and adds its own failure to result.
func cleanUp(ctx context.Context, result *error, what string, action func(context.Context) error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanUpTimeout)
	defer cancel()
	if err := action(ctx); err != nil {
		*result = errors.Join(*result, fmt.Errorf("%s: %w", what, err))
	}
}

func ensureProject(ctx context.Context, client *api.Client) error {
	projects, err := client.Projects(ctx, false)
	if err != nil || slices.ContainsFunc(projects, func(p api.Project) bool { return p.Slug == ProjectSlug }) {
		return err
	}
	_, err = client.CreateProject(ctx, api.NewProject{Slug: ProjectSlug})
	return err
}

// openSource returns a working secret of the demo's source.
func openSource(ctx context.Context, client *api.Client) (source api.SourceSecret, isNew bool, err error) {
	sources, err := client.Sources(ctx, false)
	if err != nil {
		return source, false, err
	}
	at := slices.IndexFunc(sources, func(s api.Source) bool { return s.AllowedLabel == sourceLabel })
	if at < 0 {
		source, err = client.CreateSource(ctx, api.NewSource{Name: SourceName, AllowedLabel: sourceLabel})
		return source, true, err
	}
	if sources[at].Status == "disabled" {
		return source, false, fmt.Errorf("the demo's source is disabled: run `spanledger ingest enable %s` first", sources[at].ID)
	}
	source, err = client.RotateSource(ctx, sources[at].ID, api.Rotation{Grace: "0"})
	return source, false, err
}
