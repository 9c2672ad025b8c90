package conn

import (
	"context"
	"time"

	"github.com/ClickHouse/ch-go"
	"github.com/ClickHouse/ch-go/proto"
)

// clockLife is how long a reading of a node's clock is used. Two clocks drift apart by far less than the horizon's margin meanwhile.
const clockLife = time.Second

// Clock tells a ClickHouse node's time from one reading of it.
type Clock struct {
	reading time.Time
	asked   time.Time
	// ahead is the most by which Now can be ahead of the node. It is never behind.
	ahead time.Duration
}

func readClock(ctx context.Context, client *ch.Client) (Clock, error) {
	var nanos proto.ColInt64
	asked := time.Now()
	err := client.Do(ctx, ch.Query{
		Body:   "SELECT toUnixTimestamp64Nano(now64(9)) AS now",
		Result: proto.Results{{Name: "now", Data: &nanos}},
	})
	if err != nil {
		return Clock{}, err
	}
	return Clock{reading: time.Unix(0, nanos[0]), asked: asked, ahead: time.Since(asked)}, nil
}

func (c Clock) fresh() bool {
	return time.Since(c.asked) < clockLife
}

// Now is the node's time.
func (c Clock) Now() time.Time {
	return c.reading.Add(time.Since(c.asked))
}

// Await returns once the node's clock has passed a time that Now gave.
func (c Clock) Await(told time.Time) {
	time.Sleep(told.Add(c.ahead).Sub(c.Now()))
}
