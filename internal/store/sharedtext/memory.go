package sharedtext

import (
	"container/list"
	"encoding/binary"
	"hash/maphash"
	"slices"
	"time"
)

const (
	// rememberedPieces bounds a Memory to about 45 MB, which stand for 250 MB of text.
	rememberedPieces = 500_000
	// poolWeight is what a pool itself takes, in pieces.
	poolWeight = 8
	// A span joins a pool only if it uses one in poolShare of the pool's bytes. SQL reads the whole pool for each span.
	poolShare = 4
	// maxCandidates bounds the pools that a span is compared with.
	maxCandidates = 4
)

var scopeSeed = maphash.MakeSeed()

// Memory is what a writer has stored lately. Forgetting is always safe: the text is then stored again.
// Its zero value is empty. It is not safe for concurrent use.
type Memory struct {
	// homes suggests, for a piece, the pool that it last went to.
	homes map[uint64]*pool
	// ages lists the pools, the last used first.
	ages   list.List
	weight int
}

// Placement is where a batch's text goes.
type Placement struct {
	References []Reference
	// Added is the pieces to store.
	Added []Piece
	// Assumed has each pool that was there before, with the number of pieces that it must have in the store.
	Assumed map[PoolID]uint64
}

// Reference is the shared text of one row of a batch.
type Reference struct {
	Row  int
	Pool PoolID
	Runs []Run
}

// Piece is a row of text_store.
type Piece struct {
	Pool   PoolID
	Scope  *Scope
	Number uint64
	Text   string
}

// Forget empties the memory.
func (m *Memory) Forget() { *m = Memory{} }

// Place takes the added pieces for stored. So call Forget unless the store has what is assumed, and then takes them all.
// slots is the sum of the shards' weights.
func (m *Memory) Place(b *Batch, receivedAt time.Time, slots uint64) Placement {
	if m.homes == nil {
		m.homes = map[uint64]*pool{}
	}
	placed := Placement{References: make([]Reference, len(b.spans)), Assumed: map[PoolID]uint64{}}
	touched := map[*pool]bool{}
	for i, s := range b.spans {
		scope, pieces := Scope{s.OrganizationID, expiry(receivedAt, s.RetentionDays), s.traceKey % slots}, b.pieces[s.from:s.to]
		p := m.choose(scope, pieces)
		if p == nil {
			p = m.open(newPoolID(receivedAt.UnixNano()+int64(i)), scope)
		} else if !touched[p] {
			placed.Assumed[p.id] = uint64(len(p.numbers))
		}
		touched[p] = true
		m.ages.MoveToFront(p.age)
		placed.References[i] = Reference{s.row, p.id, m.fill(p, pieces, &placed)}
	}
	for m.weight > rememberedPieces {
		m.evict(m.ages.Back().Value.(*pool))
	}
	return placed
}

func homeKey(d digest, salt uint64) uint64 { return binary.LittleEndian.Uint64(d[:]) ^ salt }

// choose returns the pool that has most of the pieces, or nil. The latest text says most about whose conversation it is.
func (m *Memory) choose(scope Scope, pieces []piece) (best *pool) {
	salt, bestBytes := maphash.Comparable(scopeSeed, scope), 0
	tried := make([]*pool, 0, maxCandidates)
	// A pool that only the pieces still ahead suggest is unlikely to have more than those.
	ahead := 0
	for i := range pieces {
		ahead += len(pieces[i].text)
	}
	for i := len(pieces) - 1; i >= 0 && len(tried) < maxCandidates && ahead > bestBytes; i-- {
		ahead -= len(pieces[i].text)
		p := m.homes[homeKey(pieces[i].digest, salt)]
		if p == nil || slices.Contains(tried, p) || p.Scope != scope {
			continue
		}
		tried = append(tried, p)
		if bytes := p.holds(pieces); bytes > bestBytes && bytes*poolShare >= p.bytes {
			best, bestBytes = p, bytes
		}
	}
	return best
}

func (m *Memory) open(id PoolID, scope Scope) *pool {
	p := &pool{id: id, Scope: scope, salt: maphash.Comparable(scopeSeed, scope), numbers: map[digest]uint64{}}
	p.age = m.ages.PushFront(p)
	m.weight += poolWeight
	return p
}

// fill adds to a pool the pieces that it lacks, and returns the runs that name them all.
func (m *Memory) fill(p *pool, pieces []piece, placed *Placement) (runs []Run) {
	for i := range pieces {
		next := &pieces[i]
		var current *Run
		var likely uint64
		if i > 0 && next.skip == 0 {
			current = &runs[len(runs)-1]
			likely = current.end()
		}
		number, known := p.find(next.digest, likely)
		if !known {
			number = p.add(next, current)
			m.homes[homeKey(next.digest, p.salt)] = p
			m.weight++
			placed.Added = append(placed.Added, Piece{p.id, &p.Scope, number, next.text})
		}
		if current != nil && current.end() == number {
			current.Count++
		} else {
			runs = append(runs, Run{Skip: next.skip, First: number, Count: 1})
		}
	}
	return runs
}

func (m *Memory) evict(p *pool) {
	for d := range p.numbers {
		if key := homeKey(d, p.salt); m.homes[key] == p {
			delete(m.homes, key)
		}
	}
	m.ages.Remove(p.age)
	m.weight -= poolWeight + len(p.numbers)
}
