package governanceprocessor

import (
	"context"
	"sync"
	"sync/atomic"

	"go.opentelemetry.io/collector/component"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/genai"
	"github.com/spanledger/spanledger/internal/pricing"
	"github.com/spanledger/spanledger/internal/registry"
)

// tenant is what an organization's settings mean for its spans. It never changes.
type tenant struct {
	prices *pricing.Catalog
	// tags is nil where none is declared. tagKeys has the declared keys, and tagAttributes those of their results.
	tags                   *genai.TagIndex
	tagKeys, tagAttributes []string
}

// tenants follows the collector's registries, of which there is usually one. With none, no organization has settings.
type tenants struct {
	configured []pricing.Override
	plain      *tenant
	followed   []*followedRegistry
}

type followedRegistry struct {
	registry *registry.Registry
	latest   atomic.Pointer[tenantsOfSnapshot]
}

type tenantsOfSnapshot struct {
	snapshot *registry.Snapshot
	byID     sync.Map
}

func (t *tenants) start(_ context.Context, host component.Host) error {
	for _, extension := range host.GetExtensions() {
		if provider, ok := extension.(registry.Provider); ok {
			provider.Registry().Configured.Announce(t.configured)
			t.followed = append(t.followed, &followedRegistry{registry: provider.Registry()})
		}
	}
	return nil
}

func (t *tenants) find(organizationID string) *tenant {
	for _, followed := range t.followed {
		if found := followed.find(organizationID, t.plain.prices); found.tags != nil || found.prices != t.plain.prices {
			return found
		}
	}
	return t.plain
}

func (f *followedRegistry) find(organizationID string, prices *pricing.Catalog) *tenant {
	snapshot, err := f.registry.Snapshot()
	if err != nil {
		// It has let no sender in yet.
		return &tenant{prices: prices}
	}
	latest := f.latest.Load()
	if latest == nil || latest.snapshot != snapshot {
		latest = &tenantsOfSnapshot{snapshot: snapshot}
		f.latest.Store(latest)
	}
	if known, ok := latest.byID.Load(organizationID); ok {
		return known.(*tenant)
	}
	made := &tenant{prices: snapshot.Catalog(organizationID, prices), tagKeys: snapshot.Tags(organizationID)}
	for _, key := range made.tagKeys {
		made.tagAttributes = append(made.tagAttributes, attr.TagPrefix+key)
	}
	if len(made.tagKeys) > 0 {
		made.tags = genai.NewTagIndex(made.tagKeys)
	}
	latest.byID.Store(organizationID, made)
	return made
}
