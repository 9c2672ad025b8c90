package watch

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/ledger"
)

func zone(t *testing.T, name string) *time.Location {
	location, err := time.LoadLocation(name)
	require.NoError(t, err)
	return location
}

func TestPeriodsTileTheCalendar(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	// Santiago skips a midnight, and Lord Howe half an hour.
	for _, name := range []string{"UTC", "Europe/Berlin", "Asia/Kolkata", "America/Santiago", "Australia/Lord_Howe"} {
		location := zone(t, name)
		for range 2000 {
			at := time.Unix(1_767_225_600+random.Int64N(366*86400), 0).In(location)
			for _, cycle := range Cycles {
				p := cycle.At(at)
				require.False(t, at.Before(p.Start) || !at.Before(p.End), "%s %s", cycle, at)
				require.True(t, p.Previous().End.Equal(p.Start), "%s %s", cycle, at)
			}
			require.Equal(t, time.Monday, Weekly.At(at).Start.Weekday())
		}
	}
	short := Daily.At(time.Date(2026, 3, 29, 12, 0, 0, 0, zone(t, "Europe/Berlin")))
	assert.Equal(t, 23*time.Hour, short.End.Sub(short.Start))
}

func TestForecast(t *testing.T) {
	foresee := func(days Days, now string) Outlook {
		at, err := time.Parse(time.DateTime, now)
		require.NoError(t, err)
		return Foresee(usd(200), Monthly.At(at), days, at)
	}
	assert.Nil(t, foresee(Days{"2026-06-01": usd(5)}, "2026-06-01 00:10:00").Forecast, "ten minutes say nothing")

	steady := Days{"2026-06-01": usd(5)}
	for ago := range 7 {
		steady[AddDays("2026-05-31", -ago)] = usd(10)
	}
	early := foresee(steady, "2026-06-01 00:10:00")
	assert.InDelta(t, 326, early.Forecast.InexactFloat64(), 1, "the week before sets the pace")
	assert.False(t, early.Rough)
	assert.EqualValues(t, "2026-06-19", early.RunsOut)

	young := foresee(Days{"2026-06-10": usd(2)}, "2026-06-10 12:00:00")
	assert.Equal(t, "84", young.Forecast.String())
	assert.True(t, young.Rough)
	assert.Empty(t, young.RunsOut)

	assert.EqualValues(t, "2026-06-03", foresee(Days{"2026-06-02": usd(150), "2026-06-03": usd(50)}, "2026-06-20 12:00:00").RunsOut)
}

func TestAmounts(t *testing.T) {
	for text, want := range map[string]string{"500": "500", " $1,200.50": "1200.5", ".5": "0.5", "1e+06": "1000000"} {
		amount, err := ParseUSD(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, amount.String())
	}
	for _, text := range []string{"", "$", "12,50", "0,500", "-5", "NaN", "5 USD", "1e999999999"} {
		_, err := ParseUSD(text)
		assert.Error(t, err, text)
	}
}

func TestWrongTermsAreRefusedByName(t *testing.T) {
	sound := Budget{Limit: usd(1), Cycle: Daily, At: []int{100}}
	for name, change := range map[string]BudgetChange{
		"limit": {Limit: &ledger.USD{}}, "period": {Cycle: new("year")}, "at": {At: &[]int{0}}, "each": {Each: new("model")},
		"filter": {Scope: &Scope{Conditions: []Condition{{"user", "a"}, {"user", "b"}}}}, "channels": {Channels: &[]string{""}},
	} {
		_, err := change.Apply(sound)
		assert.ErrorContains(t, err, name+": ")
	}
	_, err := RuleChange{Calls: new(uint64(5))}.Apply(Rule{Type: SpikeRule})
	assert.EqualError(t, err, "calls: is a setting of runaway rules, and this is a spike rule")
}

func TestAllowedModels(t *testing.T) {
	rule := Rule{Allowed: []string{"gpt-4o", "*/claude-*-4", "o*o"}}
	for model, want := range map[string]bool{"GPT-4o": true, "gpt-4o-mini": false, "a/b/claude-opus-4": true, "claude-opus-4": false, "o": false, "oo": true} {
		assert.Equal(t, want, rule.Allows(model), model)
	}
}

func TestSilence(t *testing.T) {
	var office, always []time.Time
	for at := firstMonday.Start(time.UTC); len(always) < 21*24; at = at.Add(time.Hour) {
		if always = append(always, at); at.Weekday()%6 != 0 && at.Hour() >= 9 && at.Hour() < 17 {
			office = append(office, at)
		}
	}
	assert.Equal(t, 2*time.Hour, UsualSilence(always))
	assert.Equal(t, 99*time.Hour, UsualSilence(office), "a weekend is usual, also a long one")
	assert.Equal(t, 3*day, UsualSilence(always[:48]))

	now := time.Now()
	longAgo, last := now.Add(-30*day), now.Add(-3*time.Hour)
	assert.True(t, IsSilent(last, 2*time.Hour, longAgo, longAgo, now))
	assert.False(t, IsSilent(last, 2*time.Hour, now.Add(-time.Minute), longAgo, now), "it was silent before the rule")
	assert.False(t, IsSilent(last, 2*time.Hour, longAgo, now.Add(-time.Hour), now), "the collector was down")
}
