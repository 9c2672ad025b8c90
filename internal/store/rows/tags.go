package rows

import (
	"slices"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/ledger"
)

// tagSetter takes the attribute of one tag.
func tagSetter(key string) func(*record, pcommon.Value) {
	return func(r *record, v pcommon.Value) {
		value := v.AsString()
		if len(value) > ledger.MaxTagBytes {
			value = ledger.TagOverLimit
		}
		r.tags = append(r.tags, ledger.Tag{Key: key, Value: value})
	}
}

// tagJoiner makes a span's tags. The spans of a request mostly have the same ones, and then share their text.
type tagJoiner struct {
	// pairs is scratch space for the next span's.
	pairs, last []ledger.Tag
	joined      ledger.Tags
}

func (j *tagJoiner) join(pairs []ledger.Tag) ledger.Tags {
	if j.pairs = pairs[:0]; len(pairs) == 0 {
		return ""
	}
	if !slices.Equal(pairs, j.last) {
		j.last = append(j.last[:0], pairs...)
		j.joined = ledger.NewTags(pairs...)
	}
	return j.joined
}

// forget lets go of the spans' text.
func (j *tagJoiner) forget() {
	clear(j.pairs[:cap(j.pairs)])
	clear(j.last[:cap(j.last)])
	j.last = j.last[:0]
}
