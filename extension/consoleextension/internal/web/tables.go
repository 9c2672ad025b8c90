package web

import (
	"cmp"
	"slices"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/registry"
)

// Rows of a table of spend, before and after someone asks for more.
const (
	shortTable = 8
	longTable  = 1000
)

// A spendTable is the largest rows of a breakdown, and the sum of the others.
type spendTable struct {
	Name, Heading, Download, Explore string
	Rows                             []spendRow
	Total, Rest                      api.Totals
	RestCount                        int
	// NotModels sums the tools and other spans that the table of models does not list.
	NotModels api.Totals
	// More leads to the long form of the table.
	More string
	// Hint stands in place of a table that has nothing to tell apart, and Setup leads to where that is mended.
	Hint, Setup string
}

type spendRow struct {
	api.Row
	Narrowed string
	// Share is the row's part of the table's spend, from 0 to 1, and Bar the percentage of the largest row's.
	Share, Bar float64
}

func (d dashboard) UserTable() spendTable { return d.table("user", "User", d.ByUser) }

func (d dashboard) TeamTable() spendTable {
	table := d.table("team", "Team", d.ByTeam)
	if len(d.ByTeam) == 0 && d.Current.Events > 0 {
		table.Hint = "Nobody is in a team yet."
		if d.Admin {
			table.Setup = d.Link(peoplePath)
		}
	}
	return table
}

func (d dashboard) CustomerTable() spendTable {
	table := d.table("customer", "Customer", d.ByCustomer)
	if len(d.ByCustomer) == 1 && d.ByCustomer[0].Key == api.NoCustomer {
		table.Rows, table.Hint = nil, "None of these events names a customer."
	}
	return table
}

func (d dashboard) ModelTable() spendTable {
	called, rest := api.CalledModels(d.ByModel)
	table := d.table("model", "Model", called)
	table.NotModels = rest
	return table
}

func (d dashboard) table(name, heading string, rows []api.Row) spendTable {
	table := spendTable{Name: name, Heading: heading, Download: d.Download(name + "s"), Explore: d.At(explorePath, "by", name), Total: d.Current}
	shown := longTable
	if d.own.Get("all") != name && len(rows) > shortTable+2 {
		shown, table.More = shortTable, d.With("all", name)+"#by-"+name
	}
	// Among rows without spend, the unpriced ones matter most.
	rows = slices.Clone(rows)
	slices.SortStableFunc(rows, func(a, b api.Row) int {
		return cmp.Or(b.Spend().Cmp(a.Spend().Decimal), cmp.Compare(b.UnpricedEvents, a.UnpricedEvents))
	})
	for at, row := range rows {
		// Spend that nobody answers for is never folded away.
		if at >= shown && row.Key != api.Unattributed {
			table.Rest.Add(row.Totals)
			table.RestCount++
			continue
		}
		table.Rows = append(table.Rows, spendRow{row, d.Narrowed(name, row.Key), share(row.Spend(), d.Current.Spend()), 100 * share(row.Spend(), rows[0].Spend())})
	}
	return table
}

func share(part, all api.USD) float64 {
	if all.IsZero() {
		return 0
	}
	return part.InexactFloat64() / all.InexactFloat64()
}

// sourceHealth is a source's state now, and its totals in the period.
type sourceHealth struct {
	api.Source
	api.Totals
}

// Health lists the sources that the filters leave, the silent ones too.
func (d dashboard) Health() []sourceHealth {
	filter := d.Filters.Filter
	if filter.Origin == attr.OriginApp || filter.Project != "" && filter.Project != api.AllSources {
		return nil
	}
	totals := map[string]api.Totals{}
	for _, row := range d.BySource {
		totals[row.ID] = row.Totals
	}
	var strip []sourceHealth
	for _, source := range d.Filters.sources {
		gone := source.Status == string(registry.Archived) && totals[source.ID].Events == 0
		if !gone && (filter.Source == "" || filter.Source == source.ID) {
			strip = append(strip, sourceHealth{source, totals[source.ID]})
		}
	}
	return strip
}

// Rejected adds up rejections of every cause.
func (frame) Rejected(rejections []api.Rejection) (count uint64) {
	for _, rejection := range rejections {
		count += rejection.Count
	}
	return count
}
