// Package delivery sends alerts to channels, at least once. All that it knows is in storage, so any collector can go on where another stopped.
package delivery

import (
	"context"
	"crypto/rand"
	"net/http"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
)

const testKind = "test"

// Storage is where a Courier finds its work.
type Storage interface {
	ledger.DeliveryLog
	ledger.ChannelSecrets
	ledger.Leases
}

// Config is what a Courier is made from.
type Config struct {
	Registry *registry.Registry
	Storage  Storage
	// ConsoleURL is where people reach the pages.
	ConsoleURL string
	Networks   Networks
	Logger     *zap.Logger
}

// Courier keeps one sender for each channel, so that a dead channel delays no other.
type Courier struct {
	registry   *registry.Registry
	storage    Storage
	consoleURL string
	logger     *zap.Logger
	transport  *http.Transport
	pace       pace
	woken      chan struct{}
}

// New returns a Courier, which sends only tests until it is run.
func New(config Config) *Courier {
	return &Courier{
		registry: config.Registry, storage: config.Storage, consoleURL: strings.TrimRight(config.ConsoleURL, "/"), logger: config.Logger,
		transport: newTransport(config.Networks), pace: defaultPace, woken: make(chan struct{}, 1),
	}
}

// Wake says that this collector has raised or resolved an alert, or changed a channel.
func (c *Courier) Wake() { signal(c.woken) }

func signal(to chan struct{}) {
	select {
	case to <- struct{}{}:
	default:
	}
}

// Run sends until ctx ends. At rest it makes one query a poll, and none where there is no channel.
func (c *Courier) Run(ctx context.Context) {
	var running sync.WaitGroup
	defer running.Wait()
	senders := map[string]*sender{}
	for ctx.Err() == nil {
		channels := c.channels()
		for id, s := range senders {
			if _, live := channels[id]; !live {
				s.stop()
				delete(senders, id)
			}
		}
		var marks map[string]uint64
		var err error
		if len(channels) > 0 {
			marks, err = c.storage.AlertMarks(ctx)
		}
		for id, channel := range channels {
			if senders[id] == nil {
				sending, stop := context.WithCancel(ctx)
				s := &sender{Courier: c, organizationID: channel.OrganizationID, channelID: id, woken: make(chan struct{}, 1), stop: stop}
				senders[id] = s
				running.Go(func() { s.run(sending) })
			}
			// A sender that is woken in an outage keeps trying by itself, so it misses nothing.
			if s, news := senders[id], (news{marks[channel.OrganizationID], channel.SecretID}); news != s.heard || err != nil {
				s.heard = news
				signal(s.woken)
			}
		}
		sleep(ctx, c.pace.poll, c.woken)
	}
}

// news is what a sender is woken for when it changes.
type news struct {
	alertMark uint64
	secretID  string
}

// channels has, by id, all that this collector can send to.
func (c *Courier) channels() map[string]registry.Channel {
	snapshot, err := c.registry.Snapshot()
	if err != nil {
		return nil
	}
	channels := map[string]registry.Channel{}
	for _, organization := range snapshot.Organizations() {
		for _, channel := range snapshot.Channels(organization.ID) {
			if !channel.Undeclared() {
				channels[channel.ID] = channel
			}
		}
	}
	return channels
}

func sleep(ctx context.Context, duration time.Duration, woken <-chan struct{}) {
	select {
	case <-ctx.Done():
	case <-woken:
	case <-time.After(duration):
	}
}

// Test sends a channel one alert that is not raised, and records the attempt with the channel's others.
func (c *Courier) Test(ctx context.Context, channel registry.Channel, organization string) (api.ChannelTest, error) {
	to, err := c.destinationOf(ctx, channel)
	if err != nil {
		return api.ChannelTest{}, err
	}
	now := time.Now()
	alert := ledger.Alert{
		ID: "test_" + strings.ToLower(rand.Text()), Position: ledger.Position{ReceivedAt: now.UnixNano()}, EndsAt: now.Add(2 * c.pace.linger),
		Kind: testKind, Severity: ledger.SeverityInfo, RuleID: channel.ID, RuleName: "Test of channel " + channel.Name,
		Message: "Spanledger can reach this channel. Nothing is wrong.",
	}
	result := c.send(ctx, to, []api.Alert{c.Describe(&alert, organization)})
	attempt := ledger.Delivery{AlertID: alert.ID, Channel: channel.Name, Attempts: 1, TriedAt: result.at, Failure: result.failure, Done: true}
	if err := c.storage.RecordDeliveries(ctx, channel.OrganizationID, []ledger.Delivery{attempt}); err != nil {
		c.logger.Warn("The outcome of a channel's test was not stored", zap.String("channel", channel.Name), zap.Error(err))
	}
	return api.ChannelTest{Channel: channel.Name, AlertID: alert.ID, Delivered: result.failure == "", Failure: result.failure}, nil
}
