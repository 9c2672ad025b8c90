package audittrailreceiver

import (
	"context"
	"slices"
	"sync"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/receiver/receiverhelper"
	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/extensionlookup"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/service"
)

type storage interface {
	service.Storage
	ledger.FeedCursors
}

type trailReceiver struct {
	config   *Config
	feedName string
	logger   *zap.Logger
	report   *receiverhelper.ObsReport
	next     consumer.Logs

	storage  storage
	registry *registry.Registry
	service  *service.Service
	stop     context.CancelFunc
	running  sync.WaitGroup
}

func (r *trailReceiver) Start(ctx context.Context, host component.Host) (err error) {
	if r.storage, err = extensionlookup.Find[storage](host, "store", r.config.Store); err != nil {
		return err
	}
	provider, err := extensionlookup.Find[registry.Provider](host, "registry", r.config.Registry)
	if err != nil {
		return err
	}
	r.registry = provider.Registry()
	r.service = service.New(service.Config{Registry: r.registry, Storage: r.storage, Logger: r.logger})
	ctx, r.stop = context.WithCancel(context.WithoutCancel(ctx))
	r.running.Go(func() { r.run(ctx) })
	return nil
}

func (r *trailReceiver) Shutdown(context.Context) error {
	if r.stop != nil {
		r.stop()
		r.running.Wait()
		r.service.Close()
	}
	return nil
}

// run gives the organizations one page each in turn, so that one's backlog holds up no other.
func (r *trailReceiver) run(ctx context.Context) {
	var feeds []*feed
	defer func() {
		for _, f := range feeds {
			f.turn.Release(ctx)
		}
	}()
	for known := false; ctx.Err() == nil; {
		if snapshot, err := r.registry.Snapshot(); err == nil {
			feeds = r.withNewFeeds(feeds, snapshot)
			if !known {
				r.warnOfUnknown(snapshot)
			}
			known = true
		}
		wake := time.Now().Add(r.config.PollInterval)
		for _, f := range feeds {
			if !time.Now().Before(f.dueAt) {
				f.step(ctx)
			}
			if f.dueAt.Before(wake) {
				wake = f.dueAt
			}
		}
		select {
		case <-ctx.Done():
		case <-time.After(time.Until(wake)):
		}
	}
}

func (r *trailReceiver) withNewFeeds(feeds []*feed, snapshot *registry.Snapshot) []*feed {
	followed := make(map[string]bool, len(feeds))
	for _, f := range feeds {
		followed[f.organization.ID] = true
	}
	for _, organization := range snapshot.Organizations() {
		if !followed[organization.ID] && (len(r.config.Organizations) == 0 || slices.Contains(r.config.Organizations, organization.Slug)) {
			feeds = append(feeds, r.newFeed(organization))
		}
	}
	return feeds
}

func (r *trailReceiver) warnOfUnknown(snapshot *registry.Snapshot) {
	for _, slug := range r.config.Organizations {
		if _, err := snapshot.Organization(slug); err != nil {
			r.logger.Warn("The setting organizations names one that does not exist yet", zap.String("organization", slug))
		}
	}
}
