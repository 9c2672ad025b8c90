package service

import (
	"context"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
)

// MaxGaugeRows bounds the combinations of project, source, team and model that an organization has series for.
const MaxGaugeRows = 1_000

// Gauges is the month so far, for a monitoring system.
type Gauges struct {
	MonthStart time.Time
	// Rows add up to the month's total. If Folded is not 0, the last sums that many with little spend.
	Rows   []GaugeRow
	Folded uint64
	// Doubted counts the events whose figures may not be what was billed.
	Doubted uint64
	api.Standing
	// Sources are those that are not archived.
	Sources []GaugeSource
}

// GaugeRow has the keys that a report of spend would give.
type GaugeRow struct {
	Project, Source, Team, Model string
	api.Totals
}

// GaugeSource is a source under the name that rows have for it.
type GaugeSource struct {
	Key string
	api.Source
}

// Gauges reads the month that it is in the organization's time zone.
func (o *Org) Gauges(ctx context.Context) (Gauges, error) {
	filter, err := o.resolve(ctx, api.Filter{Month: time.Now().In(o.settings().TimeZone).Format(ledger.MonthLayout)})
	if err != nil {
		return Gauges{}, err
	}
	by := []ledger.Dimension{ledger.ByProject, ledger.BySource, ledger.ByTeam, ledger.ByModel}
	breakdown, err := o.reader().Breakdown(ctx, ledger.BreakdownQuery{Filter: filter, By: by, Limit: MaxGaugeRows})
	if err != nil {
		return Gauges{}, err
	}
	names := o.names()
	gauges := Gauges{MonthStart: filter.Since, Folded: breakdown.LeftOutRows, Standing: names.standing(breakdown.Standing)}
	gauges.Rows = convert(breakdown.Rows, func(row ledger.Row) GaugeRow {
		keys := row.Keys()
		return GaugeRow{names.key(by[0], keys[0]), names.key(by[1], keys[1]), names.key(by[2], keys[2]), names.key(by[3], keys[3]), row.Totals}
	})
	if gauges.Folded > 0 {
		gauges.Rows = append(gauges.Rows, GaugeRow{api.Others, api.Others, api.Others, api.Others, breakdown.LeftOut})
	}
	for _, doubt := range breakdown.Doubts {
		gauges.Doubted += doubt.Events
	}
	sources, err := o.Sources(ctx, false)
	gauges.Sources = convert(sources, func(source api.Source) GaugeSource { return GaugeSource{names.key(ledger.BySource, source.ID), source} })
	return gauges, err
}
