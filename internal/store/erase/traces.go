package erase

import (
	"context"
	"fmt"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// link is what an erasure needs of an event. It is small, as the person may have a span in a trace of any size.
type link struct {
	position    ledger.Position
	key, parent uint64
	// These are hashes of the names, and 0 for none.
	actor, attributedActor, customer uint64
	repeat, actionNamesUser          bool
}

func hashOf(column string) string {
	return fmt.Sprintf("if(%s = '', 0, xxHash64(%s))", column, sqltext.Person(column))
}

// addFromTraces completes the search with some traces in which the person has a span.
func (s *search) addFromTraces(ctx context.Context, strands []related.Strand) error {
	keys := make([]uint64, len(strands))
	for i, strand := range strands {
		keys[i] = strand.Key
	}
	among := s.own + " AND " + related.StrandID + " IN (" + sqltext.Numbers(related.IDs(strands)) + ")"
	var links []link
	var l link
	err := s.db.Each(ctx, fmt.Sprintf(`SELECT %s, %s, %s, %s, %s, %s, is_repeat, toBool(positionCaseInsensitiveUTF8(action, %s) > 0)
		FROM %s FINAL WHERE received_at GLOBAL IN (SELECT received_at FROM %s WHERE key IN (%s)) AND %s`,
		sqltext.PositionColumns, spanKey("span_id"), spanKey("parent_span_id"), hashOf("actor"), hashOf("attributed_actor"), hashOf("customer"),
		sqltext.Text(s.user), s.db.Table("event_store"), s.db.Table("trace_index"), sqltext.Numbers(keys), among),
		nil, []any{&l.position.ReceivedAt, &l.position.Entry, &l.key, &l.parent, &l.actor, &l.attributedActor, &l.customer, &l.repeat, &l.actionNamesUser},
		func() error {
			links = append(links, l)
			return nil
		})
	if err != nil {
		return err
	}
	addAncestors(s.found.events, links)
	addDescendants(s.found.events, links)
	personal := make(map[ledger.Position]bool, len(links))
	for _, l := range links {
		if _, personal[l.position] = s.found.events[l.key]; personal[l.position] {
			s.found.inserts.Add(l.position.ReceivedAt)
		}
	}

	var at ledger.Position
	query := fmt.Sprintf("SELECT %s FROM %s WHERE %s", sqltext.PositionColumns, s.db.Table("span_store"), among)
	return s.db.Each(ctx, query, nil, []any{&at.ReceivedAt, &at.Entry}, func() error {
		// A row with no event, and no insert under way, has expired or was never acknowledged. It may be the person's, and no one can see it.
		if isPersonal, hasEvent := personal[at]; isPersonal || !hasEvent && at.ReceivedAt <= s.horizon {
			s.found.deliveries = append(s.found.deliveries, at)
		}
		return nil
	})
}

// addAncestors follows each found span up through the spans that name nobody: an agent's span repeats its calls' prompts.
func addAncestors(found map[uint64]erasure, links []link) {
	unnamed := map[uint64]*link{}
	children := childrenOf(links)
	var named []*link
	for i := range links {
		switch l := &links[i]; {
		case l.repeat:
		case l.actor != 0:
			named = append(named, l)
		case l.customer == 0:
			unnamed[l.key] = l
		}
	}
	// A span below a user's is that user's.
	for seen := map[uint64]bool{}; len(named) > 0; named = named[1:] {
		if l := named[0]; !seen[l.key] {
			seen[l.key], named = true, append(named, children[l.key]...)
			delete(unnamed, l.key)
		}
	}
	for i := range links {
		l := &links[i]
		if _, ok := found[l.key]; !ok {
			continue
		}
		for {
			if _, seen := found[l.parent]; seen || unnamed[l.parent] == nil {
				break
			}
			found[l.parent], l = erasure{}, unnamed[l.parent]
		}
	}
}

// addDescendants follows each found span down, and stops at a span that names somebody else.
func addDescendants(found map[uint64]erasure, links []link) {
	children := childrenOf(links)
	var pending []*link
	for i := range links {
		l := &links[i]
		if _, ok := found[l.key]; ok {
			pending = append(pending, l)
		}
	}
	for len(pending) > 0 {
		l := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		own := erasure{actor: found[l.key].actor, action: found[l.key].action || l.actionNamesUser}
		found[l.key] = own
		for _, child := range children[l.key] {
			_, seen := found[child.key]
			otherActor := child.actor != 0 && child.actor != l.attributedActor
			otherCustomer := child.customer != 0 && child.customer != l.customer
			if !seen && !otherActor && (own.actor || !otherCustomer) {
				found[child.key] = erasure{actor: own.actor}
				pending = append(pending, child)
			}
		}
	}
}

func childrenOf(links []link) map[uint64][]*link {
	children := map[uint64][]*link{}
	for i := range links {
		children[links[i].parent] = append(children[links[i].parent], &links[i])
	}
	return children
}
