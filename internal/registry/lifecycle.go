package registry

import (
	"context"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/beat"
)

const (
	pollInterval   = 500 * time.Millisecond
	flushInterval  = 2 * time.Second
	storageTimeout = 5 * time.Second
)

// Start reads the log, then keeps up with it. Where storage is down it goes on trying in the background.
func (r *Registry) Start(ctx context.Context) {
	refresh := r.logOutages("The registry cannot be read; trying again", "The registry can be read again", func(ctx context.Context) error {
		if asOf, resting := r.storage.Resting(); resting && !r.stale() {
			r.freshAt.Store(&asOf)
			return nil
		}
		_, err := r.Refresh(ctx)
		return err
	})
	flush := r.logOutages("Key and source activity cannot be stored; trying again", "Key and source activity is stored again", r.flushActivity)
	refresh(ctx)

	background, cancel := context.WithCancel(context.WithoutCancel(ctx))
	var loops sync.WaitGroup
	loops.Go(func() { beat.Repeat(background, pollInterval, func() { refresh(background) }) })
	loops.Go(func() { beat.Repeat(background, flushInterval, func() { flush(background) }) })
	r.stop = func() {
		cancel()
		loops.Wait()
	}
}

// Shutdown stops the background work and stores the activity still in memory.
func (r *Registry) Shutdown(ctx context.Context) {
	if r.stop == nil {
		return
	}
	r.stop()
	r.stop = nil
	if err := r.flushActivity(ctx); err != nil {
		r.logger.Warn("The last seconds of key and source activity were not stored", zap.Error(err))
	}
}

// logOutages logs when work begins to fail and when it recovers, not each try.
func (r *Registry) logOutages(down, up string, work func(context.Context) error) func(context.Context) {
	failing := false
	return func(ctx context.Context) {
		err := work(ctx)
		switch {
		case ctx.Err() != nil:
		case err != nil && !failing:
			r.logger.Warn(down, zap.Error(err))
		case err == nil && failing:
			r.logger.Info(up)
		}
		failing = err != nil
	}
}
