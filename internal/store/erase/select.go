package erase

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/genai"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// spanKey names a span of event_store, or with parent_span_id its parent.
// A mutation's text is kept on disk, so it names spans by key and never names the person.
func spanKey(idColumn string) string {
	return "xxHash64(concat(toString(organization_id), toString(project_id), toString(source_id), trace_id, " + idColumn + "))"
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
	// events is by span key, and inserts holds them.
	events  map[uint64]erasure
	inserts related.Inserts
	// deliveries is the rows of span_store.
	deliveries []ledger.Position
}

// search looks for one person in one organization.
type search struct {
	*Eraser
	own, user string
	horizon   int64

	found personalRows
	// strands has the traces in which the person has a span, each within one project or source.
	strands map[related.Strand]bool
}

// personalSpans finds the spans that name user and those above and below that work for them.
func (er *Eraser) personalSpans(ctx context.Context, organizationID, user string, horizon int64, searchAttributes bool) (personalRows, error) {
	s := search{
		Eraser: er, own: "organization_id = " + sqltext.Text(organizationID), user: user, horizon: horizon,
		found: personalRows{events: map[uint64]erasure{}, inserts: related.Inserts{}}, strands: map[related.Strand]bool{},
	}
	asUser := map[ledger.Position]bool{}
	if searchAttributes {
		if err := s.findInAttributes(ctx, asUser); err != nil {
			return s.found, err
		}
	}
	if err := s.findInEvents(ctx, asUser); err != nil {
		return s.found, err
	}
	for strands := range slices.Chunk(slices.Collect(maps.Keys(s.strands)), tracesPerRound) {
		if err := s.addFromTraces(ctx, strands); err != nil {
			return s.found, err
		}
	}
	return s.found, nil
}

const strandColumns = sqltext.TraceKey + ", " + sqltext.Scope

// findInAttributes is for a person who goes by this name under a key that lost to another in the precedence list.
func (s *search) findInAttributes(ctx context.Context, asUser map[ledger.Position]bool) error {
	var at ledger.Position
	var strand related.Strand
	var isUser bool
	userKeys, customerKeys := genai.IdentityKeys()
	query := fmt.Sprintf("SELECT %s, %s, toBool(%s) AS is_user FROM %s PREWHERE bitAnd(name_bits, %d) = %[5]d WHERE %s AND (is_user OR %s)",
		sqltext.PositionColumns, strandColumns, anyKeyHolds(userKeys, s.user), s.db.Table("span_store"), rows.NameBits(s.user), s.own, anyKeyHolds(customerKeys, s.user))
	return s.db.Each(ctx, query, nil, []any{&at.ReceivedAt, &at.Entry, &strand.Key, (*uint64)(&strand.Scope), &isUser}, func() error {
		asUser[at], s.strands[strand] = isUser, true
		return nil
	})
}

func (s *search) findInEvents(ctx context.Context, asUser map[ledger.Position]bool) error {
	selections := []string{"(is_user OR " + sqltext.IsPerson("customer", s.user) + " OR " + sqltext.IsPerson("inherited_customer", s.user) + ")"}
	for positions := range slices.Chunk(slices.Collect(maps.Keys(asUser)), s.perMutation()) {
		selections = append(selections, sqltext.AtExactly(positions))
	}
	var at ledger.Position
	var strand related.Strand
	var key uint64
	var isUser bool
	for _, selection := range selections {
		query := fmt.Sprintf("SELECT %s, %s, %s, toBool(%s) AS is_user FROM %s WHERE %s AND %s", sqltext.PositionColumns,
			strandColumns, spanKey("span_id"), sqltext.IsPerson("attributed_actor", s.user), s.db.Table("event_store"), s.own, selection)
		err := s.db.Each(ctx, query, nil, []any{&at.ReceivedAt, &at.Entry, &strand.Key, (*uint64)(&strand.Scope), &key, &isUser}, func() error {
			s.found.events[key], s.strands[strand] = erasure{actor: isUser || asUser[at] || s.found.events[key].actor}, true
			s.found.inserts.Add(at.ReceivedAt)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// anyKeyHolds is the condition that a span or its resource names somebody under one of the keys.
func anyKeyHolds(keys []string, name string) string {
	var plain, places []string
	for _, key := range keys {
		carrier, path, nested := strings.Cut(key, "#")
		if !nested {
			plain = append(plain, sqltext.Text(key))
			continue
		}
		member := "attributes[" + sqltext.Text(carrier) + "]"
		for step := range strings.SplitSeq(path, ".") {
			member += ", " + sqltext.Text(step)
		}
		places = append(places, sqltext.IsPerson("JSONExtractString("+member+")", name))
	}
	among := strings.Join(plain, ", ")
	return "(" + strings.Join(append(places,
		fmt.Sprintf("arrayExists((k, v) -> k IN (%s) AND %s, mapKeys(attributes), mapValues(attributes))",
			among, sqltext.IsPerson("v", name)),
		fmt.Sprintf("arrayExists(pair -> JSONExtractString(pair, 'key') IN (%s) AND %s, JSONExtractArrayRaw(resource, 'resource', 'attributes'))",
			among, sqltext.IsPerson("JSONExtract(pair, 'value', 1, 'String')", name)),
	), " OR ") + ")"
}
