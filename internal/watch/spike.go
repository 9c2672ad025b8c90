package watch

import (
	"errors"

	"github.com/shopspring/decimal"

	"github.com/spanledger/spanledger/internal/ledger"
)

// Spike compares a day's spend with the busy days of the same scope's past.
type Spike struct {
	// Each, if set, is a dimension whose values are judged too, each by its own past.
	Each string `json:"each,omitempty"`
	// A spike is Factor times a busy day, and Min more than one.
	Factor float64    `json:"factor"`
	Min    ledger.USD `json:"min"`
}

// DefaultSpike was chosen on the tuning seeds of TestSpikeRuleOnSeededTraffic.
var DefaultSpike = Spike{Each: "user", Factor: 3, Min: ledger.Dollars(75 * ledger.NanosPerDollar)}

// SpikeDimensions lists what a spike rule may judge each of.
var SpikeDimensions = []string{"user", "team", "project", "customer", "model"}

// PastDays is how many days a day is compared with.
const PastDays = 28

func (s Spike) check() error {
	if !(s.Factor > 1 && s.Factor <= 1_000) {
		return errors.New("factor: must be more than 1 and at most 1000")
	}
	return checkAmount("min", s.Min)
}

// Past is what the days before one say of a scope. The zero value is that of a scope that never spent.
type Past struct {
	// Busy is the spend of a day that is busy and yet usual.
	Busy ledger.USD
	// HasWeek is set where its spend began at least a week before.
	HasWeek bool
}

// PastOf takes the second dearest day. Whatever happens every week has happened twice, and
// so is usual, while one earlier incident hides no other. Under two weeks it takes the dearest.
func PastOf(days Days, today ledger.Date) Past {
	oldest, first := AddDays(today, -PastDays), today
	var dearest, second ledger.USD
	for day, spend := range days {
		if day < oldest || day >= today || !spend.IsPositive() {
			continue
		}
		first = min(first, day)
		if spend.GreaterThan(dearest.Decimal) {
			dearest, second = spend, dearest
		} else if spend.GreaterThan(second.Decimal) {
			second = spend
		}
	}
	if first > AddDays(today, -14) {
		second = dearest
	}
	return Past{Busy: second, HasWeek: first <= AddDays(today, -7)}
}

// Line is the spend in a day that is a spike.
func (s Spike) Line(past Past) ledger.USD {
	return ledger.USD{Decimal: decimal.Max(past.Busy.Mul(decimal.NewFromFloat(s.Factor)), past.Busy.Add(s.Min.Decimal))}
}

// A Rise is a day's spend that has reached its line.
type Rise struct {
	// Whole is set for the scope as a whole, and Key otherwise.
	Whole       bool
	Key         string
	Spend, Line ledger.USD
	Past        Past
}

// Pasts is the past of a scope, and of each of its values.
type Pasts struct {
	Whole Past
	Each  map[string]Past
}

// PastsOf takes the days of each value. Without a dimension there is one value, the empty one.
func PastsOf(each map[string]Days, today ledger.Date) Pasts {
	pasts, whole := Pasts{Each: make(map[string]Past, len(each))}, Days{}
	for key, days := range each {
		pasts.Each[key] = PastOf(days, today)
		for day, spend := range days {
			whole[day] = whole[day].Plus(spend)
		}
	}
	pasts.Whole = PastOf(whole, today)
	return pasts
}

// Judge finds the spikes in a day's spend by value, and how much more could be spent before there is another.
func (s Spike) Judge(today []ledger.Row, pasts Pasts) (rises []Rise, room ledger.USD) {
	room = s.Min
	judge := func(rise Rise, judged ledger.USD) bool {
		rise.Line = s.Line(rise.Past)
		if left := rise.Line.Sub(judged.Decimal); left.IsPositive() {
			room.Decimal = decimal.Min(room.Decimal, left)
			return false
		}
		rises = append(rises, rise)
		return true
	}
	var total, unexplained ledger.USD
	for _, row := range today {
		total = total.Plus(row.Spend())
		if s.Each == "" || !judge(Rise{Key: row.Key, Spend: row.Spend(), Past: pasts.Each[row.Key]}, row.Spend()) {
			unexplained = unexplained.Plus(row.Spend())
		}
	}
	// One incident is one alert, so the whole is judged without the values that have their own.
	// While it has no week to go by, any sum of ordinary newcomers would look like a spike.
	if s.Each == "" || pasts.Whole.HasWeek {
		judge(Rise{Whole: true, Spend: total, Past: pasts.Whole}, unexplained)
	}
	return rises, room
}
