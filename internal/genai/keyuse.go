package genai

import "slices"

// KeyUse is what the whole value of an attribute is read as.
type KeyUse uint8

// A key with several uses has the last of them.
const (
	NoUse KeyUse = iota
	// AsNumber is a count, a cost or a parameter, which may come as numeric text.
	AsNumber
	// AsLabel is one of a few fixed words, such as the kind of a span.
	AsLabel
	// AsID is one word: an operation, or the id of a response.
	AsID
	// AsName is the name of a person, a model, a provider, a tool or a thread.
	AsName
)

var nameFields = []field{
	actor, target, model, responseModel, tool, provider, thread, traceGroup, customer, customerEmail, customerName,
}

func (f field) use() KeyUse {
	switch {
	case slices.Contains(nameFields, f):
		return AsName
	case f == action || f == responseID:
		return AsID
	case slices.Contains([]field{spanKind, logType, serviceTier, requestedTier, speed, outputType}, f):
		return AsLabel
	case f < countFields || slices.Contains([]field{cost, inputCost, outputCost, temperature, topP, maxTokens}, f):
		return AsNumber
	}
	return NoUse
}

// KeyUses gives the keys of the precedence lists. It leaves out those of which only a member is read, and those that hold content.
func (x *Index) KeyUses() map[string]KeyUse {
	uses := map[string]KeyUse{}
	for key, known := range x.keys {
		for _, p := range known.places {
			whole := func(c candidate) bool { return c.slot == known.slot && (c.path == "" || c.path == unquotePath) }
			if use := p.field.use(); use > uses[key] && slices.ContainsFunc(x.lists[p.field], whole) && !IsContentKey(key) {
				uses[key] = use
			}
		}
	}
	return uses
}

// OnlyInSpanName reports whether text, a field of the span that was read last, is the span's name and comes from no key.
// Call it before any attribute is removed.
func (r *Reader) OnlyInSpanName(fields *Fields, text string) bool {
	name := scalar{text: r.current.Name()}.asText()
	if text == "" || text != name && text != withoutColours(name) && text != unquote(name) {
		return false
	}
	keyed := func(f field) bool {
		for ranks := r.present(f); ranks != 0; ranks &= ranks - 1 {
			if entry, value := r.best(f, ranks); entry.slot != nameSlot && value.asText() == text {
				return true
			}
		}
		return false
	}
	return !slices.ContainsFunc(nameFields, keyed) && !keyed(action) && (text != fields.Target || !keyed(entityName))
}

// ToolName is the whole name that a key gives to the tool of the span that was read last.
func (r *Reader) ToolName() string {
	return r.text(tool)
}
