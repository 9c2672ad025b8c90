package sqltext

// Tag is an event's value of a tag, own or inherited, or the empty string.
func Tag(key string) string { return "tags[" + Text(key) + "]" }

// TagsAsText is the column tags in the form of a ledger.Tags.
const TagsAsText = `arrayStringConcat(arrayMap((k, v) -> concat(k, '\x1f', v, '\x1e'), mapKeys(tags), mapValues(tags)))`
