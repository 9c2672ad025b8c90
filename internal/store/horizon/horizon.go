// Package horizon finds the time of receipt, in Unix nanoseconds, at or before which no more rows can appear.
// It is read off ClickHouse's list of running queries, so it holds across collectors and their crashes.
// It is never past the last stored row, and writers never go back behind that row, so it holds if the clock steps back.
package horizon

import (
	"context"
	"fmt"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"

	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/schema"
)

// Reading is the state of the trail at one moment.
type Reading struct {
	Horizon int64
	// Latest is the time of the last stored row, and Now ClickHouse's clock.
	Latest, Now int64
	// Clear is the time by the clock before which nothing is under way.
	Clear int64
	// mayLag is set where Latest may come from a replica that lacks some rows.
	mayLag bool
}

// Covers reports whether a horizon that was reached with r holds all that had been acknowledged by an earlier reading.
func (r Reading) Covers(earlier Reading, reached int64) bool {
	return reached >= earlier.Latest && (!r.mayLag || r.Clear >= earlier.Now && reached >= r.Horizon)
}

// Finder reads the horizon. It is not safe for concurrent use.
type Finder struct {
	db *conn.Conn

	// While the stored rows are ahead of the clock, its time says nothing, and the horizon goes by durations
	// alone: the last row as of some moment is a horizon once every insert that was then open has ended.
	behindSince, candidateAt time.Time
	candidate, confirmed     int64
}

// NewFinder returns a Finder.
func NewFinder(db *conn.Conn) *Finder { return &Finder{db: db} }

// Read asks ClickHouse.
func (f *Finder) Read(ctx context.Context) (Reading, error) {
	if f.db.Replicates() {
		// A replica that is down runs no insert, and the quorum has what it acknowledged.
		ctx = clickhouse.Context(ctx, clickhouse.WithSettings(clickhouse.Settings{"skip_unavailable_shards": 1}))
	}
	r, asked := Reading{mayLag: f.db.Replicates()}, time.Now()
	if err := f.db.QueryRow(ctx, Query(f.db.Target), []any{f.db.TrailPrefix()}, &r.Clear, &r.Now, &r.Latest); err != nil {
		return Reading{}, err
	}
	r.Horizon = min(r.Clear, r.Latest)
	if r.Latest <= r.Now {
		*f = Finder{db: f.db}
		return r, nil
	}

	if f.behindSince.IsZero() {
		f.behindSince = time.Now()
	}
	if !f.candidateAt.IsZero() && asked.Sub(f.candidateAt) > time.Duration(r.Now-r.Clear) {
		f.confirmed, f.candidateAt = f.candidate, time.Time{}
	}
	// By then every writer has read the clock again, and knows that it is behind.
	if f.candidateAt.IsZero() && asked.Sub(f.behindSince) > conn.ClockLife {
		f.candidate, f.candidateAt = r.Latest, time.Now()
	}
	r.Horizon = max(r.Horizon, min(f.confirmed, r.Latest))
	return r, nil
}

// Query is what Read asks. Its one argument is the connection's TrailPrefix.
func Query(target schema.Target) string {
	// The initiator's clock is read before any node's list, and is the same constant on all of them.
	const now = "toUnixTimestamp64Nano(now64(9))"
	// A shard's part of an insert whose initiator is gone may carry any time, so it holds the horizon still.
	holds := fmt.Sprintf(`
		SELECT if(max(is_initial_query), toInt64(max(elapsed) * 1e9) + 1000000, toInt64(%d)) AS hold
		FROM %s WHERE startsWith(initial_query_id, ?) GROUP BY initial_query_id`,
		time.Hour, everywhere(target, "system.processes"))
	if target.Replicates() {
		holds += " UNION ALL " + replicaHolds(target)
	}
	return fmt.Sprintf("SELECT %[1]s - max(hold) - %[2]d, %[1]s, %[3]s FROM (%[4]s)", now, clockMargin(target.Layout), conn.LatestReceipt(target), holds)
}
