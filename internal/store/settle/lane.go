package settle

import (
	"context"
	"sync"
	"sync/atomic"
)

// lane runs one job at a time beside the loop that offers them, and never makes that loop wait.
type lane struct {
	// life outlasts the loop's turns, which end at an error or a time limit.
	life    context.Context
	running sync.WaitGroup
	busy    atomic.Bool
	// abandon tells the last job that it is no longer wanted.
	abandon context.CancelFunc
}

func newLane(life context.Context) *lane { return &lane{life: life, abandon: func() {}} }

// offer starts a job unless one is running.
func (l *lane) offer(job func(ctx, wanted context.Context)) {
	if !l.busy.CompareAndSwap(false, true) {
		return
	}
	ctx, cancel := context.WithTimeout(l.life, settleTimeout)
	var wanted context.Context
	wanted, l.abandon = context.WithCancel(ctx)
	l.running.Go(func() {
		defer l.busy.Store(false)
		defer cancel()
		job(ctx, wanted)
	})
}
