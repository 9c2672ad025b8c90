package chart

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
)

var monday = time.Date(2026, 3, 2, 0, 0, 0, 0, time.UTC)

func dollars(n uint64) ledger.USD {
	return ledger.Dollars(n * ledger.NanosPerDollar)
}

func buckets(since, until time.Time, step time.Duration) (starts []time.Time) {
	for start := time.Unix(since.Unix()-since.Unix()%int64(step.Seconds()), 0).UTC(); start.Before(until); start = start.Add(step) {
		starts = append(starts, start)
	}
	return starts
}

func TestADayOf23HoursIsOneBar(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	require.NoError(t, err)
	midnight := func(day int) time.Time { return time.Date(2026, 3, day, 0, 0, 0, 0, berlin) }
	c := New([]api.Point{{Start: api.Time{Time: midnight(30).UTC()}, SpendUSD: dollars(1)}}, []time.Time{midnight(29), midnight(30)}, day)
	assert.Equal(t, []string{"Mon Mar 30, 2026", "1"}, []string{c.Columns[1].Title, c.Columns[1].Total.String()})
}

func TestStacksLargestSeriesAtTheBottom(t *testing.T) {
	c := New([]api.Point{
		{Start: api.Time{Time: monday}, Key: "small", SpendUSD: dollars(1)},
		{Start: api.Time{Time: monday}, Key: "", SpendUSD: dollars(2)},
		{Start: api.Time{Time: monday}, Rest: true, SpendUSD: dollars(1)},
		{Start: api.Time{Time: monday}, Key: "free"},
		{Start: api.Time{Time: monday.Add(2 * day)}, Key: "", SpendUSD: dollars(1)},
	}, buckets(monday, monday.Add(3*day), day), day)

	require.Len(t, c.Series, 3)
	assert.Equal(t, []bool{false, false, true}, []bool{c.Series[0].Rest, c.Series[1].Rest, c.Series[2].Rest})
	assert.Equal(t, "small", c.Series[1].Key)
	require.Len(t, c.Columns, 3)
	assert.Empty(t, c.Columns[1].Segments)
	assert.Equal(t, Tick{Y: 0, Label: "$4"}, c.Ticks[len(c.Ticks)-1])
	var stack [][2]float64
	for _, segment := range c.Columns[0].Segments {
		stack = append(stack, [2]float64{segment.Y, segment.Height})
	}
	assert.Equal(t, [][2]float64{{50, 50}, {25, 25}, {0, 25}}, stack)
}

func TestAxisTellsCentsApart(t *testing.T) {
	ticks, top := axis(0.0042)
	assert.InDelta(t, 0.005, top, 1e-12)
	assert.Equal(t, "$0.001", ticks[1].Label)
}

func TestEveryDollarIsDrawnInsideThePlot(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		step := []time.Duration{5 * time.Minute, time.Hour, 6 * time.Hour, day, 7 * day, 30 * day}[random.IntN(6)]
		period := 1 + time.Duration(random.Int64N(int64(100*step)))
		since := monday.Add(time.Duration(random.Int64N(int64(day))))
		var points []api.Point
		var want, drawn, listed ledger.USD
		for range random.IntN(40) {
			at := since.Add(time.Duration(random.Int64N(int64(period)))).Unix()
			point := api.Point{
				Start:    api.Time{Time: time.Unix(at-at%int64(step.Seconds()), 0)},
				Key:      fmt.Sprint(random.IntN(12)),
				SpendUSD: ledger.Dollars(random.Uint64N(1 << (1 + random.IntN(50)))),
			}
			points, want = append(points, point), want.Plus(point.SpendUSD)
		}

		c := New(points, buckets(since, since.Add(period), step), step)
		labels := 0
		for _, column := range c.Columns {
			if column.Label != "" {
				labels++
			}
			for _, segment := range column.Segments {
				require.GreaterOrEqual(t, segment.Y, -1e-6)
				drawn = drawn.Plus(segment.Spend)
			}
		}
		for _, series := range c.Series {
			listed = listed.Plus(series.Total)
		}
		require.LessOrEqual(t, labels, maxLabels)
		require.Equal(t, want.String(), drawn.String())
		require.Equal(t, want.String(), listed.String())
	}
}
