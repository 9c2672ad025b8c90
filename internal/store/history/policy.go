package history

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

const day = int64(24 * time.Hour)

func startOfDay(unixNanos int64) int64 { return unixNanos - unixNanos%day }

// keptFrom is the earliest time of receipt whose totals a history of so many days still has.
func keptFrom(days int, now int64) int64 { return max(startOfDay(now)-int64(days)*day, 0) }

// policies is by organization. One that is not listed keeps everything, by the days of UTC.
type policies map[string]ledger.HistoryPolicy

// grouped lists, for each value that some policies have, the condition that selects their organizations.
func grouped[K comparable](p policies, valueOf func(ledger.HistoryPolicy) K) map[K]string {
	ids := map[K][]string{}
	for _, id := range slices.Sorted(maps.Keys(p)) {
		value := valueOf(p[id])
		ids[value] = append(ids[value], sqltext.Text(id))
	}
	conditions := map[K]string{}
	for value, list := range ids {
		conditions[value] = "organization_id IN (" + strings.Join(list, ", ") + ")"
	}
	return conditions
}

// inZone is an expression that has, for each row, the value of another in the time zone of the row's organization.
func (p policies) inZone(expression func(zone string) string) string {
	whole := expression("'UTC'")
	for zone, organizations := range grouped(p, func(policy ledger.HistoryPolicy) string { return policy.Zone.String() }) {
		if zone != "UTC" {
			whole = fmt.Sprintf("if(%s, %s, %s)", organizations, expression(sqltext.Text(zone)), whole)
		}
	}
	return whole
}

// tooOld is the condition on the rows whose organizations no longer keep what was received then.
func (p policies) tooOld(now int64) string {
	cases := []string{"false"}
	for days, organizations := range grouped(p, func(policy ledger.HistoryPolicy) int { return policy.Days }) {
		cases = append(cases, organizations+" AND received_at < "+sqltext.Instant(keptFrom(days, now)))
	}
	return "(" + strings.Join(cases, " OR ") + ")"
}

// setting is a policy as history_settings has it.
type setting struct {
	zone string
	days uint32
}

func (p policies) settings() map[string]setting {
	settings := map[string]setting{}
	for id, policy := range p {
		settings[id] = setting{policy.Zone.String(), uint32(policy.Days)}
	}
	return settings
}

// publish copies the policies that have changed to where the SQL view reads them.
func (p policies) publish(ctx context.Context, db *conn.Conn) error {
	due := p.settings()
	var id string
	var stored setting
	var writtenAt, latest int64
	query := "SELECT organization_id, argMax(time_zone, written_at), argMax(history_days, written_at), toUnixTimestamp64Nano(max(written_at)) FROM " +
		db.Table("history_settings") + " GROUP BY organization_id"
	err := db.Each(ctx, query, nil, []any{&id, &stored.zone, &stored.days, &writtenAt}, func() error {
		if latest = max(latest, writtenAt); due[id] == stored {
			delete(due, id)
		}
		return nil
	})
	if err != nil {
		return err
	}
	var rows [][]any
	for id, s := range due {
		rows = append(rows, []any{id, s.zone, s.days, time.Unix(0, max(time.Now().UnixNano(), latest+1))})
	}
	return db.InsertRows(ctx, "history_settings", rows)
}
