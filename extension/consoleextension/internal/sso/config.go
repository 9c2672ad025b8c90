// Package sso signs people in by OpenID Connect, and says what the configuration grants them.
package sso

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"strings"

	"go.opentelemetry.io/collector/config/configopaque"
	"go.opentelemetry.io/collector/config/configtls"
)

// CallbackPath is where the provider sends the browser back to.
const CallbackPath = "/sign-in/callback"

// Config holds the settings under console::oidc.
type Config struct {
	Issuer       string              `mapstructure:"issuer"`
	ClientID     string              `mapstructure:"client_id"`
	ClientSecret configopaque.String `mapstructure:"client_secret"`
	// Name is what the sign-in page calls the provider.
	Name string `mapstructure:"name"`
	// Scopes replaces those that are asked for beside openid.
	Scopes []string `mapstructure:"scopes"`
	// GroupsClaim is a claim's name, or a path of names with dots between.
	GroupsClaim string                 `mapstructure:"groups_claim"`
	TLS         configtls.ClientConfig `mapstructure:"tls"`
	Access      Rules                  `mapstructure:"access"`

	_ struct{} // keeps callers from unkeyed literals, so that fields can be added
}

// Validate checks the settings, and asks nothing of the provider.
func (c *Config) Validate() error {
	issuer, err := url.Parse(c.Issuer)
	if err != nil || issuer.Host == "" || issuer.User != nil || strings.ContainsAny(c.Issuer, "?#") || !isPrivate(issuer) {
		return errors.New("issuer: must be an https URL with no user, query or fragment, such as https://login.example.com; http is for loopback alone")
	}
	if strings.Contains(issuer.Path, "/.well-known/") {
		return errors.New("issuer: leave out /.well-known/openid-configuration")
	}
	if c.ClientID == "" {
		return errors.New("client_id: must be the id that the provider gave this application")
	}
	if len(c.Access) == 0 {
		return errors.New("access: needs at least one rule, or nobody could sign in")
	}
	for i, rule := range c.Access {
		if err := rule.check(); err != nil {
			return fmt.Errorf("access::%d: %w", i, err)
		}
	}
	return nil
}

// isPrivate reports whether nobody on the network can read or alter what is sent to an address.
func isPrivate(address *url.URL) bool {
	host := address.Hostname()
	return address.Scheme == "https" || address.Scheme == "http" && (host == "localhost" || net.ParseIP(host).IsLoopback())
}
