// Package pricing estimates what a model call cost from its tokens.
//
// The prices in prices.json come from @pydantic/genai-prices, under the MIT licence in prices.LICENSE.
package pricing

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
)

//go:embed prices.json
var pricesJSON []byte

var embeddedTable = sync.OnceValues(func() (*table, error) {
	var t table
	if err := json.Unmarshal(pricesJSON, &t); err != nil {
		return nil, fmt.Errorf("read the embedded price table: %w", err)
	}
	return &t, nil
})

type table struct {
	Providers []*provider `json:"providers"`
}

type provider struct {
	ID string `json:"id"`
	// Names matches the other names of the provider.
	Names *matcher `json:"names"`
	// Claims matches the models that are taken to be this provider's when none is named.
	Claims *matcher `json:"claims"`
	// Fallbacks are the providers whose models it sells at their prices.
	Fallbacks []string `json:"fallbacks"`
	Models    []*Model `json:"models"`
}

// matcher tests lower-case text. One of its fields is set.
type matcher struct {
	Or         []*matcher     `json:"or"`
	And        []*matcher     `json:"and"`
	Not        *matcher       `json:"not"`
	Equals     string         `json:"equals"`
	StartsWith string         `json:"starts_with"`
	EndsWith   string         `json:"ends_with"`
	Contains   string         `json:"contains"`
	Regex      *regexp.Regexp `json:"regex"`
}

func (m *matcher) matches(text string) bool {
	switch {
	case m == nil:
		return false
	case m.Or != nil:
		return slices.ContainsFunc(m.Or, func(inner *matcher) bool { return inner.matches(text) })
	case m.And != nil:
		return !slices.ContainsFunc(m.And, func(inner *matcher) bool { return !inner.matches(text) })
	case m.Not != nil:
		return !m.Not.matches(text)
	case m.StartsWith != "":
		return strings.HasPrefix(text, m.StartsWith)
	case m.EndsWith != "":
		return strings.HasSuffix(text, m.EndsWith)
	case m.Contains != "":
		return strings.Contains(text, m.Contains)
	case m.Regex != nil:
		return m.Regex.MatchString(text)
	default:
		return text == m.Equals
	}
}

func (t *table) firstProvider(accepts func(*provider) bool) *provider {
	if i := slices.IndexFunc(t.Providers, accepts); i >= 0 {
		return t.Providers[i]
	}
	return nil
}

func (t *table) providerNamed(name string) *provider {
	if strings.HasPrefix(name, "azure") || strings.HasPrefix(name, "az.") {
		// The conventions' azure.ai.openai would match OpenAI.
		name = "azure"
	}
	if exact := t.firstProvider(func(p *provider) bool { return p.ID == name }); exact != nil {
		return exact
	}
	return t.firstProvider(func(p *provider) bool { return p.Names.matches(name) })
}

func (t *table) providerOf(id string) *provider {
	return t.firstProvider(func(p *provider) bool { return p.Claims.matches(id) })
}

// modelAt looks among the models that a provider sells. The provider may be nil.
func (t *table) modelAt(p *provider, id string) *Model {
	if p == nil {
		return nil
	}
	sellers := []*provider{p}
	for _, name := range p.Fallbacks {
		if fallback := t.providerNamed(name); fallback != nil {
			sellers = append(sellers, fallback)
		}
	}
	for _, spelling := range slices.Compact([]string{id, withDashedDate(id), withoutAzureSpelling(id)}) {
		for _, seller := range sellers {
			for _, model := range seller.Models {
				if !model.Match.matches(spelling) {
					continue
				}
				if seller != p {
					// A reseller has the maker's list price, but tiers of its own.
					return &Model{ID: model.ID, Periods: model.Periods}
				}
				return model
			}
		}
	}
	return nil
}
