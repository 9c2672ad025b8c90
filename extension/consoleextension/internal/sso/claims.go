package sso

import (
	"encoding/json"
	"strings"
)

// claims are those of an ID token or of the userinfo endpoint.
type claims map[string]json.RawMessage

func (c claims) text(name string) (value string) {
	_ = json.Unmarshal(c[name], &value) // Any other type counts as none.
	return value
}

// object is nil where the claim is absent or of another type.
func (c claims) object(name string) (inner claims) {
	_ = json.Unmarshal(c[name], &inner)
	return inner
}

// isTrue also takes the text "true", which some providers send.
func (c claims) isTrue(name string) bool {
	return string(c[name]) == "true" || c.text(name) == "true"
}

// list reads an array of texts, or a single one. A name with dots is first taken whole, as it may be a URL, and then as a path.
func (c claims) list(name string) (values []string, found bool) {
	raw, found := c[name]
	if !found {
		outer, rest, nested := strings.Cut(name, ".")
		if !nested {
			return nil, false
		}
		return c.object(outer).list(rest)
	}
	if one := c.text(name); one != "" {
		return []string{one}, true
	}
	return values, json.Unmarshal(raw, &values) == nil
}

// setAddress takes the address and the word on it from one set of claims, never one from each.
func (p *Person) setAddress(from claims) {
	switch address := from.text("email"); {
	case address == "":
	case from.isTrue("email_verified") && isAddress(address):
		p.Email, p.UnverifiedAddress = strings.ToLower(address), ""
	default:
		p.UnverifiedAddress = strings.ToValidUTF8(address[:min(len(address), 254)], "")
	}
}
