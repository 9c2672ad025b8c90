package watch

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/spanledger/spanledger/internal/ledger"
)

// maxAmount is far above any bill, and keeps an amount's text short.
var maxAmount = ledger.Dollars(1_000_000_000 * ledger.NanosPerDollar)

func checkAmount(name string, amount ledger.USD) error {
	// The exponent comes first: comparing 1e999999999 would write its digits out.
	if exponent := amount.Exponent(); exponent < -30 || exponent > 9 || !amount.IsPositive() ||
		amount.GreaterThan(maxAmount.Decimal) || !amount.Round(9).Equal(amount.Decimal) {
		return fmt.Errorf("%s: must be more than $0 and at most $1,000,000,000, with at most 9 decimals", name)
	}
	return nil
}

// A comma is taken only between thousands, as 12,50 may mean twelve and a half.
var amountPattern = regexp.MustCompile(`^\$?(\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d+)?(e[-+]?\d{1,2})?$`)

// ParseUSD reads an amount such as 500, 0.25 or $1,200.50.
func ParseUSD(text string) (ledger.USD, error) {
	if text = strings.TrimSpace(text); amountPattern.MatchString(text) {
		if amount, err := decimal.NewFromString(strings.NewReplacer("$", "", ",", "").Replace(text)); err == nil {
			return ledger.USD{Decimal: amount}, nil
		}
	}
	return ledger.USD{}, fmt.Errorf("%.80q is not an amount of dollars such as 500 or 12.50", text)
}

// Money writes an amount in cents, or under a dollar with the places that it takes to tell such amounts apart.
func Money(amount ledger.USD) string {
	switch small := amount.Round(4); {
	case small.IsZero() && !amount.IsZero():
		return "$" + amount.Round(9).String()
	case amount.LessThan(decimal.NewFromInt(1)) && !small.Equal(amount.Round(2)):
		return "$" + small.String()
	}
	return "$" + amount.StringFixed(2)
}
