// Package seals tells which events the history stands for. A seal is the record that a stretch of one class's receipts
// has been summed into it. Whoever goes by one reading of the seals counts each event once, as an event or in the history.
package seals

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/tenancy"
)

const (
	// Grace is how long events stay after their seal can be seen. A read that takes less need not look at the seals again.
	Grace = 3 * time.Second
	// replicaDelay is how long a seal is passed over, so that every replica that is read has its rows.
	replicaDelay = 10 * time.Second
)

// Marks is one reading of the seals. Its times are in Unix nanoseconds.
type Marks struct {
	// UpTo is, for the days of each class, the time of receipt up to which its events are sealed.
	UpTo map[uint16]int64
	// Horizon is how far settlement had come at the last seal.
	Horizon int64
	// Now is ClickHouse's time.
	Now int64
}

// Read returns the marks that a reader goes by.
func Read(ctx context.Context, db *conn.Conn) (Marks, error) { return read(ctx, db, delay(db)) }

// ReadRipe returns the marks behind which no reader needs the events.
func ReadRipe(ctx context.Context, db *conn.Conn) (Marks, error) {
	return read(ctx, db, delay(db)+Grace)
}

// ReadLatest returns the marks that the next seal goes on from.
func ReadLatest(ctx context.Context, db *conn.Conn) (Marks, error) { return read(ctx, db, 0) }

func delay(db *conn.Conn) time.Duration {
	if db.Replicates() {
		return replicaDelay
	}
	return 0
}

func read(ctx context.Context, db *conn.Conn, age time.Duration) (Marks, error) {
	marks := Marks{UpTo: map[uint16]int64{}}
	var classes []uint16
	var ends []int64
	// A seal from the future was written before the clock stepped back, and its events may be gone.
	query := fmt.Sprintf(`WITH maxMap([retention_days], [toUnixTimestamp64Nano(received_at)]) AS ends
		SELECT ends.1, ends.2, max(horizon), toUnixTimestamp64Nano(now64(9)) FROM %s
		WHERE written_at <= now64(3) - toIntervalMillisecond(%d) OR written_at > now64(3)`, db.Table("seals"), age.Milliseconds())
	err := db.QueryRow(ctx, query, nil, &classes, &ends, &marks.Horizon, &marks.Now)
	for i, class := range classes {
		marks.UpTo[class] = ends[i]
	}
	return marks, err
}

// Any reports whether anything is sealed.
func (m Marks) Any() bool { return len(m.UpTo) > 0 }

// Sealed is the condition on the rows that are behind the marks, in any table that has a class and a time of receipt.
func (m Marks) Sealed() string {
	classes := []string{"false"}
	for _, class := range tenancy.RetentionClasses {
		if upTo, ok := m.UpTo[class.Days()]; ok {
			classes = append(classes, fmt.Sprintf("retention_days = %d AND received_at <= %s", class.Days(), sqltext.Instant(upTo)))
		}
	}
	return "(" + strings.Join(classes, " OR ") + ")"
}

// Unsealed is the condition on the others.
func (m Marks) Unsealed() string { return "NOT " + m.Sealed() }

// Standing is a query of the seals that count, as of the marks.
func (m Marks) Standing(db *conn.Conn) string {
	return fmt.Sprintf("SELECT argMin(seal, (written_at, seal)) FROM %s WHERE %s GROUP BY retention_days, received_after", db.Table("seals"), m.Sealed())
}
