// Package totalstest has random traces and a plain, slow model of the count-once rules, for property tests.
package totalstest

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/spanledger/spanledger/internal/ledger"
)

// RandomTrace is a tree of spans whose figures come from so few values that they often repeat or add up.
// Some parents are missing. Tenancy and position are left for the caller.
func RandomTrace(random *rand.Rand) []ledger.Event {
	events := make([]ledger.Event, 1+random.IntN(9))
	traceID := [2]uint64{random.Uint64(), random.Uint64()}
	for i := range events {
		e := &events[i]
		binary.BigEndian.PutUint64(e.TraceID[:8], traceID[0])
		binary.BigEndian.PutUint64(e.TraceID[8:], traceID[1])
		binary.BigEndian.PutUint64(e.SpanID[:], random.Uint64())
		if i > 0 {
			e.ParentSpanID = events[max(random.IntN(i), i-1-random.IntN(3))].SpanID
			if random.IntN(12) == 0 {
				e.ParentSpanID[0]++
			}
		}
		e.Type, e.Wrapper = ledger.APICall, random.IntN(3) == 0
		if !e.Wrapper {
			e.Call = ledger.ModelCall
		}
		if random.IntN(4) == 0 {
			e.Actor = fmt.Sprint("user-", random.IntN(3))
		}
		if random.IntN(3) > 0 {
			scale := uint64(1 + random.IntN(3))
			e.TokensInput, e.TokensOutput = 100*scale, 10*scale
		}
		switch {
		case random.IntN(4) == 0:
			e.HasCost, e.CostNanos = true, uint64(random.IntN(4))*1000
		case e.HasTokens():
			e.HasEstimate, e.EstimateNanos = true, e.TokensInput*7
		}
	}
	return events
}

// Sums is what some events add up to.
type Sums struct {
	Events, TokensInput, TokensOutput, CostNanos uint64
}

// Expected adds up whole traces without cycles, by attributed actor, straight from the documented rules.
func Expected(traces [][]ledger.Event) map[string]Sums {
	byActor := map[string]Sums{}
	for _, events := range traces {
		trace := model(events)
		for _, e := range trace {
			sums := byActor[trace.actor(e)]
			sums.Events++
			if trace.counts(e, tokensOf) {
				sums.TokensInput += e.TokensInput
				sums.TokensOutput += e.TokensOutput
			}
			if trace.counts(e, costOf) && !trace.outbid(e) {
				sums.CostNanos += e.CostNanos
			}
			byActor[trace.actor(e)] = sums
		}
	}
	return byActor
}

type (
	model  []ledger.Event
	amount [2]uint64
	figure func(ledger.Event) amount
)

func tokensOf(e ledger.Event) amount { return amount{e.TokensInput, e.TokensOutput} }
func costOf(e ledger.Event) amount   { return amount{e.CostNanos} }

func (a amount) plus(b amount) amount { return amount{a[0] + b[0], a[1] + b[1]} }

// actor is the first that these name: the span and its ancestors, the whole trace, and the copies of its call.
func (m model) actor(e ledger.Event) string {
	if name := m.named(e); name != "" {
		return name
	}
	for _, other := range m.copies(e) {
		if name := m.named(other); name != "" {
			return name
		}
	}
	return ""
}

func (m model) named(e ledger.Event) string {
	names := map[string]bool{}
	for _, other := range m {
		if e.Actor == "" && other.SpanID == e.ParentSpanID {
			return m.named(other)
		}
		if other.Actor != "" {
			names[other.Actor] = true
		}
	}
	if e.Actor == "" && len(names) == 1 {
		return slices.Collect(maps.Keys(names))[0]
	}
	return e.Actor
}

// reporters lists the nearest spans with tokens on each branch below a span.
func (m model) reporters(e ledger.Event) (found []ledger.Event) {
	for _, child := range m {
		switch {
		case child.ParentSpanID != e.SpanID:
		case child.HasTokens():
			found = append(found, child)
		default:
			found = append(found, m.reporters(child)...)
		}
	}
	return found
}

// innermost follows a span down through the spans that alone repeat its tokens.
func (m model) innermost(e ledger.Event) ledger.Event {
	if below := m.reporters(e); len(below) == 1 && tokensOf(below[0]) == tokensOf(e) {
		return m.innermost(below[0])
	}
	return e
}

// copies lists the nested spans of one call, the one that counts first.
func (m model) copies(e ledger.Event) []ledger.Event {
	call := m.innermost(e)
	if !call.HasTokens() || !m.counts(call, tokensOf) || call.Wrapper && m.hasCallBelow(call) {
		return []ledger.Event{e}
	}
	copies := []ledger.Event{call}
	for _, other := range m {
		if other.SpanID != call.SpanID && m.innermost(other).SpanID == call.SpanID {
			copies = append(copies, other)
		}
	}
	slices.SortFunc(copies[1:], func(a, b ledger.Event) int { return bytes.Compare(a.SpanID[:], b.SpanID[:]) })
	return copies
}

// outbid reports whether a copy of the same call has a higher cost that counts, or an equal one and comes first.
func (m model) outbid(e ledger.Event) bool {
	best := slices.MaxFunc(m.copies(e), func(a, b ledger.Event) int { return cmp.Compare(m.countedCost(a), m.countedCost(b)) })
	return best.SpanID != e.SpanID
}

func (m model) countedCost(e ledger.Event) uint64 {
	if m.counts(e, costOf) {
		return e.CostNanos
	}
	return 0
}

func (m model) counts(e ledger.Event, of figure) bool {
	counted, nearest := m.below(e, of)
	return nearest == amount{} || !e.Wrapper && of(e) != counted && of(e) != nearest
}

func (m model) below(e ledger.Event, of figure) (counted, nearest amount) {
	for _, child := range m {
		if child.ParentSpanID != e.SpanID {
			continue
		}
		deeperCounted, deeperNearest := m.below(child, of)
		counted = counted.plus(deeperCounted)
		if m.counts(child, of) {
			counted = counted.plus(of(child))
		}
		if of(child) == (amount{}) {
			nearest = nearest.plus(deeperNearest)
		} else {
			nearest = nearest.plus(of(child))
		}
	}
	return counted, nearest
}

func (m model) hasCallBelow(e ledger.Event) bool {
	return slices.ContainsFunc(m, func(child ledger.Event) bool {
		return child.ParentSpanID == e.SpanID && (!child.Wrapper || m.hasCallBelow(child))
	})
}
