package rows

import (
	"github.com/ClickHouse/ch-go/proto"

	"github.com/spanledger/spanledger/internal/ledger"
)

// Roles says what the events under a key of trace_index can be to others. Work is needed only where they add up to Mutual.
type Roles uint8

// The roles. A coding agent's span has only the first, and its log record only the second.
const (
	MeetsLogs Roles = 1 << iota
	MeetsSpans
	// OfCall marks a pair key. Any other is that of a trace or a span.
	OfCall
	// Bereft marks a row with no events. It says that some events of its key have gone into the history.
	Bereft

	Mutual = MeetsLogs | MeetsSpans
)

// Index holds rows for trace_index: one for each trace and each pair key of each scope in a request.
type Index struct {
	// Input lists the columns for an insert.
	Input proto.Input

	key, scope    proto.ColUInt64
	receivedAt    proto.ColDateTime64
	retentionDays proto.ColUInt16
	events        proto.ColUInt32
	roles         proto.ColUInt8
	rowOf         map[uint64]int
}

func newIndex() *Index {
	c := &Index{receivedAt: times(proto.PrecisionNano), rowOf: map[uint64]int{}}
	c.Input = proto.Input{
		named("key", &c.key), named("received_at", &c.receivedAt), named("retention_days", &c.retentionDays),
		named("scope", &c.scope), named("events", &c.events), named("roles", &c.roles),
	}
	return c
}

// add takes the events of one request.
func (c *Index) add(events []ledger.Event) {
	clear(c.rowOf)
	var scope ledger.Scope
	traceRow := 0
	for i := range events {
		event, before := &events[i], &events[max(i-1, 0)]
		moved := i == 0 || event.ProjectID != before.ProjectID || event.SourceID != before.SourceID || event.OrganizationID != before.OrganizationID
		if moved {
			scope = event.Scope()
		}
		if moved || event.TraceID != before.TraceID {
			traceRow = c.row(ledger.TraceKey(event.TraceID), scope)
		}
		c.count(traceRow, event, Mutual)
		if event.PairKey != 0 {
			c.count(c.row(event.PairKey, scope), event, OfCall|rolesOf(event))
		}
	}
}

func rolesOf(event *ledger.Event) Roles {
	switch {
	case event.CallKey == 0:
		return Mutual
	case event.FromLog:
		return MeetsSpans
	}
	return MeetsLogs
}

func (c *Index) row(key uint64, scope ledger.Scope) int {
	row, known := c.rowOf[key^uint64(scope)]
	if !known {
		row = len(c.key)
		c.rowOf[key^uint64(scope)] = row
		c.key, c.scope = append(c.key, key), append(c.scope, uint64(scope))
		c.retentionDays, c.events, c.roles = append(c.retentionDays, 0), append(c.events, 0), append(c.roles, 0)
	}
	return row
}

func (c *Index) count(row int, event *ledger.Event, roles Roles) {
	c.retentionDays[row] = max(c.retentionDays[row], event.RetentionDays)
	c.events[row]++
	c.roles[row] |= uint8(roles)
}

func (c *Index) stamp(receivedAt int64) {
	for range c.key {
		c.receivedAt.AppendRaw(proto.DateTime64(receivedAt))
	}
}
