package delivery

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/spanledger/spanledger/internal/ledger"
)

func TestWhenAChannelIsDue(t *testing.T) {
	now := time.Now()
	at := func(seconds int) time.Time { return now.Add(time.Duration(seconds) * time.Second) }
	parcel := func(raised, ends int, d ledger.Delivery) ledger.Parcel {
		return ledger.Parcel{Alert: ledger.Alert{Position: ledger.Position{ReceivedAt: at(raised).UnixNano()}, EndsAt: at(ends)}, Delivery: d}
	}
	failed := parcel(-100, 900, ledger.Delivery{Attempts: 3, TriedAt: at(-5), NextAt: at(20), Failure: "down"})
	repeated := ledger.Delivery{Attempts: 2, DeliveredAt: at(-70), TriedAt: at(-10), NextAt: at(50)}
	for name, test := range map[string]struct {
		parcels       []ledger.Parcel
		updated, wait int
	}{
		"a first attempt":                {[]ledger.Parcel{parcel(-1, 900, ledger.Delivery{})}, -999, 0},
		"all wait after a failure":       {[]ledger.Parcel{failed, parcel(-100, 900, ledger.Delivery{})}, -999, 20},
		"but not a new alert":            {[]ledger.Parcel{failed, parcel(-1, 900, ledger.Delivery{})}, -999, 0},
		"nor a new URL":                  {[]ledger.Parcel{failed}, -1, 0},
		"a repeat":                       {[]ledger.Parcel{parcel(-70, 900, repeated)}, -999, 50},
		"a resolution comes before that": {[]ledger.Parcel{parcel(-70, -1, repeated)}, -999, 0},
		"and is not sent at every turn":  {[]ledger.Parcel{parcel(-70, -30, repeated)}, -999, 50},
	} {
		due := defaultPace.dueAt(test.parcels, at(test.updated))
		assert.Equal(t, time.Duration(test.wait)*time.Second, max(due.Sub(now), 0), name)
	}
}

func TestRetriesSlowDownAndHeedTheReceiver(t *testing.T) {
	now := time.Now()
	wait := func(age time.Duration, header string) time.Duration {
		parcel := ledger.Parcel{Alert: ledger.Alert{Position: ledger.Position{ReceivedAt: now.Add(-age).UnixNano()}}}
		next := defaultPace.after(parcel, now, outcome{failure: "down", retryAfter: retryAfter(header), at: now}, false).NextAt
		return next.Sub(now)
	}
	assert.Equal(t, 2*time.Second, wait(0, ""))
	assert.Equal(t, 30*time.Second, wait(2*time.Minute, "nonsense"))
	assert.Equal(t, time.Minute, wait(48*time.Hour, "1"))
	assert.Equal(t, 5*time.Minute, wait(0, "300"))
	assert.Equal(t, time.Hour, wait(0, "Fri, 31 Dec 2100 23:59:59 GMT"))
}
