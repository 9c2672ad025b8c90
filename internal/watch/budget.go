package watch

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/spanledger/spanledger/internal/ledger"
)

// Budget is the terms of a budget. It is stored as this JSON.
type Budget struct {
	Limit ledger.USD `json:"limit"`
	Cycle Cycle      `json:"period"`
	// At is the percentages of the limit that raise an alert, in rising order.
	At    []int `json:"at"`
	Scope Scope `json:"scope,omitzero"`
	// Each, if set, is the dimension of which every value has the limit to itself.
	Each     string   `json:"each,omitempty"`
	Channels []string `json:"channels,omitempty"`
}

// Nothing is the value of "each" that asks for one figure for the whole scope.
const Nothing = "none"

// BudgetDimensions lists what a budget may have a limit for each of.
var BudgetDimensions = []string{"user", "team", "project", "customer"}

const (
	maxThresholds = 10
	maxPercent    = 1_000
)

// NewBudget has the default thresholds, and no limit or period yet.
func NewBudget() Budget { return Budget{At: []int{50, 80, 100}} }

// BudgetChange sets some terms of a budget. A nil field stays as it is.
type BudgetChange struct {
	Limit    *ledger.USD
	Cycle    *string
	At       *[]int
	Scope    *Scope
	Each     *string
	Channels *[]string
}

// Apply returns the terms after the change. An error begins with the name of the setting.
func (c BudgetChange) Apply(b Budget) (Budget, error) {
	b.Limit, b.Cycle, b.Scope = valueOr(c.Limit, b.Limit), Cycle(valueOr(c.Cycle, string(b.Cycle))), valueOr(c.Scope, b.Scope)
	b.At, b.Channels = sortedSet(valueOr(c.At, b.At)), sortedSet(valueOr(c.Channels, b.Channels))
	var eachErr, atErr error
	if b.Each, eachErr = readEach(valueOr(c.Each, b.Each), BudgetDimensions); len(b.At) == 0 || len(b.At) > maxThresholds || b.At[0] < 1 || slices.Max(b.At) > maxPercent {
		atErr = fmt.Errorf("at: must be 1 to %d percentages between 1 and %d, such as 50,80,100", maxThresholds, maxPercent)
	}
	return b, cmp.Or(checkAmount("limit", b.Limit), checkChoice("period", b.Cycle, Cycles), atErr, eachErr, b.Scope.check(), checkChannels(b.Channels))
}

func readEach(each string, choices []string) (string, error) {
	if each == "" || each == Nothing {
		return "", nil
	}
	return each, checkChoice("each", each, append(slices.Clone(choices), Nothing))
}

func valueOr[T any](value *T, fallback T) T {
	if value == nil {
		return fallback
	}
	return *value
}

// Measure is the same for terms that judge the same figures.
func (b Budget) Measure() string { return fmt.Sprintf("%s %q %s", b.Cycle, b.Each, b.Scope) }

// Threshold is a percentage of a limit.
type Threshold struct {
	Percent int
	Limit   ledger.USD
}

// Amount is the spend that reaches the threshold.
func (t Threshold) Amount() ledger.USD {
	return ledger.USD{Decimal: t.Limit.Mul(decimal.NewFromInt(int64(t.Percent))).Shift(-2)}
}

// Thresholds lists them in rising order.
func (b Budget) Thresholds() []Threshold {
	thresholds := make([]Threshold, len(b.At))
	for i, percent := range b.At {
		thresholds[i] = Threshold{percent, b.Limit}
	}
	return thresholds
}

// Outdone lists the thresholds of earlier terms whose alert has said as much as that of t would:
// as large a share of the limit, and as large an amount. So raising a limit does not repeat old news.
func (b Budget) Outdone(t Threshold, earlier []Budget) (by []Threshold) {
	for _, before := range earlier {
		if before.Measure() != b.Measure() {
			continue
		}
		for _, old := range before.Thresholds() {
			isCurrent := old.Limit.Equal(b.Limit.Decimal) && slices.Contains(b.At, old.Percent)
			if !isCurrent && old.Percent >= t.Percent && old.Amount().GreaterThanOrEqual(t.Amount().Decimal) {
				by = append(by, old)
			}
		}
	}
	return by
}
