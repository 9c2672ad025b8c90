package history

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/backlog"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/seals"
	"github.com/spanledger/spanledger/internal/store/settle"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
	"github.com/spanledger/spanledger/internal/store/verdict"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// stretch is the events of one class that were received in one day of UTC.
// It ends with the last of them, so that a clock which comes back from the future stores nothing behind a seal.
type stretch struct {
	class uint16
	summary.Slice
}

func (s stretch) condition() string {
	return fmt.Sprintf("retention_days = %d AND %s", s.class, s.Condition())
}

// dueBefore is the time before which a class's days of receipt have wholly expired.
func dueBefore(class uint16, now int64) int64 { return keptFrom(int(class), now) }

// oldestDue returns, for each class that has any, the time of receipt of its first event that is past the marks and due.
func oldestDue(ctx context.Context, db *conn.Conn, marks seals.Marks) (map[uint16]int64, error) {
	var due []string
	for _, class := range tenancy.RetentionClasses {
		due = append(due, fmt.Sprintf("retention_days = %d AND %s", class.Days(), sqltext.ReceivedBetween(marks.UpTo[class.Days()], dueBefore(class.Days(), marks.Now)-1)))
	}
	oldest := map[uint16]int64{}
	var class uint16
	var first int64
	query := fmt.Sprintf("SELECT retention_days, toUnixTimestamp64Nano(min(received_at)) FROM %s WHERE %s GROUP BY retention_days",
		db.Table("event_store"), strings.Join(due, " OR "))
	return oldest, db.Each(ctx, query, nil, []any{&class, &first}, func() error {
		oldest[class] = first
		return nil
	})
}

func (k *Keeper) sealAll(ctx context.Context) error {
	for progress := true; progress; {
		marks, err := seals.ReadLatest(ctx, k.db)
		if err != nil {
			return err
		}
		oldest, err := oldestDue(ctx, k.db, marks)
		if err != nil {
			return err
		}
		progress = false
		for class, first := range oldest {
			a := attempt{db: k.db, stretch: stretch{class, summary.Slice{After: marks.UpTo[class], UpTo: startOfDay(first) + day - 1}}, now: marks.Now}
			// Half the range leaves room to number the rows from it, and 0 is taken.
			a.seal = rand.Uint64()>>1 + 1
			if a.policies, err = k.currentPolicies(ctx); err != nil {
				return err
			}
			sealed, err := a.run(ctx)
			if err != nil {
				return fmt.Errorf("seal the events received on %s: %w", time.Unix(0, first).UTC().Format(time.DateOnly), err)
			}
			progress = progress || sealed
		}
	}
	return nil
}

// attempt is one try at sealing a stretch.
type attempt struct {
	db *conn.Conn
	stretch
	seal     uint64
	policies policies
	now      int64
}

// run reports false where the stretch has to wait, or has been sealed by another.
func (a *attempt) run(ctx context.Context) (sealed bool, err error) {
	checkpoint, err := settle.ReadCheckpoint(ctx, a.db)
	if err != nil || checkpoint.Horizon <= a.After {
		return false, err
	}
	before, err := a.survey(ctx)
	if err != nil || before.last == 0 || checkpoint.Horizon < before.last {
		return false, err
	}
	a.UpTo = before.last
	if waits, err := a.waitsInBacklog(ctx); err != nil || waits {
		return false, err
	}
	// expired_days comes first, as it is where an abandoned attempt is looked for.
	for _, insert := range []string{a.insertDays(), a.insertTotals(), a.insertKeys()} {
		if err := a.db.Exec(ctx, insert); err != nil {
			return false, err
		}
	}
	// An erasure or a late span may have changed the events meanwhile.
	after, err := a.survey(ctx)
	if err != nil {
		return false, err
	}
	marks, err := seals.ReadLatest(ctx, a.db)
	if err != nil {
		return false, err
	}
	if after != before || marks.UpTo[a.class] != a.After {
		return false, dropAttempts(ctx, a.db, []uint64{a.seal})
	}
	return true, a.db.Exec(ctx, fmt.Sprintf("INSERT INTO %s SELECT %d, %s, %s, %d, %d, now64(3)",
		a.db.Table("seals"), a.class, sqltext.Instant(a.After), sqltext.Instant(a.UpTo), a.seal, checkpoint.Horizon))
}

// state tells whether a stretch's events have changed.
type state struct {
	last int64
	hash uint64
}

func (a *attempt) survey(ctx context.Context) (s state, err error) {
	query := fmt.Sprintf(`SELECT toUnixTimestamp64Nano(max(received_at)), sum(cityHash64(entry, version, erased, attributed_actor, customer, inherited_customer))
		FROM %s FINAL WHERE %s`, a.db.Table("event_store"), a.condition())
	return s, a.db.QueryRow(ctx, query, nil, &s.last, &s.hash)
}

// waitsInBacklog does not wait for the traces of today, of which a busy store always has some.
func (a *attempt) waitsInBacklog(ctx context.Context) (waits bool, err error) {
	query := fmt.Sprintf("SELECT toBool(count() > 0) FROM %s FINAL WHERE %s AND judged < %d AND (first_time < %d OR due < %d)",
		a.db.Table("backlog"), backlog.IsWaiting, a.UpTo, time.Unix(0, a.UpTo+day).UnixMilli(), a.now-day)
	return waits, a.db.QueryRow(ctx, query, nil, &waits)
}

// kept is the condition on the events whose totals are to be kept.
func (a *attempt) kept() string { return "NOT " + a.policies.tooOld(a.now) }

// from reads the events, each with its day. No event that was received in time is later than the stretch, so a
// row ends there, and a period that begins afterwards is known to have nothing of it.
func (a *attempt) from() (with, from string) {
	midnight := func(date string) string {
		return a.policies.inZone(func(zone string) string {
			return fmt.Sprintf("toUnixTimestamp64Milli(toDateTime64(%s, 3, %s))", date, zone)
		})
	}
	with = fmt.Sprintf(`WITH %s AS own_day, %s AS own_zone, greatest(%s, 0) AS own_start, %s AS day_end,
		if(%[5]s < %[6]d, least(day_end, %[6]d), day_end) AS own_end`,
		a.policies.inZone(func(zone string) string { return "toDate32(event_time, " + zone + ")" }),
		a.policies.inZone(func(zone string) string { return zone }),
		midnight("own_day"), midnight("own_day + 1"), summary.EventMillis, time.Unix(0, startOfDay(a.UpTo)+day).UnixMilli())
	return with, fmt.Sprintf("FROM %s FINAL WHERE %s AND NOT is_repeat", a.db.Table("event_store"), a.condition())
}

// Each statement is summed and numbered on one node, whatever the layout.
const onOneNode = "SETTINGS parallel_distributed_insert_select = 0"

func (a *attempt) insertDays() string {
	with, from := a.from()
	return fmt.Sprintf(`INSERT INTO %s (organization_id, project_id, source_id, starts_at, ends_at, kept_events, retention_days, received_at, seal) %s
		%s SELECT organization_id, project_id, source_id, own_start, own_end, countIf(%s), %d, %s, %d
		%s GROUP BY organization_id, project_id, source_id, own_start, own_end`,
		a.db.Table("expired_days"), onOneNode, with, a.kept(), a.class, sqltext.Instant(a.UpTo), a.seal, from)
}

func (a *attempt) insertTotals() string {
	// A trace that could not be judged in full is named only while it is stored. Afterwards its calls are doubted.
	flawed := fmt.Sprintf("(SELECT bitXor(key, scope) FROM %s FINAL WHERE %s)", a.db.Table("backlog"), backlog.IsFlawed)
	doubt := fmt.Sprintf("if(open_doubt = '' AND counts_as = %d AND (%s GLOBAL IN %[3]s OR bitXor(pair_key, %s) GLOBAL IN %[3]s), '%[5]s', open_doubt)",
		ledger.ModelCall, related.StrandID, flawed, sqltext.Scope, ledger.CostTwice)
	var columns, selected, keys []string
	for i, dimension := range [][2]string{
		{"organization_id", "organization_id"}, {"starts_at", "own_start"}, {"ends_at", "own_end"}, {"day", "own_day"}, {"time_zone", "own_zone"},
		{"project_id", "project_id"}, {"source_id", "source_id"}, {"attributed_actor", sqltext.Person("attributed_actor")},
		{"call_kind", "call_kind"}, {"target", "target"}, {"provider", "provider"}, {"service", "service"},
		{"customer", "if(inherited_customer != '', inherited_customer, " + sqltext.Person("customer") + ")"}, {"tags", "tags"},
		{"open_doubt", "own_doubt"}, {"sender", "if(own_doubt = '', '', sender)"},
	} {
		key := fmt.Sprint("key", i)
		columns, selected, keys = append(columns, dimension[0]), append(selected, dimension[1]+" AS "+key), append(keys, key)
	}
	for i, term := range summary.Terms() {
		columns, selected = append(columns, summary.Arrays[i]), append(selected, fmt.Sprintf("sum(%s) AS total%d", term, i))
	}
	with, from := a.from()
	return fmt.Sprintf(`INSERT INTO %s (%s, received_at, seal, entry) %s
		SELECT *, %s, %[5]d, %[5]d + rowNumberInAllBlocks() FROM (%s, %s AS own_doubt SELECT %s %s AND %s GROUP BY %s ORDER BY %s)`,
		a.db.Table("history"), strings.Join(columns, ", "), onOneNode, sqltext.Instant(a.UpTo), a.seal,
		with, doubt, strings.Join(selected, ", "), from, a.kept(), strings.Join(keys, ", "), strings.Join(keys[:10], ", "))
}

func (a *attempt) insertKeys() string {
	_, from := a.from()
	return fmt.Sprintf(`INSERT INTO %s (key, retention_days, received_at, written_on) %s
		SELECT DISTINCT arrayJoin(%s), %d, %s, toDate(now('UTC')) %s AND %s`,
		a.db.Table("expired_keys"), onOneNode, verdict.RememberedKeys, a.class, sqltext.Instant(a.UpTo), from, a.kept())
}
