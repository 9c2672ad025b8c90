package consoleextension

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"strings"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/config/confighttp"
	"go.opentelemetry.io/collector/config/configopaque"
	"go.opentelemetry.io/collector/config/configoptional"

	"github.com/spanledger/spanledger/internal/delivery"
)

// Config holds the settings of the console extension.
type Config struct {
	ServerConfig confighttp.ServerConfig `mapstructure:",squash"`

	Store    component.ID `mapstructure:"store"`
	Registry component.ID `mapstructure:"registry"`
	// DataDir holds the generated admin token.
	DataDir string `mapstructure:"data_dir"`
	// AdminToken is generated into DataDir when it is empty.
	AdminToken configopaque.String `mapstructure:"admin_token"`
	// PublicURL is the base of the OTLP/HTTP address that senders use.
	PublicURL string `mapstructure:"public_url"`
	// ExternalURL is where people reach the console, if not at its endpoint.
	ExternalURL string `mapstructure:"external_url"`
	// AlertNetworks lists, between commas, the internal networks that channels may reach.
	AlertNetworks string `mapstructure:"alert_networks"`
	// AlertWait is how long a span is stored before budgets and rules count it. Zero is the default.
	AlertWait time.Duration `mapstructure:"alert_wait"`
	// SessionLength is how long a sign-in to the pages lasts.
	SessionLength time.Duration `mapstructure:"session_length"`
	// OIDC turns single sign-on on.
	OIDC configoptional.Optional[OIDCConfig] `mapstructure:"oidc"`

	_ struct{} // keeps callers from unkeyed literals, so that fields can be added
}

// Validate checks the settings.
func (c *Config) Validate() error {
	if c.ServerConfig.NetAddr.Endpoint == "" {
		return errors.New("endpoint: must be an address such as 127.0.0.1:4380")
	}
	if c.adminToken() == "" && c.DataDir == "" {
		return errors.New("data_dir: must be set when admin_token is empty, as the generated token is kept there")
	}
	if strings.ContainsFunc(c.adminToken(), func(r rune) bool { return r < ' ' || r > '~' }) {
		return errors.New("admin_token: must be printable ASCII, as it travels in a header")
	}
	if c.AlertWait != 0 && (c.AlertWait < time.Second || c.AlertWait > 30*time.Minute) {
		return errors.New("alert_wait: must be between 1s and 30m")
	}
	if _, err := delivery.ParseNetworks(c.AlertNetworks); err != nil {
		return fmt.Errorf("alert_networks (%s): %w", delivery.NetworksVariable, err)
	}
	_, err := c.publicURL()
	return errors.Join(err, c.checkSignIn())
}

// adminToken ignores the newline that a secret read from a file often ends in.
func (c *Config) adminToken() string {
	return strings.TrimSpace(string(c.AdminToken))
}

// publicURL is often a listen address with a scheme in front, so it may have a wildcard host.
func (c *Config) publicURL() (string, error) {
	parsed, err := url.Parse(c.PublicURL)
	if err != nil || parsed.Scheme != "http" && parsed.Scheme != "https" || parsed.Host == "" ||
		parsed.User != nil || strings.ContainsAny(c.PublicURL, "?#") {
		return "", errors.New("public_url: must be an http or https URL with no user, query or fragment, such as https://otlp.example.com")
	}
	parsed.Host = dialable(parsed.Host)
	return strings.TrimRight(parsed.String(), "/"), nil
}

// dialable puts loopback in place of a wildcard host, which nothing can connect to.
func dialable(address string) string {
	host, port, err := net.SplitHostPort(address)
	if err == nil && (host == "" || net.ParseIP(host).IsUnspecified()) {
		return net.JoinHostPort("127.0.0.1", port)
	}
	return address
}
