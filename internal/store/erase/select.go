package erase

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/genai"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// spanKeyColumn is spanKey on event_store. A mutation's text is kept on disk, so it names spans by key and never names the person.
const spanKeyColumn = "xxHash64(concat(toString(organization_id), toString(project_id), toString(source_id), trace_id, span_id))"

func spanKey(event *ledger.Event, id pcommon.SpanID) uint64 {
	return xxhash.Sum64String(event.OrganizationID + event.ProjectID + event.SourceID + string(event.TraceID[:]) + string(id[:]))
}

// erasure says what is removed from a span besides its content, customer and thread.
type erasure struct {
	// actor is unset where the person is only the customer: the actor is then someone else, such as a service.
	actor bool
	// action is set where the action, being the span's name, names the person.
	action bool
}

// personalRows is what an erasure changes.
type personalRows struct {
	// events is by span key.
	events map[uint64]erasure
	// deliveries is the rows of span_store.
	deliveries []ledger.Position
}

// personalSpans finds the spans that name user and those above and below that work for them.
func (er *Eraser) personalSpans(ctx context.Context, organizationID, user string, horizon int64, searchAttributes bool) (personalRows, error) {
	own, name := "organization_id = "+sqltext.Text(organizationID), sqltext.Text(user)
	found, traces := personalRows{events: map[uint64]erasure{}}, map[uint64]struct{}{}
	// The person may go by this name under a key that lost to another in the precedence list.
	asUser := map[ledger.Position]bool{}
	var key, traceKey uint64
	var at ledger.Position
	var isUser bool
	if searchAttributes {
		userKeys, customerKeys := genai.IdentityKeys()
		query := fmt.Sprintf("SELECT %s, xxHash64(trace_id), toBool(%s) AS is_user FROM %s WHERE %s AND (is_user OR %s)",
			sqltext.PositionColumns, anyKeyHolds(userKeys, name), er.db.Table("span_store"), own, anyKeyHolds(customerKeys, name))
		err := er.db.Each(ctx, query, nil, []any{&at.ReceivedAt, &at.Entry, &traceKey, &isUser}, func() error {
			asUser[at], traces[traceKey] = isUser, struct{}{}
			return nil
		})
		if err != nil {
			return found, err
		}
	}

	selections := []string{fmt.Sprintf("(is_user OR customer = %s)", name)}
	for positions := range slices.Chunk(slices.Collect(maps.Keys(asUser)), spansPerMutation) {
		selections = append(selections, sqltext.AtExactly(positions))
	}
	for _, selection := range selections {
		query := fmt.Sprintf("SELECT %s, %s, xxHash64(trace_id), toBool(attributed_actor = %s) AS is_user FROM %s WHERE %s AND %s",
			sqltext.PositionColumns, spanKeyColumn, name, er.db.Table("event_store"), own, selection)
		err := er.db.Each(ctx, query, nil, []any{&at.ReceivedAt, &at.Entry, &key, &traceKey, &isUser}, func() error {
			found.events[key], traces[traceKey] = erasure{actor: isUser || asUser[at] || found.events[key].actor}, struct{}{}
			return nil
		})
		if err != nil {
			return found, err
		}
	}

	for keys := range slices.Chunk(slices.Collect(maps.Keys(traces)), tracesPerRound) {
		if err := er.addFromTraces(ctx, &found, own, user, keys, horizon); err != nil {
			return found, err
		}
	}
	return found, nil
}

// addFromTraces completes found with some traces in which the person has a span.
func (er *Eraser) addFromTraces(ctx context.Context, found *personalRows, own, user string, traceKeys []uint64, horizon int64) error {
	events, err := related.Events(ctx, er.db, traceKeys)
	if err != nil {
		return err
	}
	addAncestors(found.events, events)
	addDescendants(found.events, events, user)
	personal := make(map[ledger.Position]bool, len(events))
	for i := range events {
		_, personal[events[i].Position] = found.events[spanKey(&events[i], events[i].SpanID)]
	}
	var at ledger.Position
	query := fmt.Sprintf("SELECT %s FROM %s WHERE %s AND xxHash64(trace_id) IN (%s)", sqltext.PositionColumns, er.db.Table("span_store"), own, sqltext.Numbers(traceKeys))
	return er.db.Each(ctx, query, nil, []any{&at.ReceivedAt, &at.Entry}, func() error {
		// A settled row with no event has expired, or was never acknowledged. It may be the person's, and no one can see it.
		if isPersonal, hasEvent := personal[at]; isPersonal || !hasEvent && at.ReceivedAt <= horizon {
			found.deliveries = append(found.deliveries, at)
		}
		return nil
	})
}

// anyKeyHolds is the condition that a span or its resource has the value under one of the keys.
func anyKeyHolds(keys []string, value string) string {
	literals := make([]string, len(keys))
	for i, key := range keys {
		literals[i] = sqltext.Text(key)
	}
	return fmt.Sprintf(`(arrayExists((k, v) -> v = %[2]s AND k IN (%[1]s), mapKeys(attributes), mapValues(attributes))
		OR arrayExists(pair -> JSONExtractString(pair, 'key') IN (%[1]s) AND JSONExtract(pair, 'value', 1, 'String') = %[2]s,
			JSONExtractArrayRaw(resource, 'resource', 'attributes')))`, strings.Join(literals, ", "), value)
}

// addAncestors follows each found span up through the spans that name nobody: an agent's span repeats its calls' prompts.
func addAncestors(found map[uint64]erasure, events []ledger.Event) {
	unnamed := map[uint64]*ledger.Event{}
	for i := range events {
		if event := &events[i]; !event.Repeat && event.AttributedActor == "" && event.Customer == "" {
			unnamed[spanKey(event, event.SpanID)] = event
		}
	}
	for i := range events {
		event := &events[i]
		if _, ok := found[spanKey(event, event.SpanID)]; !ok {
			continue
		}
		for {
			key := spanKey(event, event.ParentSpanID)
			if _, seen := found[key]; seen || unnamed[key] == nil {
				break
			}
			found[key], event = erasure{}, unnamed[key]
		}
	}
}

// addDescendants follows each found span down, and stops at a span that names somebody else.
func addDescendants(found map[uint64]erasure, events []ledger.Event, user string) {
	children := map[uint64][]*ledger.Event{}
	var pending []*ledger.Event
	for i := range events {
		event := &events[i]
		parent := spanKey(event, event.ParentSpanID)
		children[parent] = append(children[parent], event)
		if _, ok := found[spanKey(event, event.SpanID)]; ok {
			pending = append(pending, event)
		}
	}
	for len(pending) > 0 {
		event := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		key := spanKey(event, event.SpanID)
		found[key] = erasure{actor: found[key].actor, action: found[key].action || strings.Contains(event.Action, user)}
		for _, child := range children[key] {
			childKey := spanKey(child, child.SpanID)
			_, seen := found[childKey]
			otherActor := child.Actor != "" && child.Actor != event.AttributedActor
			otherCustomer := child.Customer != "" && child.Customer != event.Customer
			if !seen && !otherActor && (found[key].actor || !otherCustomer) {
				found[childKey] = erasure{actor: found[key].actor}
				pending = append(pending, child)
			}
		}
	}
}
