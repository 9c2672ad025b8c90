package genai

import (
	"math"
	"math/bits"
	"strings"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/keymemo"
	"github.com/spanledger/spanledger/internal/ledger"
)

// nameSlot is the slot of the span's name.
const nameSlot = 0

// Reader resolves the fields of one span after another. It is for one goroutine.
type Reader struct {
	index          *Index
	resource, span layer
	keys           keymemo.Memo[*indexedKey]
	// current is the span being read, and scope the name of its instrumentation scope.
	current ptrace.Span
	scope   string
	// tally is the span's, and other that of the usage object being merged into it.
	tally, other tally
}

// layer holds the table's keys that a resource or a span has. A slot is stale unless ranks says otherwise.
type layer struct {
	ranks  [fieldCount]uint64
	values []pcommon.Value
}

// NewReader makes a Reader with an empty resource.
func (x *Index) NewReader() *Reader {
	slots := len(x.keys) + 1
	values := make([]pcommon.Value, 2*slots)
	return &Reader{index: x, resource: layer{values: values[:slots]}, span: layer{values: values[slots:]}}
}

// SetResource gives the attributes that lie under those of the spans read next.
func (r *Reader) SetResource(attributes pcommon.Map) {
	r.load(&r.resource, attributes)
}

func (r *Reader) setSpan(scope string, span ptrace.Span) {
	r.load(&r.span, span.Attributes())
	r.span.mark(r.index.name)
	r.scope, r.current = scope, span
}

func (r *Reader) lookUp(key string) *indexedKey { return r.index.keys[key] }

func (r *Reader) load(l *layer, attributes pcommon.Map) {
	l.ranks = [fieldCount]uint64{}
	for key, value := range attributes.All() {
		if known := r.keys.Get(key, r.lookUp); known != nil {
			l.values[known.slot] = value
			l.mark(known)
		}
	}
}

func (l *layer) mark(key *indexedKey) {
	for _, p := range key.places {
		l.ranks[p.field] |= p.ranks
	}
}

// present has a bit for each rank of the field's list whose key the span or its resource has.
func (r *Reader) present(f field) uint64 {
	return r.span.ranks[f] | r.resource.ranks[f]
}

// valueAt gives the attribute at the first of the given ranks. The span's name has none.
func (r *Reader) valueAt(f field, ranks uint64) (*candidate, pcommon.Value) {
	rank := bits.TrailingZeros64(ranks)
	entry := &r.index.lists[f][rank]
	if r.span.ranks[f]&(1<<rank) != 0 {
		return entry, r.span.values[entry.slot]
	}
	return entry, r.resource.values[entry.slot]
}

// best reads the first of the given ranks.
func (r *Reader) best(f field, ranks uint64) (*candidate, scalar) {
	entry, value := r.valueAt(f, ranks)
	if entry.slot == nameSlot {
		return entry, scalar{text: r.current.Name()}
	}
	return entry, scalarAt(value, entry.path)
}

func (r *Reader) text(f field) string {
	for ranks := r.present(f); ranks != 0; ranks &= ranks - 1 {
		_, value := r.best(f, ranks)
		if text := value.asText(); text != "" {
			return text
		}
	}
	return ""
}

// number gives the first value from 0 to limit and the entry that had it, which is nil where there is none.
func (r *Reader) number(f field, limit float64) (float64, *candidate) {
	for ranks := r.present(f); ranks != 0; ranks &= ranks - 1 {
		entry, value := r.best(f, ranks)
		if number, ok := value.asNumber(); ok && number >= 0 && number <= limit {
			return number, entry
		}
	}
	return 0, nil
}

// Figure is a count that a span may have left out. A reported zero is Set.
type Figure struct {
	Value int64
	Set   bool
}

func (r *Reader) tokens(f field) (Figure, *candidate) {
	number, entry := r.number(f, ledger.MaxTokens)
	return Figure{Value: int64(math.Round(number)), Set: entry != nil}, entry
}

func (r *Reader) nanos(f field) Figure {
	dollars, entry := r.number(f, ledger.MaxCostNanos/ledger.NanosPerDollar)
	return Figure{Value: int64(math.Round(dollars * ledger.NanosPerDollar)), Set: entry != nil}
}

// object reads the first of the given ranks as JSON.
func (r *Reader) object(f field, ranks uint64) gjson.Result {
	entry, value := r.valueAt(f, ranks)
	document := asJSON(documentOf(value))
	switch {
	case entry.path != "":
		return gjson.Get(document, entry.path)
	case strings.HasPrefix(document, "{"):
		return gjson.Parse(document)
	default:
		return gjson.Result{}
	}
}

// flag reports whether any of the field's keys holds true, as a boolean or as text.
func (r *Reader) flag(f field) bool {
	for ranks := r.present(f); ranks != 0; ranks &= ranks - 1 {
		entry, value := r.valueAt(f, ranks)
		if entry.path == "" && strings.EqualFold(value.AsString(), "true") || entry.path != "" && r.object(f, ranks).Bool() {
			return true
		}
	}
	return false
}
