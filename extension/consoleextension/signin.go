package consoleextension

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/spanledger/spanledger/extension/consoleextension/internal/session"
	"github.com/spanledger/spanledger/extension/consoleextension/internal/sso"
)

// OIDCConfig holds the settings of single sign-on.
type OIDCConfig = sso.Config

// AccessRule says what some people get by single sign-on.
type AccessRule = sso.Rule

const maxSessionLength = 30 * 24 * time.Hour

func (c *Config) checkSignIn() error {
	if c.SessionLength < time.Second || c.SessionLength > maxSessionLength {
		return errors.New("session_length: must be a duration from 1s to 720h, such as 12h")
	}
	if c.ExternalURL == "" {
		return nil
	}
	parsed, err := url.Parse(c.ExternalURL)
	if err != nil || parsed.Scheme != "http" && parsed.Scheme != "https" || parsed.Host == "" ||
		parsed.User != nil || strings.Trim(parsed.Path, "/") != "" || strings.ContainsAny(c.ExternalURL, "?#") {
		return errors.New("external_url: must be an http or https URL with no user, path, query or fragment, such as https://spend.example.com")
	}
	return nil
}

// externalURL has no slash at its end.
func (c *Config) externalURL() string {
	switch address := dialable(c.ServerConfig.NetAddr.Endpoint); {
	case c.ExternalURL != "":
		return strings.TrimRight(c.ExternalURL, "/")
	case c.ServerConfig.TLS.HasValue():
		return "https://" + address
	default:
		return "http://" + address
	}
}

// sessionOptions asks nothing of the identity provider, so the collector starts without it.
func (c *console) sessionOptions(ctx context.Context) (options session.Options, err error) {
	options = session.Options{Length: c.config.SessionLength, Logger: c.telemetry.Logger}
	if config := c.config.OIDC.Get(); config != nil {
		if options.Provider, err = sso.New(ctx, *config, c.config.externalURL()); err != nil {
			return options, fmt.Errorf("oidc::%w", err)
		}
	}
	return options, nil
}
