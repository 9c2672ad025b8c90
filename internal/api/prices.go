package api

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// NewPrice sets an organization's own price for a model, in dollars per million tokens.
type NewPrice struct {
	// Model is an id, or the start of one followed by *.
	Model  string   `json:"model"`
	Input  *float64 `json:"input"`
	Output *float64 `json:"output"`
	// CacheRead and CacheWrite are as Input where they are nil.
	CacheRead  *float64 `json:"cacheRead,omitempty"`
	CacheWrite *float64 `json:"cacheWrite,omitempty"`
}

// Price is one of an organization's own prices.
type Price struct {
	Model      string   `json:"model"`
	Input      float64  `json:"input"`
	Output     float64  `json:"output"`
	CacheRead  *float64 `json:"cacheRead"`
	CacheWrite *float64 `json:"cacheWrite"`
	SetAt      Time     `json:"setAt"`
	SetBy      string   `json:"setBy"`
}

// PriceRemoval names the price to take away.
type PriceRemoval struct {
	Model string `json:"model"`
}

// ParseRate reads dollars per million tokens, with or without the dollar sign.
func ParseRate(text string) (*float64, error) {
	rate, err := strconv.ParseFloat(strings.TrimPrefix(strings.TrimSpace(text), "$"), 64)
	if err != nil || math.IsNaN(rate) || math.IsInf(rate, 0) {
		return nil, fmt.Errorf("%.40q is not a number of dollars per million tokens, such as 2.50", text)
	}
	return &rate, nil
}

// FormatRate has two places, or as many as the rate has.
func FormatRate(rate float64) string {
	text := strconv.FormatFloat(rate, 'f', -1, 64)
	if _, places, _ := strings.Cut(text, "."); len(places) < 2 {
		text = strconv.FormatFloat(rate, 'f', 2, 64)
	}
	return "$" + text
}

// RepriceStep asks for one step of a repricing.
type RepriceStep struct {
	// Since is on the spans' own time, in any form that ParseTime reads. A date begins in the organization's time zone.
	Since  string `json:"since"`
	DryRun bool   `json:"dryRun,omitempty"`
	// Cursor is the Next of the step before.
	Cursor string `json:"cursor,omitempty"`
}

// Repricing is the outcome of one step, or of several added up. Its counts are of the events that a price bears on.
type Repricing struct {
	Since   Time   `json:"since"`
	DryRun  bool   `json:"dryRun"`
	Checked uint64 `json:"checked"`
	// Unknown and Unjudged are among Checked, and were left as they are.
	Unknown  uint64 `json:"unknown"`
	Unjudged uint64 `json:"unjudged"`
	// CompleteFrom is set where some spans since Since have expired. Their totals stay as they are.
	CompleteFrom *Time `json:"completeFrom"`

	Total PriceChange `json:"total"`
	// Models has the largest difference first.
	Models []ModelPriceChange `json:"models"`
	// AuditIDs name the audit records. A run leaves one for each step that changed something, and at least one.
	AuditIDs []string `json:"auditIds"`

	// Remaining is the events that later steps will check. Next is empty after the last.
	Remaining uint64 `json:"remaining"`
	Next      string `json:"next"`
}

// PriceChange is of the events whose figures changed.
type PriceChange struct {
	Events uint64 `json:"events"`
	// These three are of their estimated cost.
	BeforeUSD     USD `json:"beforeUsd"`
	AfterUSD      USD `json:"afterUsd"`
	DifferenceUSD USD `json:"differenceUsd"`
	// UnpricedBefore and UnpricedAfter count those of them that have no price.
	UnpricedBefore          uint64 `json:"unpricedBefore"`
	UnpricedAfter           uint64 `json:"unpricedAfter"`
	CacheSavedDifferenceUSD USD    `json:"cacheSavedDifferenceUsd"`
}

// ModelPriceChange is one model's share of a repricing.
type ModelPriceChange struct {
	Model string `json:"model"`
	PriceChange
}

func (c *PriceChange) add(other PriceChange) {
	c.Events += other.Events
	c.BeforeUSD, c.AfterUSD, c.DifferenceUSD = c.BeforeUSD.Plus(other.BeforeUSD), c.AfterUSD.Plus(other.AfterUSD), c.DifferenceUSD.Plus(other.DifferenceUSD)
	c.UnpricedBefore += other.UnpricedBefore
	c.UnpricedAfter += other.UnpricedAfter
	c.CacheSavedDifferenceUSD = c.CacheSavedDifferenceUSD.Plus(other.CacheSavedDifferenceUSD)
}

// AddModels adds to Models and to Total.
func (r *Repricing) AddModels(changes []ModelPriceChange) {
	for _, change := range changes {
		r.Total.add(change.PriceChange)
		if at := slices.IndexFunc(r.Models, func(m ModelPriceChange) bool { return m.Model == change.Model }); at >= 0 {
			r.Models[at].add(change.PriceChange)
		} else {
			r.Models = append(r.Models, change)
		}
	}
	slices.SortFunc(r.Models, func(a, b ModelPriceChange) int {
		return cmp.Or(b.DifferenceUSD.Abs().Cmp(a.DifferenceUSD.Abs()), strings.Compare(a.Model, b.Model))
	})
}

// Add takes in the next step.
func (r *Repricing) Add(step Repricing) {
	if r.Models == nil {
		r.Models, r.AuditIDs = []ModelPriceChange{}, []string{}
	}
	r.Since, r.DryRun, r.Remaining, r.Next = step.Since, step.DryRun, step.Remaining, step.Next
	r.Checked, r.Unknown, r.Unjudged = r.Checked+step.Checked, r.Unknown+step.Unknown, r.Unjudged+step.Unjudged
	r.CompleteFrom, r.AuditIDs = cmp.Or(r.CompleteFrom, step.CompleteFrom), append(r.AuditIDs, step.AuditIDs...)
	r.AddModels(step.Models)
}

// NextStep asks for the step after. It has Since as a time, so that an age does not move on meanwhile.
func (r Repricing) NextStep() RepriceStep {
	return RepriceStep{Since: r.Since.String(), DryRun: r.DryRun, Cursor: r.Next}
}

// Shortfalls says, in a sentence each, what the repricing could not reach.
func (r Repricing) Shortfalls() (sentences []string) {
	if r.CompleteFrom != nil {
		sentences = append(sentences, fmt.Sprintf("Some spans from before %s have expired. Their totals in the history stay as they are.", r.CompleteFrom))
	}
	if r.Unknown > 0 {
		sentences = append(sentences, fmt.Sprintf("Events left as they are because a name or a detail that their price goes by was withheld or removed: %d.", r.Unknown))
	}
	if r.Unjudged > 0 {
		sentences = append(sentences, fmt.Sprintf("Events left as they are because their trace is too large, partly expired or still changing: %d. "+
			"If an earlier release stored them, run 'spanledger verify --repair' and reprice again.", r.Unjudged))
	}
	return sentences
}

// Prices lists the organization's own prices.
func (c *Client) Prices(ctx context.Context) ([]Price, error) {
	return get[[]Price](ctx, c, c.inOrg("prices"), nil)
}

// SetPrice adds a price, or replaces the model's.
func (c *Client) SetPrice(ctx context.Context, price NewPrice) (Price, error) {
	return post[Price](ctx, c, c.inOrg("prices"), price)
}

// RemovePrice returns the price that it took away.
func (c *Client) RemovePrice(ctx context.Context, model string) (Price, error) {
	return post[Price](ctx, c, c.inOrg("prices", "remove"), PriceRemoval{Model: model})
}

// Reprice takes one step of a repricing.
func (c *Client) Reprice(ctx context.Context, step RepriceStep) (Repricing, error) {
	return post[Repricing](ctx, c, c.inOrg("repricings"), step)
}
