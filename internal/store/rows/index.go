package rows

import (
	"github.com/ClickHouse/ch-go/proto"

	"github.com/spanledger/spanledger/internal/ledger"
)

// Index holds rows for trace_index: one for each trace and each call key in a request.
type Index struct {
	// Input lists the columns for an insert.
	Input proto.Input

	key           proto.ColUInt64
	receivedAt    proto.ColDateTime64
	retentionDays proto.ColUInt16
	rowOfKey      map[uint64]int
}

func newIndex() *Index {
	c := &Index{receivedAt: times(proto.PrecisionNano), rowOfKey: map[uint64]int{}}
	c.Input = proto.Input{named("key", &c.key), named("received_at", &c.receivedAt), named("retention_days", &c.retentionDays)}
	return c
}

// add takes the events of one request.
func (c *Index) add(events []ledger.Event) {
	clear(c.rowOfKey)
	for i := range events {
		event := &events[i]
		if i == 0 || event.TraceID != events[i-1].TraceID || event.RetentionDays != events[i-1].RetentionDays {
			c.addKey(ledger.TraceKey(event.TraceID), event.RetentionDays)
		}
		if event.CallKey != 0 {
			c.addKey(event.CallKey, event.RetentionDays)
		}
	}
}

func (c *Index) addKey(key uint64, retentionDays uint16) {
	if row, known := c.rowOfKey[key]; known {
		c.retentionDays[row] = max(c.retentionDays[row], retentionDays)
		return
	}
	c.rowOfKey[key] = len(c.key)
	c.key.Append(key)
	c.retentionDays.Append(retentionDays)
}

func (c *Index) stamp(receivedAt int64) {
	for range c.key {
		c.receivedAt.AppendRaw(proto.DateTime64(receivedAt))
	}
}
