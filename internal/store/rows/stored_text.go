package rows

import (
	"encoding/json"
	"strings"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/store/sharedtext"
)

// TextColumns is the select list that StoredText.Targets scans.
const TextColumns = "text_pool, text_runs.skip, text_runs.first, text_runs.count"

// StoredText is where a row of span_store has its shared text.
type StoredText struct {
	// Pool is the bytes of a sharedtext.PoolID.
	Pool          string
	skips, counts []uint32
	firsts        []uint64
}

// Targets returns where Scan puts TextColumns.
func (t *StoredText) Targets() []any { return []any{&t.Pool, &t.skips, &t.firsts, &t.counts} }

// Runs is empty for a span that shares no text.
func (t *StoredText) Runs() []sharedtext.Run {
	runs := make([]sharedtext.Run, len(t.firsts))
	for i := range runs {
		runs[i] = sharedtext.Run{Skip: t.skips[i], First: t.firsts[i], Count: t.counts[i]}
	}
	return runs
}

// Complete puts the span's shared text back, from the pieces of its pool.
func (s *StoredSpan) Complete(pieces map[uint64]string) {
	heads, whole := sharedtext.Heads(s.Text.Runs(), pieces)
	s.Text = StoredText{}
	if !whole || len(heads) > len(s.values)+1 {
		s.markLost()
		return
	}
	s.prepend(heads)
}

// prepend gives the first fields their beginnings. The events come after the attributes.
func (s *StoredSpan) prepend(heads []string) {
	for i, head := range heads {
		if i < len(s.values) {
			s.values[i] = head + s.values[i]
		} else {
			s.events = head + s.events
		}
	}
}

// markLost keeps a span readable whose pieces are gone, as after a backup that caught it half-way. Any value may be only its end.
func (s *StoredSpan) markLost() {
	s.types = strings.Repeat(string(typeString), len(s.types)) + string(typeBool)
	s.keys, s.values = append(s.keys, attr.ContentLost), append(s.values, "true")
	if !strings.HasPrefix(s.events, "[") || !json.Valid([]byte(s.events)) {
		s.events = "[]"
	}
}
