package ledger

import (
	"context"
	"time"

	"go.opentelemetry.io/collector/config/configopaque"
)

// DeliveryWindow is how long after an alert has stopped firing a channel is still tried.
const DeliveryWindow = 72 * time.Hour

// Delivery is how one alert stands with one channel. A time is zero until it has a meaning.
type Delivery struct {
	AlertID, Channel string
	Attempts         uint32
	// TriedAt is of the last attempt, and DeliveredAt of the first that succeeded.
	TriedAt, DeliveredAt, NextAt time.Time
	// Failure is why the last attempt failed. It holds nothing of the channel's URL.
	Failure string
	// Done is set once there is nothing more to send.
	Done bool
}

// Parcel is an alert on its way to a channel.
type Parcel struct {
	Alert    Alert
	Delivery Delivery
}

// ChannelState sums up a channel's deliveries.
type ChannelState struct {
	// TriedAt and Failure are of the last attempt, and DeliveredAt of the last that succeeded.
	TriedAt, DeliveredAt time.Time
	Failure              string
	// Waiting and GivenUp count the alerts that have not arrived, within DeliveryWindow and past it.
	Waiting, GivenUp uint64
}

// DeliveryLog stores how deliveries stand. A channel is known by its name, and has the alerts raised since it was made.
type DeliveryLog interface {
	// AlertMarks has a number for each organization with recent alerts, which changes when one is raised or resolved.
	AlertMarks(ctx context.Context) (map[string]uint64, error)
	// Parcels returns those of a channel that are neither done nor past DeliveryWindow, oldest first.
	Parcels(ctx context.Context, organizationID, channel string, since time.Time) ([]Parcel, error)
	RecordDeliveries(ctx context.Context, organizationID string, deliveries []Delivery) error
	Deliveries(ctx context.Context, organizationID string, alertIDs []string) ([]Delivery, error)
	ChannelState(ctx context.Context, organizationID, channel string, since time.Time) (ChannelState, error)
}

// ChannelSecret is what must not be shown of a channel.
type ChannelSecret struct {
	URL configopaque.String
	// SigningKey is a webhook's, with its prefix.
	SigningKey configopaque.String
}

// ChannelSecrets keeps them apart from the registry's log, from which nothing can be removed.
type ChannelSecrets interface {
	PutChannelSecret(ctx context.Context, organizationID, id string, secret ChannelSecret) error
	ChannelSecret(ctx context.Context, organizationID, id string) (ChannelSecret, error)
	ForgetChannelSecret(ctx context.Context, organizationID, id string) error
}

// Lease is one collector's claim to a job, such as sending to a channel. It spares needless repeats, and nothing else rests on it.
type Lease struct {
	OrganizationID, Job string
	// Holder is random, and not used again after a release.
	Holder string
}

// Leases stores them.
type Leases interface {
	// HoldLease takes or renews a lease. Of two who ask at once, both may be refused, and then the lease is released.
	HoldLease(ctx context.Context, lease Lease, duration time.Duration) (bool, error)
	ReleaseLease(ctx context.Context, lease Lease) error
}

// FeedCursors stores how far each feed of the audit trail has got. A cursor never goes back.
type FeedCursors interface {
	FeedCursor(ctx context.Context, organizationID, feed string) (Position, error)
	AdvanceFeed(ctx context.Context, organizationID, feed string, to Position) error
}
