package genai

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/attr"
)

// maxOwnKeys leaves room for the dialects' keys in the 64 places of a list.
const maxOwnKeys = 20

// Precedence replaces precedence lists. A nil list keeps its default. The dialects' keys follow either way.
type Precedence struct {
	Actor        []string `mapstructure:"actor"`
	Action       []string `mapstructure:"action"`
	Target       []string `mapstructure:"target"`
	Tool         []string `mapstructure:"tool"`
	Cost         []string `mapstructure:"cost"`
	InputTokens  []string `mapstructure:"input_tokens"`
	OutputTokens []string `mapstructure:"output_tokens"`
	Provider     []string `mapstructure:"provider"`
	Thread       []string `mapstructure:"thread"`
	Customer     []string `mapstructure:"customer"`
	// Exclusive keeps the dialects' keys out of the lists that are given here.
	Exclusive bool `mapstructure:"exclusive"`
}

type ownList struct {
	name  string
	field field
	keys  []string
}

func (p Precedence) own() []ownList {
	return []ownList{
		{"actor", actor, p.Actor},
		{"action", action, p.Action},
		{"target", target, p.Target},
		{"tool", tool, p.Tool},
		{"cost", cost, p.Cost},
		{"input_tokens", inputTokens, p.InputTokens},
		{"output_tokens", outputTokens, p.OutputTokens},
		{"provider", provider, p.Provider},
		{"thread", thread, p.Thread},
		{"customer", customer, p.Customer},
	}
}

// Validate names the YAML key of each list that cannot be used.
func (p Precedence) Validate() error {
	var errs []error
	for _, list := range p.own() {
		if len(list.keys) > maxOwnKeys {
			errs = append(errs, fmt.Errorf("%s has %d keys; the most is %d", list.name, len(list.keys), maxOwnKeys))
		}
		for i, key := range list.keys {
			name, path, hasPath := strings.Cut(key, pathMark)
			if strings.TrimSpace(name) == "" || hasPath && path == "" {
				errs = append(errs, fmt.Errorf("%s[%d] is %q; write KEY or KEY#PATH", list.name, i, key))
			}
		}
	}
	return errors.Join(errs...)
}

func (p Precedence) closed() (closed [fieldCount]bool) {
	for _, list := range p.own() {
		closed[list.field] = list.keys != nil && p.Exclusive
	}
	closed[model] = closed[target]
	closed[inputCost], closed[outputCost] = closed[cost], closed[cost]
	return closed
}

// lists gives the full precedence list of every field.
func (p Precedence) lists() keyLists {
	lists, closed := maps.Clone(vendorLists), p.closed()
	for _, list := range p.own() {
		if list.keys != nil {
			lists[list.field] = list.keys
		}
	}

	for _, d := range dialects {
		for f, keys := range d.keys {
			if !closed[f] {
				lists[f] = appendNew(lists[f], keys...)
			}
		}
		for _, k := range d.kinds {
			lists[spanKind] = appendNew(lists[spanKind], k.key)
		}
	}
	if p.Target != nil {
		// Whatever names the target and is not a tool is a model.
		models := slices.DeleteFunc(slices.Clone(p.Target), func(key string) bool {
			return key == spanName || slices.Contains(lists[tool], key)
		})
		lists[model] = appendNew(models, lists[model][len(vendorLists[model]):]...)
	}
	if !closed[target] {
		lists[target] = appendNew(lists[target], lists[model]...)
		lists[target] = appendNew(lists[target], slices.DeleteFunc(slices.Clone(lists[tool]), isVendorToolKey)...)
	}
	lists[dropContent] = []string{attr.DropContent}
	return lists
}

func isVendorToolKey(key string) bool {
	return slices.Contains(vendorLists[tool], key)
}

// appendNew never writes into the array of list, which may be the table's.
func appendNew(list []string, keys ...string) []string {
	list = slices.Clip(list)
	for _, key := range keys {
		if !slices.Contains(list, key) {
			list = append(list, key)
		}
	}
	return list
}
