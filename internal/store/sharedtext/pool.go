package sharedtext

import (
	"container/list"
	"crypto/rand"
	"encoding/binary"
	"time"
)

// PoolID begins with the time at which the pool was made, so that the pools in use lie together. The zero value is no pool.
type PoolID [16]byte

func newPoolID(unixNanos int64) (id PoolID) {
	binary.BigEndian.PutUint64(id[:], uint64(unixNanos))
	_, _ = rand.Read(id[8:]) // it never fails
	return id
}

// Scope is what the spans of one pool have in common.
type Scope struct {
	OrganizationID string
	// ExpiresAt, in Unix seconds, is when the last span that can be of this scope expires.
	ExpiresAt int64
	// Slot puts the pool on its spans' shard.
	Slot uint64
}

// expiry follows the partitions of span_store: a day for the shortest class, and a month for the others.
func expiry(receivedAt time.Time, retentionDays uint16) int64 {
	year, month, day := receivedAt.UTC().Date()
	if retentionDays > 30 {
		month, day = month+1, 0
	}
	return time.Date(year, month, day+1+int(retentionDays), 0, 0, 0, 0, time.UTC).Unix()
}

// LaneShift divides a piece's number: its lane is in the high half, and its place there in the low one. A text
// that grows stays in one lane, whatever else joins the pool meanwhile, so that one run names it.
const LaneShift = 32

// pool is a writer's memory of a pool that it made. No other writer adds to it.
type pool struct {
	id PoolID
	Scope
	// salt keeps the homes of different scopes apart.
	salt    uint64
	numbers map[digest]uint64
	// lanes has the same pieces by their numbers.
	lanes [][]digest
	bytes int
	age   *list.Element
}

// find tries a number first. Most pieces follow the one before them, which spares a slow look into the map.
func (p *pool) find(d digest, likely uint64) (number uint64, ok bool) {
	if lane, place := int(likely>>LaneShift), int(uint32(likely)); lane < len(p.lanes) && place < len(p.lanes[lane]) && p.lanes[lane][place] == d {
		return likely, true
	}
	number, ok = p.numbers[d]
	return number, ok
}

// holds is how many bytes of some pieces the pool has.
func (p *pool) holds(pieces []piece) (bytes int) {
	var next uint64
	for i := range pieces {
		if number, ok := p.find(pieces[i].digest, next); ok {
			bytes, next = bytes+len(pieces[i].text), number+1
		}
	}
	return bytes
}

// add numbers a new piece: right after the last of a run, if there is one and that place is free.
func (p *pool) add(added *piece, after *Run) uint64 {
	lane := len(p.lanes)
	if after != nil && int(uint32(after.end())) == len(p.lanes[after.First>>LaneShift]) {
		lane = int(after.First >> LaneShift)
	} else {
		p.lanes = append(p.lanes, nil)
	}
	number := uint64(lane)<<LaneShift | uint64(len(p.lanes[lane]))
	p.lanes[lane] = append(p.lanes[lane], added.digest)
	p.numbers[added.digest], p.bytes = number, p.bytes+len(added.text)
	return number
}
