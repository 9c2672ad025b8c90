package alertlog

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// windowStart is the end of firing before which an alert is no longer sent.
var windowStart = fmt.Sprintf("now64(3) - INTERVAL %d SECOND", int(ledger.DeliveryWindow.Seconds()))

// AlertMarks implements ledger.DeliveryLog.
func (b *Book) AlertMarks(ctx context.Context) (map[string]uint64, error) {
	marks := map[string]uint64{}
	var organizationID string
	var mark uint64
	query := "SELECT organization_id, sum(entry) FROM " + b.db.Table("alerts") + " WHERE received_at > now64(9) - INTERVAL 1 HOUR GROUP BY organization_id"
	return marks, b.db.Each(ctx, query, nil, []any{&organizationID, &mark}, func() error {
		marks[organizationID] = mark
		return nil
	})
}

// Parcels implements ledger.DeliveryLog.
func (b *Book) Parcels(ctx context.Context, organizationID, channel string, since time.Time) ([]ledger.Parcel, error) {
	alerts, err := b.read(ctx, organizationID,
		append(b.addressed(organizationID, channel, since, "done"), "ends_at > "+windowStart), sqltext.Conditions{"ends > " + windowStart}, 0)
	if err != nil || len(alerts) == 0 {
		return nil, err
	}
	ids := make([]string, len(alerts))
	for i, alert := range alerts {
		ids[i] = alert.ID
	}
	deliveries, err := b.deliveries(ctx, sqltext.Conditions{ofChannel(organizationID, channel)}, ids)
	byAlert := map[string]ledger.Delivery{}
	for _, delivery := range deliveries {
		byAlert[delivery.AlertID] = delivery
	}
	var parcels []ledger.Parcel
	for _, alert := range slices.Backward(alerts) {
		if delivery := byAlert[alert.ID]; !delivery.Done {
			delivery.AlertID, delivery.Channel = alert.ID, channel
			parcels = append(parcels, ledger.Parcel{Alert: alert, Delivery: delivery})
		}
	}
	return parcels, err
}

// addressed selects the rows of alerts for a channel, but those with a delivery that meets a condition.
func (b *Book) addressed(organizationID, channel string, since time.Time, unless string) sqltext.Conditions {
	return sqltext.Conditions{
		"has(channels, " + sqltext.Text(channel) + ")", "received_at >= " + sqltext.Instant(since.UnixNano()),
		fmt.Sprintf("id GLOBAL NOT IN (SELECT alert_id FROM %s WHERE %s AND %s)", b.db.Table("alert_deliveries"), ofChannel(organizationID, channel), unless),
	}
}

func ofChannel(organizationID, channel string) string {
	return "organization_id = " + sqltext.Text(organizationID) + " AND channel = " + sqltext.Text(channel)
}

// RecordDeliveries implements ledger.DeliveryLog.
func (b *Book) RecordDeliveries(ctx context.Context, organizationID string, deliveries []ledger.Delivery) error {
	rows := make([][]any, len(deliveries))
	for i, d := range deliveries {
		rows[i] = []any{organizationID, d.Channel, d.AlertID, d.Attempts, stored(d.TriedAt), stored(d.DeliveredAt), stored(d.NextAt), d.Failure, d.Done}
	}
	return b.db.InsertRows(ctx, "alert_deliveries", rows)
}

// Deliveries implements ledger.DeliveryLog.
func (b *Book) Deliveries(ctx context.Context, organizationID string, alertIDs []string) ([]ledger.Delivery, error) {
	return b.deliveries(ctx, sqltext.Conditions{"organization_id = " + sqltext.Text(organizationID)}, alertIDs)
}

func (b *Book) deliveries(ctx context.Context, where sqltext.Conditions, alertIDs []string) (deliveries []ledger.Delivery, err error) {
	var d ledger.Delivery
	targets := []any{&d.Channel, &d.AlertID, &d.Attempts, &d.TriedAt, &d.DeliveredAt, &d.NextAt, &d.Failure, &d.Done}
	for chunk := range slices.Chunk(alertIDs, idsPerQuery) {
		query := fmt.Sprintf(`SELECT channel, alert_id, attempts, tried_at, delivered_at, next_at, failure, done FROM %s
			WHERE %s AND alert_id IN %s ORDER BY done DESC, attempts DESC LIMIT 1 BY channel, alert_id`, b.db.Table("alert_deliveries"), where, texts(chunk))
		if err := b.db.Each(ctx, query, nil, targets, func() error {
			d.DeliveredAt, d.NextAt = loaded(d.DeliveredAt), loaded(d.NextAt)
			deliveries = append(deliveries, d)
			return nil
		}); err != nil {
			return nil, err
		}
	}
	return deliveries, nil
}

// ChannelState implements ledger.DeliveryLog.
func (b *Book) ChannelState(ctx context.Context, organizationID, channel string, since time.Time) (state ledger.ChannelState, err error) {
	query := fmt.Sprintf(`SELECT max(tried_at), argMax(failure, tried_at), greatest(maxIf(tried_at, failure = ''), max(delivered_at)) FROM %s WHERE %s AND tried_at >= %s`,
		b.db.Table("alert_deliveries"), ofChannel(organizationID, channel), sqltext.EventInstant(since.UnixMilli()))
	if err := b.db.QueryRow(ctx, query, nil, &state.TriedAt, &state.Failure, &state.DeliveredAt); err != nil {
		return state, err
	}
	state.TriedAt, state.DeliveredAt = loaded(state.TriedAt), loaded(state.DeliveredAt)
	undelivered := b.selection(organizationID, b.addressed(organizationID, channel, since, "delivered_at > 0"), nil)
	query = fmt.Sprintf("SELECT countIf(ends > %[1]s), countIf(ends <= %[1]s) FROM %[2]s", windowStart, undelivered)
	return state, b.db.QueryRow(ctx, query, nil, &state.Waiting, &state.GivenUp)
}

// stored puts the epoch for the zero time, and loaded undoes that.
func stored(t time.Time) time.Time { return time.UnixMilli(max(t.UnixMilli(), 0)) }

func loaded(t time.Time) time.Time {
	if t.UnixMilli() == 0 {
		return time.Time{}
	}
	return t
}
