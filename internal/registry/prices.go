package registry

import (
	"cmp"
	"context"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/pricing"
)

const (
	kindPrice = "price"

	actionDelete            = "delete"
	actionReprice           = "reprice"
	actionRepriceIncomplete = "reprice_incomplete"
)

const (
	// MaxPrices bounds an organization's own prices.
	MaxPrices = 1_000
	// maxRate is a dollar for each token.
	maxRate = 1_000_000
)

// Rates is the price of a model in dollars per million tokens. Its JSON is stored.
type Rates struct {
	// Model is an id, or the start of one followed by *.
	Model  string  `json:"model"`
	Input  float64 `json:"input"`
	Output float64 `json:"output"`
	// CacheRead and CacheWrite are as Input where they are nil.
	CacheRead  *float64 `json:"cacheRead,omitempty"`
	CacheWrite *float64 `json:"cacheWrite,omitempty"`
}

// Price is one of an organization's own prices.
type Price struct {
	ID string
	Rates
	SetAt time.Time
	SetBy string
}

// Repriced is what one step of a repricing changed. Its JSON is stored.
type Repriced struct {
	Since  time.Time `json:"since"`
	Events uint64    `json:"events"`
	// DifferenceUSD is what it added to the estimated cost.
	DifferenceUSD ledger.USD `json:"differenceUsd"`
}

// priceBook is the part of a snapshot that is about prices.
type priceBook struct {
	// own is by organization and id.
	own map[string]map[string]Price
	// changedAt is by organization.
	changedAt map[string]time.Time
	// rates and repriced have what each change of the trail was about.
	rates    map[ledger.Position]*Rates
	repriced map[ledger.Position]*Repriced
}

func (r Rates) override() pricing.Override {
	return pricing.Override{Model: r.Model, Input: &r.Input, Output: &r.Output, CacheRead: r.CacheRead, CacheWrite: r.CacheWrite}
}

func (r Rates) check() error {
	switch stars := strings.Count(r.Model, "*"); {
	case pricing.ModelID(r.Model) == "":
		return Errorf(ErrInvalid, "a price needs a model, as `spend --by model` shows them")
	case stars > 1 || stars == 1 && !strings.HasSuffix(r.Model, "*"):
		return Errorf(ErrInvalid, "model %.80q may have * only at its end", r.Model)
	}
	for _, rate := range []struct {
		name  string
		value *float64
	}{{"input", &r.Input}, {"output", &r.Output}, {"cache read", r.CacheRead}, {"cache write", r.CacheWrite}} {
		// Written so that NaN fails too.
		if rate.value != nil && !(*rate.value >= 0 && *rate.value <= maxRate) {
			return Errorf(ErrInvalid, "the %s price is %v: it must be from 0 to %d dollars per million tokens", rate.name, *rate.value, maxRate)
		}
	}
	return checkText("the model", r.Model)
}

func priceID(organizationID, model string) string {
	return derivedID("price", organizationID, pricing.ModelID(model))
}

// SetPrice adds an organization's own price for a model, or replaces it.
func (r *Registry) SetPrice(ctx context.Context, by Author, rates Rates) (Price, error) {
	rates.Model = strings.TrimSpace(rates.Model)
	if err := rates.check(); err != nil {
		return Price{}, err
	}
	id := priceID(by.OrganizationID, rates.Model)
	snapshot, err := r.edit(ctx, func() error {
		action := actionCreate
		if _, exists := r.latest.prices.own[by.OrganizationID][id]; exists {
			action = actionUpdate
		}
		return r.commit(ctx, by.change(kindPrice, id, action, body{Price: &rates}))
	})
	if err != nil {
		return Price{}, err
	}
	return snapshot.prices.own[by.OrganizationID][id], nil
}

// RemovePrice takes one of an organization's own prices away, and returns it.
func (r *Registry) RemovePrice(ctx context.Context, by Author, model string) (removed Price, err error) {
	id := priceID(by.OrganizationID, model)
	_, err = r.edit(ctx, func() error {
		removed = r.latest.prices.own[by.OrganizationID][id]
		removed.Model = cmp.Or(removed.Model, model)
		return r.commit(ctx, by.change(kindPrice, id, actionDelete, body{Price: &removed.Rates}))
	})
	return removed, err
}

func (s *Snapshot) planPrice(c *change) (func(), error) {
	book := &s.prices
	own := book.own[c.OrganizationID]
	present, exists := own[c.SubjectID]
	switch {
	case c.Price == nil:
		return nil, errNoEffect
	case c.Action == actionDelete && !exists:
		return nil, Errorf(ErrNotFound, "the organization has no price of its own for %.80q", c.Price.Model)
	case c.Action == actionDelete:
	case exists && reflect.DeepEqual(present.Rates, *c.Price):
		return nil, errNoEffect
	case !exists && len(own) >= MaxPrices:
		return nil, Errorf(ErrConflict, "an organization can have at most %d prices: remove some, or cover many models with one that ends in *", MaxPrices)
	}
	return func() {
		put(&book.rates, c.Position, c.Price)
		put(&book.changedAt, c.OrganizationID, c.Position.Time())
		if c.Action == actionDelete {
			delete(own, c.SubjectID)
			return
		}
		put(&own, c.SubjectID, Price{ID: c.SubjectID, Rates: *c.Price, SetAt: c.Position.Time(), SetBy: c.Actor})
		put(&book.own, c.OrganizationID, own)
	}, nil
}

func (s *Snapshot) planLedger(c *change) (func(), error) {
	return func() {
		if c.Repriced != nil {
			put(&s.prices.repriced, c.Position, c.Repriced)
		}
	}, nil
}

func put[K comparable, V any](into *map[K]V, key K, value V) {
	if *into == nil {
		*into = map[K]V{}
	}
	(*into)[key] = value
}

// Prices lists an organization's own prices by model.
func (s *Snapshot) Prices(organizationID string) []Price {
	return slices.SortedFunc(maps.Values(s.prices.own[organizationID]), func(a, b Price) int {
		return strings.Compare(pricing.ModelID(a.Model), pricing.ModelID(b.Model))
	})
}

// PricesChangedAt is when an organization last set or removed a price, or zero.
func (s *Snapshot) PricesChangedAt(organizationID string) time.Time {
	return s.prices.changedAt[organizationID]
}

// Catalog puts an organization's own prices in front of a collector's.
func (s *Snapshot) Catalog(organizationID string, collectors *pricing.Catalog) *pricing.Catalog {
	var own []pricing.Override
	for _, price := range s.prices.own[organizationID] {
		own = append(own, price.override())
	}
	return collectors.With(own)
}

// Tags lists the keys that an organization has declared.
func (s *Snapshot) Tags(organizationID string) []string { return s.organizations[organizationID].Tags }

// PriceSetBy gives the price that a change of the trail set or removed, or nil.
func (s *Snapshot) PriceSetBy(change ledger.Change) *Rates { return s.prices.rates[change.Position] }

// RepricedBy gives what a change of the trail repriced, or nil.
func (s *Snapshot) RepricedBy(change ledger.Change) *Repriced {
	return s.prices.repriced[change.Position]
}

// Repricing is the record of estimates that were worked out again. One that is not complete failed after it had changed some.
func Repricing(by Author, what Repriced, complete bool) AuditRecord {
	action := actionReprice
	if !complete {
		action = actionRepriceIncomplete
	}
	return AuditRecord{by.change(kindLedger, randomID("reprice"), action, body{Repriced: &what})}
}

// ConfiguredPrices is how a collector's governance processors tell its console which prices they have from YAML.
type ConfiguredPrices struct {
	mu    sync.Mutex
	lists [][]pricing.Override
}

// Announce takes one processor's list.
func (c *ConfiguredPrices) Announce(list []pricing.Override) {
	c.mu.Lock()
	defer c.mu.Unlock()
	list = append([]pricing.Override{}, list...)
	if !slices.ContainsFunc(c.lists, func(known []pricing.Override) bool { return reflect.DeepEqual(known, list) }) {
		c.lists = append(c.lists, list)
	}
}

// Catalog is the prices that this collector gives new spans, but for the organizations' own.
func (c *ConfiguredPrices) Catalog() (*pricing.Catalog, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch len(c.lists) {
	case 0:
		return nil, Errorf(ErrConflict, "this collector runs no governance processor, so it does not know the configured prices: use one that takes spans")
	case 1:
		return pricing.NewCatalog(c.lists[0])
	}
	return nil, Errorf(ErrConflict, "this collector's governance processors have different prices, and a stored span does not say which of them it passed")
}
