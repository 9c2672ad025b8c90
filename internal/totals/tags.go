package totals

import "github.com/spanledger/spanledger/internal/ledger"

// onlyTags finds, key by key, whether some spans agree on one value. It is empty where none has a tag.
type onlyTags []onlyTag

type onlyTag struct {
	key string
	onlyName
}

func tagsOf(nodes []*node, into onlyTags) onlyTags {
	var last ledger.Tags
	erased := false
	for _, n := range nodes {
		if erased = erased || n.event.Erased; n.event.AttributedTags == last {
			continue
		}
		last = n.event.AttributedTags
		for key, value := range last.All() {
			at := into.find(key)
			if at < 0 {
				at, into = len(into), append(into, onlyTag{key: key})
			}
			into[at].add(value)
		}
	}
	for i := range into {
		// An erased span may have had another value.
		into[i].several = into[i].several || erased
	}
	return into
}

func (o onlyTags) find(key string) int {
	for i := range o {
		if o[i].key == key {
			return i
		}
	}
	return -1
}

// or gives each key's one value, or that of a wider set of spans where these have none.
func (o onlyTags) or(wider onlyTags) ledger.Tags {
	var room [8]ledger.Tag
	pairs := room[:0]
	for _, tag := range wider {
		var own onlyName
		if at := o.find(tag.key); at >= 0 {
			own = o[at].onlyName
		}
		pairs = append(pairs, ledger.Tag{Key: tag.key, Value: own.or(tag.onlyName)})
	}
	return ledger.NewTags(pairs...)
}

// tagTheRest is nameTheRest for tags.
func tagTheRest(trace []*node) {
	var room [8]onlyTag
	all := tagsOf(trace, room[:0])
	if len(all) == 0 {
		return
	}
	runs(trace, sameScope, func(scope []*node) {
		own := all
		if len(scope) < len(trace) {
			own = tagsOf(scope, nil)
		}
		only := ledger.Verdict{AttributedTags: own.or(all)}
		for _, n := range scope {
			takeNames(n.event, &only)
			for _, tag := range all {
				n.provisional = n.provisional || tag.several && n.event.Tags.Get(tag.key) == ""
			}
		}
	})
}
