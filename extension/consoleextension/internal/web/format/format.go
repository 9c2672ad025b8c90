// Package format writes figures and times the way the console's pages show them.
package format

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/spanledger/spanledger/internal/ledger"
)

// Money writes a total in dollars and cents. An amount that is not zero never reads as zero.
func Money(amount ledger.USD) string {
	return dollars(amount.Decimal, 2)
}

// SmallMoney writes the cost of one call, to a hundredth of a cent.
func SmallMoney(amount ledger.USD) string {
	return dollars(amount.Decimal, 4)
}

// Estimate writes the estimated cost of one call.
func Estimate(amount ledger.USD) string {
	text := SmallMoney(amount)
	if strings.HasPrefix(text, "<") {
		return text
	}
	return "≈" + text
}

func dollars(amount decimal.Decimal, places int32) string {
	if amount.IsNegative() {
		return "−" + dollars(amount.Neg(), places)
	}
	if !amount.IsZero() && amount.Round(places).IsZero() {
		return "<$" + decimal.New(1, -places).String()
	}
	whole, fraction, _ := strings.Cut(amount.StringFixed(places), ".")
	return "$" + group(whole) + "." + fraction
}

// Count writes a whole number with its thousands apart.
func Count(n uint64) string {
	return group(strconv.FormatUint(n, 10))
}

func group(digits string) string {
	for at := len(digits) - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Compact writes a number from 10,000 up in three digits and a suffix.
func Compact(n uint64) string {
	if n < 10_000 {
		return Count(n)
	}
	value, suffixes := float64(n)/1000, "KMBT"
	for value >= 999.5 && len(suffixes) > 1 {
		value, suffixes = value/1000, suffixes[1:]
	}
	return threeDigits(value) + suffixes[:1]
}

func threeDigits(value float64) string {
	switch {
	case value < 9.995:
		return strconv.FormatFloat(value, 'f', 2, 64)
	case value < 99.95:
		return strconv.FormatFloat(value, 'f', 1, 64)
	}
	return strconv.FormatFloat(value, 'f', 0, 64)
}

// Plural writes a count and a noun that takes an s.
func Plural(n uint64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return Count(n) + " " + noun + "s"
}

// Percent writes a share, where 1 is 100%.
func Percent(share float64) string {
	switch percent := math.Abs(share) * 100; {
	case percent == 0:
		return "0%"
	case percent < 0.05:
		return "<0.1%"
	case percent < 9.95:
		return fmt.Sprintf("%.1f%%", percent)
	default:
		return group(fmt.Sprintf("%.0f", percent)) + "%"
	}
}

// Duration writes nanoseconds in the unit that suits them.
func Duration(nanos uint64) string {
	const second, minute, hour = uint64(time.Second), uint64(time.Minute), uint64(time.Hour)
	switch {
	case nanos == 0:
		return "0 ms"
	case nanos < 1000:
		return fmt.Sprintf("%d ns", nanos)
	case nanos < 999_500:
		return threeDigits(float64(nanos)/1e3) + " µs"
	case nanos < 999_500_000:
		return threeDigits(float64(nanos)/1e6) + " ms"
	case nanos < minute:
		return threeDigits(float64(nanos)/1e9) + " s"
	case nanos < hour:
		return fmt.Sprintf("%d min %d s", nanos/minute, nanos%minute/second)
	}
	return fmt.Sprintf("%s h %d min", Count(nanos/hour), nanos%hour/minute)
}

// Ago writes how long before now something happened.
func Ago(then, now time.Time) string {
	switch age := now.Sub(then); {
	case age < time.Minute:
		return "just now"
	case age < time.Hour:
		return fmt.Sprintf("%d min ago", age/time.Minute)
	case age < 48*time.Hour:
		return fmt.Sprintf("%d h ago", age/time.Hour)
	default:
		return fmt.Sprintf("%d days ago", age/(24*time.Hour))
	}
}

// Time writes an instant to the second, with its zone.
func Time(t time.Time) string {
	return t.Format(time.DateTime + " MST")
}
