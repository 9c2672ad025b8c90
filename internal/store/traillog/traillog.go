// Package traillog stores the audit trail's records that are neither spans nor changes to the registry.
package traillog

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

const table = "trail_log"

// Trail implements ledger.TrailLog.
type Trail struct {
	db *conn.Conn
}

// New returns a Trail.
func New(db *conn.Conn) *Trail { return &Trail{db} }

// AppendRecords implements ledger.TrailLog.
func (t *Trail) AppendRecords(ctx context.Context, records ...ledger.TrailRecord) error {
	if len(records) == 0 {
		return nil
	}
	tuples := make([]string, len(records))
	for i, r := range records {
		entry := rand.Uint64()
		if r.ID != "" {
			entry = entryOf(r.ID)
		}
		tuples[i] = fmt.Sprintf("(%d, %s, [%s], %s)", entry, texts(r.OrganizationID, string(r.Kind), r.ID, r.Actor), texts(r.Persons...), sqltext.Text(r.Body))
	}
	return t.db.AppendToTrail(ctx, table, fmt.Sprintf("untuple(arrayJoin(CAST([%s], '%s')))",
		strings.Join(tuples, ", "), "Array(Tuple(UInt64, String, String, String, String, Array(String), String))"))
}

// HasRecord implements ledger.TrailLog.
func (t *Trail) HasRecord(ctx context.Context, organizationID, id string, since time.Time) (found bool, err error) {
	err = t.db.QueryRow(ctx, fmt.Sprintf("SELECT toBool(count()) FROM %s WHERE organization_id = %s AND received_at >= %s AND entry = %d AND id = %s",
		t.db.Table(table), sqltext.Text(organizationID), sqltext.Instant(max(since.Unix(), 0)*int64(time.Second)), entryOf(id), sqltext.Text(id)), nil, &found)
	return found, err
}

// Records implements ledger.TrailLog.
func (t *Trail) Records(ctx context.Context, organizationIDs []string, after, through ledger.Position, limit int) ([]ledger.TrailRecord, ledger.Position, error) {
	if through.Compare(after) <= 0 {
		return nil, through, nil
	}
	own := "organization_id IN (" + texts(organizationIDs...) + ")"
	query := fmt.Sprintf(`SELECT toUnixTimestamp64Nano(received_at), entry, organization_id, kind, id, actor, persons, body FROM %s
		WHERE %s AND received_at > now() - toIntervalDay(%d)
			AND (received_at > %[4]s OR received_at = %[4]s AND entry > %[5]d) AND (received_at < %[6]s OR received_at = %[6]s AND entry <= %[7]d)
		ORDER BY received_at, entry LIMIT %[8]d`,
		t.db.Table(table), own, ledger.TrailRecordDays,
		sqltext.Instant(after.ReceivedAt), after.Entry, sqltext.Instant(through.ReceivedAt), through.Entry, limit)
	var records []ledger.TrailRecord
	var r ledger.TrailRecord
	var kind string
	targets := []any{&r.Position.ReceivedAt, &r.Position.Entry, &r.OrganizationID, &kind, &r.ID, &r.Actor, &r.Persons, &r.Body}
	err := t.db.Each(ctx, query, nil, targets, func() error {
		r.Kind = ledger.TrailKind(kind)
		records, r = append(records, r), ledger.TrailRecord{}
		return nil
	})
	if err != nil || len(records) == 0 {
		return nil, through, err
	}
	if len(records) == limit {
		through = records[limit-1].Position
	}
	records, err = t.withoutRepeats(ctx, own, records)
	return records, through, err
}

// withoutRepeats keeps the first record of each id, which may lie before the page.
func (t *Trail) withoutRepeats(ctx context.Context, own string, records []ledger.TrailRecord) ([]ledger.TrailRecord, error) {
	var entries []uint64
	for _, r := range records {
		if r.ID != "" {
			entries = append(entries, r.Position.Entry)
		}
	}
	if len(entries) == 0 {
		return records, nil
	}
	type identity struct{ organizationID, id string }
	firstAt := map[identity]int64{}
	var key identity
	var at int64
	query := fmt.Sprintf("SELECT organization_id, id, toUnixTimestamp64Nano(min(received_at)) FROM %s WHERE %s AND received_at <= %s AND entry IN (%s) GROUP BY organization_id, id",
		t.db.Table(table), own, sqltext.Instant(records[len(records)-1].Position.ReceivedAt), sqltext.Numbers(entries))
	err := t.db.Each(ctx, query, nil, []any{&key.organizationID, &key.id, &at}, func() error {
		firstAt[key] = at
		return nil
	})
	records = slices.DeleteFunc(records, func(r ledger.TrailRecord) bool {
		first, known := firstAt[identity{r.OrganizationID, r.ID}]
		return r.ID != "" && known && first < r.Position.ReceivedAt
	})
	// One insert may hold a record twice.
	return slices.CompactFunc(records, func(a, b ledger.TrailRecord) bool { return a.Position == b.Position }), err
}

func entryOf(id string) uint64 { return xxhash.Sum64String(id) }

func texts(values ...string) string {
	literals := make([]string, len(values))
	for i, value := range values {
		literals[i] = sqltext.Text(value)
	}
	return strings.Join(literals, ", ")
}
