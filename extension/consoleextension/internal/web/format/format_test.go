package format

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/spanledger/spanledger/internal/ledger"
)

func TestMoney(t *testing.T) {
	for nanos, want := range map[uint64]string{
		0:                     "$0.00",
		1:                     "<$0.01",
		5_000_000:             "$0.01",
		999_995_000_000:       "$1,000.00",
		1_234_567_891_000_000: "$1,234,567.89",
	} {
		assert.Equal(t, want, Money(ledger.Dollars(nanos)))
	}
	assert.Equal(t, "$0.0100", SmallMoney(ledger.Dollars(10_000_000)))
	assert.Equal(t, "<$0.0001", SmallMoney(ledger.Dollars(40_000)))
}

func TestCompact(t *testing.T) {
	for n, want := range map[uint64]string{
		0: "0", 9_999: "9,999", 10_000: "10.0K", 999_499: "999K", 999_500: "1.00M", 48_260_000: "48.3M", 2e12: "2.00T", 5e15: "5000T",
	} {
		assert.Equal(t, want, Compact(n))
	}
}

func TestPercent(t *testing.T) {
	for share, want := range map[float64]string{0: "0%", 0.0001: "<0.1%", 0.042: "4.2%", -0.5: "50%", 25: "2,500%"} {
		assert.Equal(t, want, Percent(share))
	}
}

func TestDuration(t *testing.T) {
	for d, want := range map[time.Duration]string{
		0:                          "0 ms",
		999:                        "999 ns",
		1500 * time.Microsecond:    "1.50 ms",
		999_900 * time.Microsecond: "1.00 s",
		125 * time.Second:          "2 min 5 s",
		61 * time.Minute:           "1 h 1 min",
	} {
		assert.Equal(t, want, Duration(uint64(d)))
	}
}

func TestAgo(t *testing.T) {
	now := time.Now()
	for age, want := range map[time.Duration]string{
		-time.Hour: "just now", 5 * time.Minute: "5 min ago", 47 * time.Hour: "47 h ago", 72 * time.Hour: "3 days ago",
	} {
		assert.Equal(t, want, Ago(now.Add(-age), now))
	}
}
