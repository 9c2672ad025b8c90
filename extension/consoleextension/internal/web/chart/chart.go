// Package chart lays out spend over time as stacked bars. Every coordinate is a
// percentage of the plot, so the SVG fits any width without scaling its text.
package chart

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/spanledger/spanledger/extension/consoleextension/internal/web/format"
	"github.com/spanledger/spanledger/internal/api"
)

const (
	// colours is the size of the stylesheet's palette. Keys past it join the rest.
	colours   = 8
	maxLabels = 8
	day       = 24 * time.Hour
)

// Chart is a plot that is ready to draw.
type Chart struct {
	Series  []Series
	Columns []Column
	Ticks   []Tick
}

// Series is one entry of the legend.
type Series struct {
	Key string
	// Rest is set on the series that stands for all the smaller keys.
	Rest bool
	// Colour counts from 1, and is 0 for the rest.
	Colour int
	Total  api.USD
}

// Column is one bucket of time.
type Column struct {
	Start, End time.Time
	Title      string
	// Label is empty on the columns between labels. A Minor one is dropped on a narrow screen.
	Label string
	Minor bool
	Total api.USD

	X, Width       float64
	BarX, BarWidth float64
	Centre         float64
	Segments       []Segment
}

// Segment is one series' part of a column.
type Segment struct {
	Series    Series
	Spend     api.USD
	Y, Height float64
}

// Tick is a line of the money axis.
type Tick struct {
	Y     float64
	Label string
}

// New lays out points in buckets that begin at starts, which are in the time zone to show. They are about a step wide.
func New(points []api.Point, starts []time.Time, step time.Duration) Chart {
	c := Chart{Series: rank(points), Columns: columns(starts, step)}
	if len(c.Columns) == 0 {
		return c
	}
	spend := make([][colours + 1]api.USD, len(c.Columns))
	for _, point := range points {
		at, found := slices.BinarySearchFunc(starts, point.Start.Time, time.Time.Compare)
		if !found || point.SpendUSD.IsZero() {
			continue
		}
		colour := c.colourOf(point)
		spend[at][colour] = spend[at][colour].Plus(point.SpendUSD)
		c.Columns[at].Total = c.Columns[at].Total.Plus(point.SpendUSD)
	}

	var tallest float64
	for _, column := range c.Columns {
		tallest = max(tallest, column.Total.InexactFloat64())
	}
	var top float64
	c.Ticks, top = axis(tallest)
	for at := range c.Columns {
		y := 100.0
		for _, series := range c.Series {
			if amount := spend[at][series.Colour]; !amount.IsZero() {
				height := amount.InexactFloat64() / top * 100
				y -= height
				c.Columns[at].Segments = append(c.Columns[at].Segments, Segment{series, amount, y, height})
			}
		}
	}
	return c
}

func (c Chart) colourOf(point api.Point) int {
	for _, series := range c.Series {
		if !point.Rest && series.Key == point.Key && !series.Rest {
			return series.Colour
		}
	}
	return 0
}

// rank orders the keys that have spend, largest first and the rest last.
func rank(points []api.Point) []Series {
	totals := map[string]api.USD{}
	rest := Series{Key: api.Others, Rest: true}
	for _, point := range points {
		if point.Rest {
			rest.Total = rest.Total.Plus(point.SpendUSD)
		} else if !point.SpendUSD.IsZero() {
			totals[point.Key] = totals[point.Key].Plus(point.SpendUSD)
		}
	}
	var ranked []Series
	for key, total := range totals {
		ranked = append(ranked, Series{Key: key, Total: total})
	}
	slices.SortFunc(ranked, func(a, b Series) int {
		return cmp.Or(b.Total.Cmp(a.Total.Decimal), cmp.Compare(a.Key, b.Key))
	})
	for at := range ranked {
		ranked[at].Colour = at + 1
		if at >= colours {
			rest.Total = rest.Total.Plus(ranked[at].Total)
		}
	}
	ranked = ranked[:min(len(ranked), colours)]
	if !rest.Total.IsZero() {
		ranked = append(ranked, rest)
	}
	return ranked
}

func columns(starts []time.Time, step time.Duration) []Column {
	all := make([]Column, len(starts))
	for at, start := range starts {
		end := start.Add(step)
		if at+1 < len(starts) {
			end = starts[at+1]
		}
		all[at] = Column{Start: start, End: end, Title: title(start, end, step)}
	}
	every, layout := labelling(len(all), step)
	width, labels := 100/float64(len(all)), 0
	for at := range all {
		column := &all[at]
		column.X, column.Width = float64(at)*width, width
		column.Centre = column.X + width/2
		column.BarWidth = min(width*0.76, 7)
		column.BarX = column.Centre - column.BarWidth/2
		if _, offset := column.Start.Zone(); (column.Start.Unix()+int64(offset))/int64(step/time.Second)%every == 0 {
			column.Label, column.Minor = column.Start.Format(layout), labels%2 == 1
			if layout == "15:04" && column.Label == "00:00" {
				column.Label = column.Start.Format("Jan 2")
			}
			labels++
		}
	}
	return all
}

// labelling says how many columns apart the labels stand, so that they fall on round times.
func labelling(columns int, step time.Duration) (every int64, layout string) {
	least := time.Duration((columns+maxLabels-1)/maxLabels) * step
	for _, gap := range []time.Duration{5 * time.Minute, 15 * time.Minute, time.Hour, 4 * time.Hour, 12 * time.Hour} {
		if gap >= least && gap%step == 0 && step < 6*time.Hour {
			return int64(gap / step), "15:04"
		}
	}
	gap := (least + day - 1) / day * day
	if gap > 60*day {
		return int64(gap / step), "Jan 2006"
	}
	return max(1, int64(gap/step)), "Jan 2"
}

func title(start, end time.Time, step time.Duration) string {
	switch {
	case step < day:
		return start.Format("Mon Jan 2, 15:04") + " to " + end.Format("15:04")
	case step == day:
		return start.Format("Mon Jan 2, 2006")
	}
	return start.Format("Jan 2") + " to " + end.Add(-day/2).Format("Jan 2, 2006")
}

// axis returns round ticks from zero to a top that is at least tallest.
func axis(tallest float64) (ticks []Tick, top float64) {
	if tallest <= 0 {
		tallest = 1
	}
	unit := math.Pow(10, math.Floor(math.Log10(tallest/5)))
	gap := unit * 10
	for _, factor := range []float64{5, 2, 1} {
		if unit*factor*5 >= tallest {
			gap = unit * factor
		}
	}
	count := math.Ceil(tallest / gap)
	for at := 0.0; at <= count; at++ {
		ticks = append(ticks, Tick{Y: 100 - at/count*100, Label: "$" + tickLabel(at*gap, gap)})
	}
	return ticks, count * gap
}

func tickLabel(value, gap float64) string {
	if gap >= 1 || value == 0 {
		return format.Compact(uint64(math.Round(value)))
	}
	return strconv.FormatFloat(value, 'f', max(2, int(math.Ceil(-math.Log10(gap)-1e-9))), 64)
}

// SpendOf returns a series' part of the column.
func (c Column) SpendOf(series Series) api.USD {
	for _, segment := range c.Segments {
		if segment.Series.Colour == series.Colour {
			return segment.Spend
		}
	}
	return api.USD{}
}
