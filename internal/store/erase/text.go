package erase

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/horizon"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/sharedtext"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/tenancy"
)

const (
	// poolsPerSweep bounds the pieces whose numbers are in memory at once.
	poolsPerSweep = 5_000
	secondsInDay  = 24 * 60 * 60
)

// closePools marks the pools of some spans, so that no writer uses them again and sweepText finds them.
// It comes before the spans are emptied, which takes their pools' ids from them.
func (er *Eraser) closePools(ctx context.Context, spans []ledger.Position) error {
	return er.closeListed(ctx, fmt.Sprintf("SELECT text_pool FROM %s WHERE %s AND notEmpty(text_pool)", er.db.Table("span_store"), sqltext.AtExactly(spans)))
}

// closeOrphans closes the pools with text whose span was never stored, since nothing tells whose that is. A write that
// fails is the last to add to its pools, so such text lies at the ends of lanes, past every run.
// A pool that is old enough to have lost spans to expiry would seem so too, and is left to expire.
func (er *Eraser) closeOrphans(ctx context.Context, organizationID string) error {
	own := "organization_id = " + sqltext.Text(organizationID)
	return er.closeListed(ctx, fmt.Sprintf(`SELECT pool FROM (
			SELECT pool, number + 1 AS end, true AS stored FROM %s WHERE %s AND NOT retired AND %s
			UNION ALL SELECT text_pool, run.first + run.count, false FROM %s ARRAY JOIN text_runs AS run WHERE %[2]s)
		GROUP BY pool, bitShiftRight(end, %[5]d) HAVING maxIf(end, stored) > maxIf(end, NOT stored)`,
		er.db.Table("text_store"), own, youngPool(), er.db.Table("span_store"), sharedtext.LaneShift))
}

// youngPool is the condition on text_store that no span of a pool has expired. Its id begins with its first span's time of receipt.
func youngPool() string {
	const made = "intDiv(reinterpretAsUInt64(reverse(substring(pool, 1, 8))), 1000000000)"
	var classes sqltext.Conditions
	for _, class := range tenancy.RetentionClasses {
		// A pool outlasts the retention of its class by a month at most, which tells its class.
		classes = append(classes, fmt.Sprintf("(toUnixTimestamp(expires_at) > %s + %d OR toUnixTimestamp(now()) < %[1]s + %[3]d)",
			made, (int(class.Days())+32)*secondsInDay, int(class.Days())*secondsInDay))
	}
	return classes.String()
}

// closeListed closes the pools that a query lists.
func (er *Eraser) closeListed(ctx context.Context, pools string) error {
	var pool, organizationID string
	var expiresAt time.Time
	var slot uint64
	// Each expiry is a partition, and an insert may have only so many.
	byExpiry := map[int64][][]any{}
	query := fmt.Sprintf("SELECT DISTINCT pool, organization_id, expires_at, slot FROM %s WHERE pool GLOBAL IN (%s)", er.db.Table("text_store"), pools)
	err := er.db.Each(ctx, query, nil, []any{&pool, &organizationID, &expiresAt, &slot}, func() error {
		byExpiry[expiresAt.Unix()] = append(byExpiry[expiresAt.Unix()], []any{pool, uint64(math.MaxUint64), organizationID, expiresAt, slot, true, ""})
		return nil
	})
	if err != nil {
		return err
	}
	for _, marks := range byExpiry {
		if err := er.db.InsertRows(ctx, "text_store", marks); err != nil {
			return err
		}
	}
	return nil
}

// sweepText empties the pieces of the organization's closed pools that no span needs.
// It goes by the pools and not by the spans: a run that was cut short here leaves no span to find.
func (er *Eraser) sweepText(ctx context.Context, organizationID string) error {
	if err := er.closeOrphans(ctx, organizationID); err != nil {
		return err
	}
	var pool string
	var closed []string
	query := fmt.Sprintf("SELECT DISTINCT pool FROM %s WHERE retired AND organization_id = %s", er.db.Table("text_store"), sqltext.Text(organizationID))
	err := er.db.Each(ctx, query, nil, []any{&pool}, func() error {
		closed = append(closed, pool)
		return nil
	})
	if err != nil || len(closed) == 0 {
		return err
	}
	// The first wait lets every replica have the marks, and the second ends the writes that looked before then.
	for range 2 {
		if err := er.outwaitWrites(ctx); err != nil {
			return err
		}
	}
	for pools := range slices.Chunk(closed, poolsPerSweep) {
		unneeded, err := er.unneededPieces(ctx, pools)
		if err != nil {
			return err
		}
		for some := range slices.Chunk(unneeded, er.perMutation()) {
			if err := er.update(ctx, "text_store", "text = '', retired = true WHERE (pool, number) IN ("+strings.Join(some, ",")+")"); err != nil {
				return err
			}
		}
	}
	return nil
}

// outwaitWrites returns once every write that is under way has ended. It goes by durations, as the clock may step.
func (er *Eraser) outwaitWrites(ctx context.Context) error {
	finder := horizon.NewFinder(er.db)
	for began := time.Now(); ; time.Sleep(time.Second / 10) {
		waited := time.Since(began)
		reading, err := finder.Read(ctx)
		if err != nil || time.Duration(reading.Now-reading.Clear) <= waited {
			return err
		}
		if waited > attributeTimeout {
			return conn.Unavailable(errors.New("a write that may need the same text has not ended"))
		}
	}
}

// unneededPieces returns (pool, number) literals.
func (er *Eraser) unneededPieces(ctx context.Context, pools []string) (literals []string, err error) {
	var pool string
	var numbers []uint64
	unneeded := map[string]map[uint64]bool{}
	among := " IN (" + sqltext.Pools(pools) + ")"
	query := "SELECT pool, groupArray(number) FROM " + er.db.Table("text_store") + " WHERE NOT retired AND pool" + among + " GROUP BY pool"
	err = er.db.Each(ctx, query, nil, []any{&pool, &numbers}, func() error {
		unneeded[pool] = make(map[uint64]bool, len(numbers))
		for _, number := range numbers {
			unneeded[pool][number] = true
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	var span rows.StoredText
	query = "SELECT " + rows.TextColumns + " FROM " + er.db.Table("span_store") + " WHERE text_pool" + among
	err = er.db.Each(ctx, query, nil, span.Targets(), func() error {
		left := unneeded[span.Pool]
		for number := range sharedtext.Numbers(span.Runs()) {
			delete(left, number)
		}
		return nil
	})
	for pool, numbers := range unneeded {
		for number := range numbers {
			literals = append(literals, fmt.Sprintf("(%s,%d)", sqltext.Text(pool), number))
		}
	}
	return literals, err
}
