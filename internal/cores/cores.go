// Package cores lets only as many large requests be worked on as the process has cores. Each then gets from its body
// to its rows while it is in the processor's cache, and the others wait as bodies, which take far less memory than spans.
package cores

import (
	"context"
	"runtime"
	"sync"
	"time"
)

const (
	// minBytes is the smallest body that takes a turn.
	minBytes = 32 << 10
	// A turn lapses when its work should be done, so neither a huge request nor a pipeline that waits holds the others up for long.
	timePerByte, longestTurn = 100 * time.Nanosecond, 30 * time.Millisecond
)

// Turns hands out the turns, in the order of asking.
type Turns struct {
	taken chan struct{}
}

// NewTurns has one for each core.
func NewTurns() Turns { return Turns{make(chan struct{}, runtime.GOMAXPROCS(0))} }

type turnKey struct{}

// Await waits for a turn to work on a body. It lasts until End is called with the context that is returned.
func (t Turns) Await(ctx context.Context, bytes int) context.Context {
	if bytes < minBytes {
		return ctx
	}
	t.taken <- struct{}{}
	giveBack := sync.OnceFunc(func() { <-t.taken })
	lapse := time.AfterFunc(min(time.Duration(bytes)*timePerByte, longestTurn), giveBack)
	return context.WithValue(ctx, turnKey{}, func() {
		lapse.Stop()
		giveBack()
	})
}

// End ends a context's turn, if it still has one. Call it before waiting for anything.
func End(ctx context.Context) {
	if end, ok := ctx.Value(turnKey{}).(func()); ok {
		end()
	}
}
