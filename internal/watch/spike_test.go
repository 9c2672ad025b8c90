package watch

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"

	"github.com/spanledger/spanledger/internal/ledger"
)

var tune = flag.Bool("tune", false, "try other settings of the spike rule on the tuning seeds")

const (
	firstMonday  = ledger.Date("2026-01-05")
	simulatedFor = 84
)

func usd(amount float64) ledger.USD {
	return ledger.USD{Decimal: decimal.NewFromFloat(amount).Round(2)}
}

// traffic is the daily spend of each user of one organization.
type traffic [][simulatedFor]float64

// ordinaryTraffic has people who work on weekdays, most on Mondays, and take days and weeks off;
// people who join; services that never stop; and jobs that run once a week. All of it grows.
func ordinaryTraffic(random *rand.Rand) traffic {
	weekday := [7]float64{1.3, 1.1, 1, 1, 0.8, 0.05, 0.05}
	noise := func(sigma float64) float64 { return math.Exp(random.NormFloat64() * sigma) }
	users := make(traffic, 10+random.IntN(141))
	for u := range users {
		kind, usual, joins, holiday := random.Float64(), 4*noise(1), 0, random.IntN(3*simulatedFor)
		if random.Float64() < 0.2 {
			joins = random.IntN(simulatedFor)
		}
		for d := joins; d < simulatedFor; d++ {
			spend := usual * math.Pow(1.03, float64(d)/7)
			switch {
			case kind < 0.03:
				spend *= 10 * noise(0.2)
			case kind < 0.06 && d%7 == 0:
				spend *= 40 * noise(0.2)
			case kind < 0.06, d >= holiday && d < holiday+14, random.Float64() < 0.1:
				spend = 0
			default:
				spend *= weekday[d%7] * noise(0.6)
			}
			users[u][d] = spend
		}
	}
	return users
}

// judged returns the spikes of one day, with extra spend of some users on it.
func (users traffic) judged(spike Spike, pasts Pasts, d int, extra map[int]float64) []Rise {
	var today []ledger.Row
	for u := range len(users) + 1 {
		spend := extra[u]
		if u < len(users) {
			spend += users[u][d]
		}
		if spend > 0 {
			today = append(today, ledger.Row{Key: fmt.Sprint(u), Totals: ledger.Totals{CostUSD: usd(spend)}})
		}
	}
	rises, _ := spike.Judge(today, pasts)
	return rises
}

// score is what a rule made of some seeds' traffic.
type score struct {
	weeks, userWeeks, falseAlarms, onMondays, inFirstWeeks int
	planted, caught                                        map[string]int
}

var incidents = []string{"a new user spends $500", "a user spends $500 more", "a user spends $100 more", "a user spends 10 times their mean", "everyone spends 5 times as much", "everyone spends twice as much"}

func (users traffic) incident(name string, d int, random *rand.Rand) map[int]float64 {
	someone, extra := random.IntN(len(users)), map[int]float64{}
	everyone := func(times float64) {
		for u := range users {
			extra[u] = users[u][d] * (times - 1)
		}
	}
	switch name {
	case incidents[0]:
		extra[len(users)] = 500
	case incidents[1]:
		extra[someone] = 500
	case incidents[2]:
		extra[someone] = 100
	case incidents[3]:
		for _, spend := range users[someone] {
			extra[someone] += 10 * spend / simulatedFor
		}
	case incidents[4]:
		everyone(5)
	default:
		everyone(2)
	}
	return extra
}

// measure plants each incident on about one day in ten. One is caught if it raises an alert that the day would not have had.
func measure(firstSeed, seeds uint64, spikes ...Spike) []score {
	scores := make([]score, len(spikes))
	for i := range scores {
		scores[i].planted, scores[i].caught = map[string]int{}, map[string]int{}
	}
	for seed := firstSeed; seed < firstSeed+seeds; seed++ {
		random := rand.New(rand.NewPCG(seed, 17))
		users, days := ordinaryTraffic(random), map[string]Days{}
		for d := range simulatedFor {
			date := AddDays(firstMonday, d)
			pasts, planted := PastsOf(days, date), map[string]map[int]float64{}
			if d >= PastDays && random.IntN(10) == 0 {
				for _, name := range incidents {
					planted[name] = users.incident(name, d, random)
				}
			}
			for i, spike := range spikes {
				scores[i].add(users, spike, pasts, d, planted)
			}
			for u := range users {
				if d == 0 {
					days[fmt.Sprint(u)] = Days{}
				}
				days[fmt.Sprint(u)][date] = usd(users[u][d])
				delete(days[fmt.Sprint(u)], AddDays(date, -PastDays))
			}
		}
	}
	return scores
}

func (s *score) add(users traffic, spike Spike, pasts Pasts, d int, planted map[string]map[int]float64) {
	alarms := len(users.judged(spike, pasts, d, nil))
	if d < PastDays {
		s.inFirstWeeks += alarms
		return
	}
	s.falseAlarms += alarms
	if d%7 == int(time.Monday)-1 {
		s.weeks, s.userWeeks, s.onMondays = s.weeks+1, s.userWeeks+len(users), s.onMondays+alarms
	}
	for name, extra := range planted {
		s.planted[name]++
		if len(users.judged(spike, pasts, d, extra)) > alarms {
			s.caught[name]++
		}
	}
}

func (s score) String() string {
	text := fmt.Sprintf("%d false alarms (%d on Mondays) in %d weeks of an organization and %d of a user; %d in the first four weeks",
		s.falseAlarms, s.onMondays, s.weeks, s.userWeeks, s.inFirstWeeks)
	for _, name := range incidents {
		text += fmt.Sprintf("\n    %s: %d of %d", name, s.caught[name], s.planted[name])
	}
	return text
}

// The defaults were chosen on seeds 1 to 20. The manual reports seeds 101 to 120.
func TestSpikeRuleOnSeededTraffic(t *testing.T) {
	if *tune {
		var tried []Spike
		for _, factor := range []float64{2, 2.5, 3, 4} {
			for _, least := range []float64{25, 50, 75, 100} {
				tried = append(tried, Spike{Each: "user", Factor: factor, Min: usd(least)})
			}
		}
		for i, result := range measure(1, 20, tried...) {
			t.Logf("factor %v, min %v: %v", tried[i].Factor, tried[i].Min, result)
		}
		return
	}
	result := measure(101, 20, DefaultSpike)[0]
	t.Log(result)
	assert.Positive(t, result.planted[incidents[0]])
	assert.Equal(t, result.planted[incidents[0]], result.caught[incidents[0]])
	assert.Greater(t, float64(result.caught[incidents[1]]), 0.9*float64(result.planted[incidents[1]]))
	assert.Less(t, result.falseAlarms, result.weeks/4, "under one a month")
}
