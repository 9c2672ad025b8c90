package web

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"net/http"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/service"
)

const liveEvents = 25

type sourcesPage struct {
	frame
	Sources     []api.Source
	ShowsAll    bool
	NumArchived int
}

func showSources(v *visit) error {
	sources, err := v.org.Sources(v.context(), true)
	if err != nil {
		return err
	}
	page := sourcesPage{frame: v.framed("Ingestion sources", sourcesPath), ShowsAll: v.query.Has("archived")}
	for _, source := range sources {
		archived := source.Status == string(registry.Archived)
		if archived {
			page.NumArchived++
		}
		if !archived || page.ShowsAll {
			page.Sources = append(page.Sources, source)
		}
	}
	return v.render("sources", page)
}

type sourcePage struct {
	frame
	Source api.SourceSettings
	Path   string
	// Reveal is set once, in the answer to a creation or a rotation.
	Reveal *reveal
	secret string

	// Health is nil where storage failed just after a secret was made. The page's script then fills in the rest.
	Health  *api.Health
	Events  []api.Event
	Version string
}

type window struct {
	Label string
	api.Totals
}

func (p sourcePage) Windows() []window {
	w := p.Health.Windows
	return []window{{"Last 24 hours", w.Day}, {"Last 7 days", w.Week}, {"Last 30 days", w.Month}}
}

func (v *visit) sourcePage(source api.SourceSettings) sourcePage {
	path := sourcesPath + "/" + source.ID
	return sourcePage{frame: v.framed(source.Name, path), Source: source, Path: path}
}

// loadActivity leaves out the totals, which cost most, if the version is the one that the browser has.
func (v *visit) loadActivity(page *sourcePage, known string) error {
	source, err := v.org.Source(v.context(), page.Source.ID)
	if err != nil {
		return err
	}
	latest, err := v.org.Events(v.context(), source.ID, "", liveEvents)
	if err != nil {
		return err
	}
	// The minute is part of it, as ages and windows move by themselves.
	hash := fnv.New64a()
	fmt.Fprint(hash, source, latest.Events, latest.Provisional, time.Now().Unix()/60)
	version := fmt.Sprintf("%x", hash.Sum64())
	if version == known {
		return nil
	}
	health, err := v.org.Health(v.context(), source.ID)
	if err != nil {
		return err
	}
	slices.Reverse(latest.Events)
	page.Source, page.Health, page.Events, page.Version = health.SourceSettings, &health, latest.Events, version
	return nil
}

// findSource looks in each of the caller's organizations where the address names none.
func (v *visit) findSource() (api.Source, error) {
	source, err := v.org.Source(v.context(), v.r.PathValue("id"))
	if !errors.Is(err, registry.ErrNotFound) || v.query.Has("org") {
		return source, err
	}
	slug, found := v.service.OrganizationOfSource(v.caller, v.r.PathValue("id"))
	if !found {
		return source, err
	}
	if err := v.switchTo(slug); err != nil {
		return source, err
	}
	return v.org.Source(v.context(), v.r.PathValue("id"))
}

func showSource(v *visit) error {
	source, err := v.findSource()
	if err != nil {
		return err
	}
	page := v.sourcePage(source.SourceSettings)
	if err := v.loadActivity(&page, ""); err != nil {
		return err
	}
	return v.render("source", page)
}

func showSourceChanges(v *visit) error {
	page := v.sourcePage(api.SourceSettings{ID: v.r.PathValue("id")})
	if err := v.loadActivity(&page, v.query.Get("version")); err != nil {
		return err
	}
	if page.Health == nil {
		v.w.WriteHeader(http.StatusNoContent)
		return nil
	}
	v.w.Header().Set("Live-Version", page.Version)
	return v.render("source-changes", page)
}

// revealSource shows the secret even if storage has failed since it was made, as it cannot be shown later.
func (v *visit) revealSource(created api.SourceSecret) error {
	page := v.sourcePage(created.SourceSettings)
	page.Reveal, page.secret = sourceReveal(created), created.Secret
	if err := v.loadActivity(&page, ""); err != nil {
		_, page.Problem = v.explain(err)
	}
	return v.render("source", page)
}

func createSource(v *visit) error {
	created, err := v.org.CreateSource(v.context(), api.NewSource{
		Name:          v.field("name"),
		SourceType:    v.field("type"),
		Retention:     v.field("retention"),
		ContentChange: v.contentChange(),
		AllowedLabel:  v.field("label"),
	})
	if err != nil {
		return err
	}
	return v.revealSource(created)
}

func rotateSource(v *visit) error {
	rotated, err := v.org.RotateSource(v.context(), v.r.PathValue("id"), api.Rotation{Grace: v.field("grace")})
	if err != nil {
		return err
	}
	return v.revealSource(rotated)
}

func updateSource(v *visit) error {
	_, err := v.org.UpdateSource(v.context(), v.r.PathValue("id"), api.SourceUpdate{
		Name:          new(v.field("name")),
		Retention:     new(v.field("retention")),
		ContentChange: v.contentChange(),
		AllowedLabel:  new(v.field("label")),
	})
	if err != nil {
		return err
	}
	return v.goTo(v.frame.SourceLink(v.r.PathValue("id")))
}

func setSourceStatus(set func(*service.Org, context.Context, string) (api.Receipt, error)) view {
	return func(v *visit) error {
		receipt, err := set(v.org, v.context(), v.r.PathValue("id"))
		if err != nil {
			return err
		}
		return v.goTo(v.frame.SourceLink(receipt.ID))
	}
}
