package pricing

import (
	"net/url"
	"strconv"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
)

// Billing is all that decides a call's price, but for its model's rates. An event keeps what its other
// fields lack of it as text, so that it can be priced again when its span is dropped or erased.
type Billing struct {
	Tokens
	// Model is the one that was asked for.
	Model string
	// Incomplete is set where something is billed apart, and the span does not say how much of it.
	Incomplete bool
	// CacheHit is set where a gateway answered from its own cache.
	CacheHit bool
	// Unread is set where the span's total has tokens that are in neither whole.
	Unread bool
	// Withheld is set where strict content has replaced a name that the price went by.
	Withheld bool
}

// BillingUnknown is the text of the events that earlier formats stored.
const BillingUnknown = "?"

// The names below are stored.
var (
	countNames = [...]string{
		"cache_write_1h", "input_audio", "input_image", "input_video", "cache_read_audio", "cache_read_image",
		"output_audio", "output_image", "output_video", "citation", "web_searches", "file_searches",
	}
	flagNames = [...]string{"incomplete", "cache_hit", "unread", "withheld"}
)

func (b *Billing) counts() [len(countNames)]*int64 {
	return [...]*int64{
		&b.CacheWrite1h, &b.InputAudio, &b.InputImage, &b.InputVideo, &b.CacheReadAudio, &b.CacheReadImage,
		&b.OutputAudio, &b.OutputImage, &b.OutputVideo, &b.Citation, &b.WebSearches, &b.FileSearches,
	}
}

func (b *Billing) flags() [len(flagNames)]*bool {
	return [...]*bool{&b.Incomplete, &b.CacheHit, &b.Unread, &b.Withheld}
}

// OnStandardTier reports whether the call has the list price.
func (b *Billing) OnStandardTier() bool { return isStandard(b.ServiceTier) }

// maxTierBytes bounds a sender's name for a tier.
const maxTierBytes = 64

// Text is a URL query of what an event with that target lacks. For most calls it is empty.
func (b *Billing) Text(target string) string {
	var room [128]byte
	text := room[:0]
	for i, count := range b.counts() {
		if *count != 0 {
			text = strconv.AppendInt(append(append(append(text, '&'), countNames[i]...), '='), *count, 10)
		}
	}
	for i, flag := range b.flags() {
		if *flag {
			text = append(append(text, '&'), flagNames[i]...)
		}
	}
	if !b.OnStandardTier() {
		text = append(append(text, "&tier="...), url.QueryEscape(strings.ToLower(b.ServiceTier[:min(len(b.ServiceTier), maxTierBytes)]))...)
	}
	if b.Model != target {
		text = append(append(text, "&model="...), url.QueryEscape(b.Model)...)
	}
	return string(text[min(1, len(text)):])
}

// BillingOf undoes Text.
func BillingOf(e *ledger.Event) Billing {
	b := Billing{Tokens: TokensOf(e.Usage), Model: e.Target}
	if e.Billing == "" {
		return b
	}
	values, _ := url.ParseQuery(e.Billing) // what cannot be read is left out
	for i, count := range b.counts() {
		*count, _ = strconv.ParseInt(values.Get(countNames[i]), 10, 64)
	}
	for i, flag := range b.flags() {
		*flag = values.Has(flagNames[i])
	}
	if b.ServiceTier = values.Get("tier"); values.Has("model") {
		b.Model = values.Get("model")
	}
	return b
}

// TokensOf is the counts that an event has as fields.
func TokensOf(u ledger.Usage) Tokens {
	return Tokens{
		Input: int64(u.AllInput()), Output: int64(u.AllOutput()), Reasoning: int64(u.TokensReasoning),
		CacheRead: int64(u.TokensCacheRead), CacheWrite: int64(u.TokensCacheWrite),
	}
}
