// Package tagbound holds each tag to ledger.MaxTagValues values a month, among all collectors and across restarts.
//
// A collector that meets a new value stores a claim to it, and reads back which claims are the earliest. That costs
// a few queries for each request with a new value, and none once a value is known or the tag is full.
package tagbound

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

const (
	// patience bounds what a request waits for. After a failure, no claim is tried for as long again.
	patience = 5 * time.Second
	// turnedAway is the hash that records a value past a bound.
	turnedAway = 0
)

// Bound is safe for concurrent use.
type Bound struct {
	db *conn.Conn

	mu       sync.Mutex
	month    uint32
	places   map[tag]*places
	failedAt time.Time
}

type tag struct{ organizationID, key string }

// places is what a collector knows of one tag in the month.
type places struct {
	tag
	held map[uint64]bool
	// wanted has the new values of the request at hand, in their order. unclaimed has those that were let in while storage was down.
	wanted, unclaimed []uint64
	// over is set once a value has been turned away, and overStored once storage knows.
	over, overStored bool
}

// New returns a Bound.
func New(db *conn.Conn) *Bound { return &Bound{db: db} }

func hashOf(value string) uint64 { return max(xxhash.Sum64String(value), turnedAway+1) }

// Apply replaces the values that are past the bound with ledger.TagOverLimit. While storage is down, it goes by what this collector knows.
func (b *Bound) Apply(events []ledger.Event) {
	for len(events) > 0 && events[0].Tags == "" {
		events = events[1:]
	}
	if len(events) == 0 {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	year, month, _ := time.Now().UTC().Date()
	if now := uint32(year*100 + int(month)); now != b.month {
		b.month, b.places = now, map[tag]*places{}
	}
	concerned := b.survey(events)
	if len(concerned) == 0 {
		return
	}
	for p := range concerned {
		b.admit(p)
	}
	for i := range events {
		events[i].Tags = b.bounded(&events[i])
	}
}

// survey finds the tags that have values with no place, or something to tell storage.
func (b *Bound) survey(events []ledger.Event) (concerned map[*places]map[uint64]bool) {
	for i := range events {
		e := &events[i]
		if i > 0 && e.Tags == events[i-1].Tags && e.OrganizationID == events[i-1].OrganizationID {
			continue
		}
		for key, value := range e.Tags.All() {
			p, hash := b.placesOf(tag{e.OrganizationID, key}), hashOf(value)
			if p.held[hash] && len(p.unclaimed) == 0 && p.over == p.overStored {
				continue
			}
			if concerned == nil {
				concerned = map[*places]map[uint64]bool{}
			}
			if concerned[p] == nil {
				concerned[p] = map[uint64]bool{}
			}
			switch seen := concerned[p]; {
			case p.held[hash] || seen[hash]:
			case value == ledger.TagOverLimit || len(p.held)+len(p.wanted) >= ledger.MaxTagValues:
				p.over = true
			default:
				seen[hash], p.wanted = true, append(p.wanted, hash)
			}
		}
	}
	return concerned
}

func (b *Bound) placesOf(t tag) *places {
	p := b.places[t]
	if p == nil {
		t = tag{strings.Clone(t.organizationID), strings.Clone(t.key)}
		p = &places{tag: t, held: map[uint64]bool{}}
		b.places[t] = p
	}
	return p
}

// admit settles the wanted values of a tag.
func (b *Bound) admit(p *places) {
	wanted := p.wanted
	if p.wanted = nil; len(wanted)+len(p.unclaimed) == 0 && p.over == p.overStored {
		return
	}
	if time.Since(b.failedAt) > patience {
		ctx, cancel := context.WithTimeout(context.Background(), patience)
		defer cancel()
		if b.claim(ctx, p, wanted) == nil {
			return
		}
		b.failedAt = time.Now()
	}
	for _, hash := range wanted {
		switch {
		case p.held[hash]:
		case len(p.held) < ledger.MaxTagValues:
			p.held[hash], p.unclaimed = true, append(p.unclaimed, hash)
		default:
			p.over = true
		}
	}
}

func (b *Bound) claim(ctx context.Context, p *places, wanted []uint64) error {
	// After a restart the tag may be full already, and its values all known.
	if len(p.held) == 0 {
		if err := b.load(ctx, p); err != nil {
			return err
		}
	}
	isHeld := func(hash uint64) bool { return p.held[hash] }
	if wanted = slices.DeleteFunc(slices.Clone(wanted), isHeld); len(p.unclaimed) > 0 || len(wanted) > 0 && len(p.held) < ledger.MaxTagValues {
		if err := b.store(ctx, p, slices.Concat(p.unclaimed, wanted)); err != nil {
			return err
		}
		p.unclaimed = nil
		if err := b.load(ctx, p); err != nil {
			return err
		}
	}
	for _, hash := range wanted {
		if len(p.held) < ledger.MaxTagValues {
			// The replica that answered may not have the claim yet.
			p.held[hash] = true
		}
		p.over = p.over || !p.held[hash]
	}
	if p.over && !p.overStored {
		if err := b.store(ctx, p, []uint64{turnedAway}); err != nil {
			return err
		}
		p.overStored = true
	}
	return nil
}

func (b *Bound) store(ctx context.Context, p *places, hashes []uint64) error {
	return b.db.Exec(ctx, fmt.Sprintf(`INSERT INTO %s WITH [%s]::Array(UInt64) AS hashes
		SELECT %s, %s, %d, hashes[place], addNanoseconds(now64(9, 'UTC'), place) FROM (SELECT arrayJoin(arrayEnumerate(hashes)) AS place)`,
		b.db.Table("tag_values"), sqltext.Numbers(hashes), sqltext.Text(p.organizationID), sqltext.Text(p.key), b.month))
}

// load adds to what is held, so that a value which was let in is never turned away later.
func (b *Bound) load(ctx context.Context, p *places) error {
	var hash uint64
	return b.db.Each(ctx, fmt.Sprintf(`SELECT value_hash FROM %s WHERE organization_id = %s AND tag = %s AND month = %d AND value_hash != %d
		GROUP BY value_hash ORDER BY min(claimed_at), value_hash LIMIT %d`,
		b.db.Table("tag_values"), sqltext.Text(p.organizationID), sqltext.Text(p.key), b.month, turnedAway, ledger.MaxTagValues),
		nil, []any{&hash}, func() error {
			p.held[hash] = true
			return nil
		})
}

func (b *Bound) bounded(e *ledger.Event) ledger.Tags {
	var refused []ledger.Tag
	for key, value := range e.Tags.All() {
		if !b.places[tag{e.OrganizationID, key}].held[hashOf(value)] {
			refused = append(refused, ledger.Tag{Key: key, Value: ledger.TagOverLimit})
		}
	}
	return ledger.NewTags(refused...).Or(e.Tags)
}
