// Package alertlog stores alerts, how their delivery stands, and the secrets of the channels that they go to.
package alertlog

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// These keep a statement far below ClickHouse's limits on its size.
const (
	rowsPerInsert = 200
	idsPerQuery   = 10_000
)

// Book implements ledger.AlertLog, ledger.DeliveryLog and ledger.ChannelSecrets.
type Book struct {
	db *conn.Conn
}

// New returns a Book.
func New(db *conn.Conn) *Book { return &Book{db} }

// AppendAlerts implements ledger.AlertLog.
func (b *Book) AppendAlerts(ctx context.Context, alerts []ledger.Alert) (err error) {
	rows := make([]row, len(alerts))
	for i, alert := range alerts {
		if rows[i], err = rowOf(alert); err != nil {
			return fmt.Errorf("alert %s: %w", alert.ID, err)
		}
	}
	return b.append(ctx, rows)
}

// ResolveAlerts implements ledger.AlertLog.
func (b *Book) ResolveAlerts(ctx context.Context, organizationID string, ids []string) error {
	rows := make([]row, len(ids))
	for i, id := range ids {
		rows[i] = row{organizationID: organizationID, id: id, resolves: true, endsAt: time.Now()}
	}
	return b.append(ctx, rows)
}

func (b *Book) append(ctx context.Context, rows []row) error {
	for chunk := range slices.Chunk(rows, rowsPerInsert) {
		// The rows share a time of receipt, so their entries keep their order.
		tuples, first := make([]string, len(chunk)), rand.Uint64()>>1
		for i := range chunk {
			tuples[i] = chunk[i].tuple(first + uint64(i))
		}
		if err := b.db.AppendToTrail(ctx, "alerts", "untuple(alert) FROM (SELECT arrayJoin(["+strings.Join(tuples, ",")+"]) AS alert)"); err != nil {
			return err
		}
	}
	return nil
}

// RaisedAlerts implements ledger.AlertLog.
func (b *Book) RaisedAlerts(ctx context.Context, organizationID string, ids []string) (raised []string, err error) {
	var id string
	for chunk := range slices.Chunk(ids, idsPerQuery) {
		query := fmt.Sprintf("SELECT DISTINCT id FROM %s WHERE organization_id = %s AND NOT resolves AND id IN %s",
			b.db.Table("alerts"), sqltext.Text(organizationID), texts(chunk))
		if err := b.db.Each(ctx, query, nil, []any{&id}, func() error {
			raised = append(raised, id)
			return nil
		}); err != nil {
			return nil, err
		}
	}
	return raised, nil
}

// Alerts implements ledger.AlertLog.
func (b *Book) Alerts(ctx context.Context, query ledger.AlertQuery) ([]ledger.Alert, error) {
	candidates := sqltext.Conditions{}.Equal("rule_id", query.RuleID).Equal("kind", string(query.Kind))
	var chosen sqltext.Conditions
	if len(query.IDs) > 0 {
		candidates = append(candidates, "id IN "+texts(query.IDs))
	}
	if after := query.After; after != (ledger.Position{}) {
		candidates = append(candidates, "received_at >= "+sqltext.Instant(after.ReceivedAt))
		chosen = append(chosen, fmt.Sprintf("raised > (%d, %d)", after.ReceivedAt, after.Entry))
	}
	if before := query.Before; before != (ledger.Position{}) {
		candidates = append(candidates, "received_at <= "+sqltext.Instant(before.ReceivedAt))
		chosen = append(chosen, fmt.Sprintf("raised < (%d, %d)", before.ReceivedAt, before.Entry))
	}
	if query.OnlyFiring {
		candidates, chosen = append(candidates, "ends_at > now64(3)"), append(chosen, "ends > now64(3)")
	}
	return b.read(ctx, query.OrganizationID, candidates, chosen, query.Limit)
}

// selection is the FROM and WHERE of the alerts of which some row is a candidate, and whose position `raised` and end of firing `ends` are chosen.
func (b *Book) selection(organizationID string, candidates, chosen sqltext.Conditions) string {
	own := "organization_id = " + sqltext.Text(organizationID)
	return fmt.Sprintf(`(
		SELECT id, minIf((%[1]s), NOT resolves) AS raised,
			argMinIf((toString(kind), rule_id, channels, dimensions, names, link, body, ends_at), (%[1]s), NOT resolves) AS first,
			if(max(resolves), least(first.8, minIf(ends_at, resolves)), first.8) AS ends
		FROM %[2]s WHERE %[3]s AND id GLOBAL IN (SELECT id FROM %[2]s WHERE %[4]s) GROUP BY id
	) WHERE %[5]s`,
		sqltext.PositionColumns, b.db.Table("alerts"), own, append(candidates, own, "NOT resolves"),
		append(chosen, fmt.Sprintf("raised.1 > toUnixTimestamp64Nano(now64(9)) - %d", ledger.AlertLife)))
}

// read returns a selection, newest first.
func (b *Book) read(ctx context.Context, organizationID string, candidates, chosen sqltext.Conditions, limit int) (alerts []ledger.Alert, err error) {
	query := "SELECT raised.1, raised.2, id, ends, first.1, first.2, first.3, first.4, first.5, first.6, first.7 FROM " +
		b.selection(organizationID, candidates, chosen) + " ORDER BY raised DESC"
	if limit > 0 {
		query += fmt.Sprintf(" LIMIT %d", limit)
	}
	r := row{organizationID: organizationID}
	targets := []any{&r.position.ReceivedAt, &r.position.Entry, &r.id, &r.endsAt, &r.kind, &r.ruleID, &r.channels, &r.dimensions, &r.names, &r.link, &r.body}
	err = b.db.Each(ctx, query, nil, targets, func() error {
		alert, err := r.alert()
		alerts = append(alerts, alert)
		return err
	})
	return alerts, err
}
