package genai

import (
	"slices"
	"strings"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/attr"
)

// CanBeTag reports whether key may be declared as a tag: it holds no content, and is no stamp.
func CanBeTag(key string) bool {
	return !IsContentKey(key) && !attr.Reserved(key) && !slices.Contains(carriers, key)
}

// TagIndex finds a few metadata keys where Metadata does, without gathering the rest. It is safe for concurrent use.
type TagIndex struct {
	keys   []string
	places map[string][]tagPlace
	// sizes has a bit for the length of each attribute key in places, modulo 64. It spares most look-ups.
	sizes uint64
}

// tagPlace says that an attribute holds a tag, or with everyTag an object that may hold any.
type tagPlace struct{ tag, rank int }

const everyTag = -1

// The ranks follow Metadata: a span's value beats its resource's, and a carried one any plain one.
const (
	plainRank   = 1
	carriedRank = 3
)

// NewTagIndex takes the keys that an organization has declared.
func NewTagIndex(keys []string) *TagIndex {
	x := &TagIndex{keys: keys, places: map[string][]tagPlace{}}
	add := func(key string, tag, rank int) {
		x.places[key] = append(x.places[key], tagPlace{tag, rank})
		x.sizes |= 1 << (len(key) % 64)
	}
	for i, carrier := range carriers {
		add(carrier, everyTag, carriedRank+2*i)
		for tag, key := range keys {
			add(carrier+"."+key, tag, carriedRank+2*i+1)
		}
	}
	for tag, key := range keys {
		if CanBeTag(key) {
			add(key, tag, plainRank)
		}
	}
	return x
}

// TagValue is a tag's value as text. It is empty where nothing has the key.
type TagValue struct {
	Text string
	rank int
}

// ReadResource fills values, which has an element for each key.
func (x *TagIndex) ReadResource(attributes pcommon.Map, values []TagValue) {
	clear(values)
	x.read(attributes, false, values)
}

// ReadSpan lays a span's values over those of its resource. It allocates nothing for a span that has none.
func (x *TagIndex) ReadSpan(attributes pcommon.Map, values []TagValue) {
	x.read(attributes, true, values)
}

func (x *TagIndex) read(attributes pcommon.Map, ofSpan bool, values []TagValue) {
	for key, value := range attributes.All() {
		if x.sizes&(1<<(len(key)%64)) == 0 {
			continue
		}
		for _, place := range x.places[key] {
			rank := place.rank
			switch {
			case ofSpan && rank == plainRank:
				rank++
			case ofSpan:
				rank += 2 * len(carriers)
			}
			if place.tag == everyTag {
				x.readObject(value, rank, values)
			} else {
				values[place.tag].offer(value.AsString(), rank)
			}
		}
	}
}

func (x *TagIndex) readObject(object pcommon.Value, rank int, values []TagValue) {
	if object.Type() == pcommon.ValueTypeMap {
		for tag, key := range x.keys {
			if value, ok := object.Map().Get(key); ok {
				values[tag].offer(value.AsString(), rank)
			}
		}
		return
	}
	text := documentOf(object)
	if parsed := gjson.Parse(text); parsed.IsObject() && isJSON(text) {
		for key, member := range parsed.ForEach {
			if tag := slices.Index(x.keys, key.Str); tag >= 0 {
				values[tag].offer(memberText(member), rank)
			}
		}
	}
}

// memberText spells a member as a search of metadata does.
func memberText(member gjson.Result) string {
	if member.Type == gjson.String {
		return member.Str
	}
	value := pcommon.NewValueEmpty()
	_ = value.FromRaw(rawOf(member, 0)) // fails only on types that rawOf does not give
	return value.AsString()
}

func (v *TagValue) offer(text string, rank int) {
	if text = strings.TrimSpace(text); text != "" && rank >= v.rank {
		*v = TagValue{text, rank}
	}
}
