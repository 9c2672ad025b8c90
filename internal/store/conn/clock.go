package conn

import (
	"context"
	"time"

	"github.com/ClickHouse/ch-go"
	"github.com/ClickHouse/ch-go/proto"

	"github.com/spanledger/spanledger/internal/store/schema"
)

// ClockLife is how long a reading of a node's clock is used. Two clocks drift apart by far less than the horizon's margin meanwhile.
const ClockLife = time.Second

// clock tells a ClickHouse node's time from one reading of it.
type clock struct {
	reading time.Time
	asked   time.Time
	// ahead is the most by which now can be ahead of the node. It is never behind.
	ahead time.Duration
	// floor is the time of the last row. It is past reading where the node's clock has stepped back.
	floor time.Time
}

func readClock(ctx context.Context, client *ch.Client, target schema.Target) (clock, error) {
	last, err := readNanos(ctx, client, floor(target))
	if err != nil {
		return clock{}, err
	}
	// A query of its own, as its whole length counts as doubt about the reading.
	asked := time.Now()
	now, err := readNanos(ctx, client, "toUnixTimestamp64Nano(now64(9))")
	return clock{reading: now, asked: asked, ahead: time.Since(asked), floor: last}, err
}

func readNanos(ctx context.Context, client *ch.Client, expression string) (time.Time, error) {
	var nanos proto.ColInt64
	if err := client.Do(ctx, ch.Query{Body: "SELECT " + expression + " AS nanos", Result: proto.Results{{Name: "nanos", Data: &nanos}}}); err != nil {
		return time.Time{}, err
	}
	return time.Unix(0, nanos[0]), nil
}

func (c clock) fresh() bool {
	return time.Since(c.asked) < ClockLife
}

func (c clock) now() time.Time {
	return c.reading.Add(time.Since(c.asked))
}

// TimeOfReceipt is the node's time or, while that is behind the stored rows, the instant after the last of them.
// Call it with the insert open.
func (s *Session) TimeOfReceipt(ctx context.Context) (time.Time, error) {
	if s.clock.floor.Before(s.clock.reading) && s.clock.fresh() {
		return s.clock.now(), nil
	}
	last, err := readNanos(ctx, s.Spans.client, floor(s.target))
	if now := s.clock.now(); now.After(last) {
		return now, err
	}
	return last.Add(time.Nanosecond), err
}

// Await returns once the node's clock has passed a time of receipt that was taken from it, so that no committed row lies in the future.
func (s *Session) Await(receivedAt time.Time) {
	time.Sleep(min(receivedAt.Sub(s.clock.now()), 0) + s.clock.ahead)
}
