package delivery

import (
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
)

// pace holds every duration of delivery.
type pace struct {
	// poll is how often a collector looks for alerts that others have raised.
	poll    time.Duration
	timeout time.Duration
	// lease outlasts timeout. After a crash, it is how long a channel waits for the next collector.
	lease                time.Duration
	firstRetry, maxRetry time.Duration
	// repeat is how often Alertmanager hears of an alert, and linger for how long after its end.
	repeat, linger time.Duration
}

var defaultPace = pace{
	poll: 10 * time.Second, timeout: 15 * time.Second, lease: 25 * time.Second,
	firstRetry: 2 * time.Second, maxRetry: time.Minute, repeat: time.Minute, linger: 5 * time.Minute,
}

// dueAt is when a channel's parcels, of which there is at least one, are to be sent. The channel waits as a whole after
// a failure, so an outage costs one attempt a wait however many alerts there are. A new alert or a new URL ends the wait.
func (p pace) dueAt(parcels []ledger.Parcel, channelUpdatedAt time.Time) time.Time {
	last := slices.MaxFunc(parcels, func(a, b ledger.Parcel) int { return a.Delivery.TriedAt.Compare(b.Delivery.TriedAt) }).Delivery
	if channelUpdatedAt.After(last.TriedAt) {
		return last.TriedAt
	}
	due := last.NextAt
	for _, parcel := range parcels {
		d := parcel.Delivery
		switch end := p.endOf(parcel); {
		case d.Attempts == 0 && (last.Failure == "" || parcel.Alert.Position.Time().After(last.TriedAt)):
			return last.TriedAt
		case last.Failure != "":
		case end.After(d.TriedAt) && end.Before(due) && end.Before(d.NextAt):
			due = end
		case d.NextAt.Before(due):
			due = d.NextAt
		}
	}
	return due
}

// endOf lets an alert that ended before it could be delivered fire for a while, as Alertmanager tells nobody of one that arrives resolved.
func (p pace) endOf(parcel ledger.Parcel) time.Time {
	arrival := parcel.Delivery.DeliveredAt
	if arrival.IsZero() {
		arrival = time.Now()
	}
	if parcel.Alert.EndsAt.After(arrival) {
		return parcel.Alert.EndsAt
	}
	return arrival.Add(2 * p.linger)
}

// after is a parcel's delivery after an attempt that began at a time.
func (p pace) after(parcel ledger.Parcel, at time.Time, result outcome, repeats bool) ledger.Delivery {
	d := parcel.Delivery
	d.Attempts, d.TriedAt, d.Failure = d.Attempts+1, at, result.failure
	if result.failure != "" {
		// The wait grows with the alert's age, so it needs no count that collectors would have to share.
		wait := min(max(at.Sub(parcel.Alert.Position.Time())/4, p.firstRetry), p.maxRetry)
		d.NextAt = result.at.Add(max(wait, result.retryAfter))
		return d
	}
	if d.DeliveredAt.IsZero() {
		d.DeliveredAt = at
	}
	parcel.Delivery = d
	d.NextAt, d.Done = at.Add(p.repeat), !repeats || at.After(p.endOf(parcel).Add(p.linger))
	return d
}
