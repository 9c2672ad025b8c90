package delivery

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/lease"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
)

const (
	untilWoken    = time.Duration(math.MaxInt64)
	recordTimeout = 3 * time.Second
)

// A sender sends one channel's alerts, whenever no other collector is doing so.
type sender struct {
	*Courier
	organizationID, channelID string
	woken                     chan struct{}
	// stop and heard are the Courier's to use.
	stop  context.CancelFunc
	heard news

	// unrecorded are the attempts that storage has not taken yet. Nothing is sent until it has.
	unrecorded []ledger.Delivery
	sentAt     time.Time
	failing    bool
}

func (s *sender) run(ctx context.Context) {
	troubled := false
	for ctx.Err() == nil {
		wait, err := s.round(ctx)
		if err != nil {
			if wait = s.pace.poll / 2; !troubled && ctx.Err() == nil {
				s.logger.Warn("A channel's alerts cannot be read or recorded; trying again", zap.String("channel_id", s.channelID), zap.Error(err))
			}
		}
		troubled = err != nil
		sleep(ctx, wait, s.woken)
	}
}

// round sends what is due, and returns how long to wait for the next.
func (s *sender) round(ctx context.Context) (time.Duration, error) {
	if err := s.record(ctx); err != nil {
		return 0, err
	}
	if _, _, wait, err := s.due(ctx); err != nil || wait > 0 {
		return wait, err
	}
	turn := lease.New(s.storage, s.organizationID, "channel/"+s.channelID, s.pace.lease)
	defer turn.Release(ctx)
	asked := time.Now()
	if held, err := turn.Hold(ctx, s.pace.timeout); !held {
		// At random, as two who ask at once are both refused. The slower storage is, the further apart they must ask.
		return s.pace.firstRetry/2 + rand.N(s.pace.firstRetry+min(4*time.Since(asked), s.pace.poll)), err
	}
	// Again, as the last holder may have just sent them.
	channel, parcels, wait, err := s.due(ctx)
	if err != nil || wait > 0 {
		return wait, err
	}
	return 0, s.sendAll(ctx, turn, channel, parcels)
}

func (s *sender) due(ctx context.Context) (channel registry.Channel, parcels []ledger.Parcel, wait time.Duration, err error) {
	channel, _, live := s.current()
	if !live {
		return channel, nil, untilWoken, nil
	}
	if parcels, err = s.storage.Parcels(ctx, s.organizationID, channel.Name, channel.CreatedAt); len(parcels) == 0 {
		return channel, nil, untilWoken, err
	}
	return channel, parcels, time.Until(s.pace.dueAt(parcels, channel.UpdatedAt)), err
}

func (s *sender) current() (channel registry.Channel, organization string, live bool) {
	snapshot, _ := s.registry.Snapshot() // The Courier has seen one.
	channel, err := snapshot.Channel(s.organizationID, s.channelID)
	return channel, snapshot.OrganizationOf(channel.Record).Slug, err == nil
}

// sendAll stops at the first failure. It begins with what has waited longest for an attempt, so an alert that is always refused holds up no other.
func (s *sender) sendAll(ctx context.Context, turn *lease.Lease, channel registry.Channel, parcels []ledger.Parcel) error {
	to, err := s.destinationOf(ctx, channel)
	if err != nil {
		return err
	}
	slices.SortStableFunc(parcels, func(a, b ledger.Parcel) int { return a.Delivery.TriedAt.Compare(b.Delivery.TriedAt) })
	for batch := range slices.Chunk(parcels, to.batch) {
		sleep(ctx, to.gap-time.Since(s.sentAt), nil)
		latest, organization, live := s.current()
		if !live || latest.SecretID != channel.SecretID {
			return nil
		}
		if held, err := turn.Hold(ctx, s.pace.timeout); !held {
			return err
		}
		alerts := make([]api.Alert, len(batch))
		for i, parcel := range batch {
			if to.repeats {
				parcel.Alert.EndsAt = s.pace.endOf(parcel)
			}
			alerts[i] = s.Describe(&parcel.Alert, organization)
		}
		s.sentAt = time.Now()
		result := s.send(ctx, to, alerts)
		if result.failure != "" && ctx.Err() != nil {
			return ctx.Err()
		}
		for _, parcel := range batch {
			s.unrecorded = append(s.unrecorded, s.pace.after(parcel, s.sentAt, result, to.repeats))
		}
		s.logChange(organization, channel.Name, result.failure)
		if err := s.record(ctx); err != nil || result.failure != "" {
			return err
		}
	}
	return nil
}

// record goes on through a shutdown, which would otherwise repeat an alert that has just arrived.
func (s *sender) record(ctx context.Context) error {
	if len(s.unrecorded) == 0 {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), recordTimeout)
	defer cancel()
	err := s.storage.RecordDeliveries(ctx, s.organizationID, s.unrecorded)
	if err == nil {
		s.unrecorded = nil
	}
	return err
}

func (s *sender) logChange(organization, channel, failure string) {
	fields := []zap.Field{zap.String("organization", organization), zap.String("channel", channel)}
	switch {
	case failure != "" && !s.failing:
		s.logger.Warn("Alerts cannot be delivered to a channel; trying again", append(fields, zap.String("failure", failure))...)
	case failure == "" && s.failing:
		s.logger.Info("Alerts are delivered to a channel again", fields...)
	}
	s.failing = failure != ""
}
