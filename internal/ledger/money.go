package ledger

import "github.com/shopspring/decimal"

// NanosPerDollar is the scale of stored money.
const NanosPerDollar = 1_000_000_000

// USD is an exact amount of dollars. In JSON it is a number.
type USD struct {
	decimal.Decimal
}

// Dollars converts nano-dollars.
func Dollars(nanos uint64) USD {
	return USD{decimal.NewFromUint64(nanos).Shift(-9)}
}

// SignedDollars converts nano-dollars that may be below zero.
func SignedDollars(nanos int64) USD {
	return USD{decimal.New(nanos, -9)}
}

// Plus adds two amounts.
func (u USD) Plus(other USD) USD {
	return USD{u.Add(other.Decimal)}
}

// MarshalJSON writes the amount unquoted, unlike the embedded decimal.
func (u USD) MarshalJSON() ([]byte, error) {
	return []byte(u.String()), nil
}
