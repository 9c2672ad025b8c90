package registry

import (
	"crypto/rand"
	"encoding/base64"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"go.opentelemetry.io/collector/config/configopaque"
)

// ChannelType says how alerts are sent.
type ChannelType string

// The types of channel.
const (
	Webhook      ChannelType = "webhook"
	Slack        ChannelType = "slack"
	Alertmanager ChannelType = "alertmanager"
)

// ChannelTypes lists them all.
var ChannelTypes = []ChannelType{Webhook, Slack, Alertmanager}

// The form of a signing key is that of Standard Webhooks.
const (
	signingKeyPrefix             = "whsec_"
	minSigningKey, maxSigningKey = 24, 64
	maxURLLength                 = 4096
)

// check does not quote the type, which may be a URL in the wrong place.
func (t ChannelType) check() error {
	if !slices.Contains(ChannelTypes, t) {
		return Errorf(ErrInvalid, "a channel's type must be %s, %s or %s", Webhook, Slack, Alertmanager)
	}
	return nil
}

// ParseChannelURL ignores space around the URL. Its errors hold nothing of it.
func ParseChannelURL(text configopaque.String) (*url.URL, error) {
	trimmed := strings.TrimSpace(string(text))
	parsed, err := url.Parse(trimmed)
	switch {
	case trimmed == "":
		return nil, Errorf(ErrInvalid, "the URL is empty")
	case len(trimmed) > maxURLLength:
		return nil, Errorf(ErrInvalid, "the URL must be at most %d bytes", maxURLLength)
	case err != nil || strings.Contains(trimmed, " "):
		return nil, Errorf(ErrInvalid, "the URL cannot be read: look for a space, a wrong port or a stray %%")
	case parsed.Scheme != "http" && parsed.Scheme != "https" || parsed.Hostname() == "":
		return nil, Errorf(ErrInvalid, "the URL must begin with http:// or https:// and a host")
	}
	if port, err := strconv.ParseUint(parsed.Port(), 10, 16); parsed.Port() != "" && (err != nil || port == 0) {
		return nil, Errorf(ErrInvalid, "the URL's port must be between 1 and 65535")
	}
	return parsed, nil
}

// NewSigningKey returns a webhook's secret.
func NewSigningKey() configopaque.String {
	var bits [32]byte
	_, _ = rand.Read(bits[:]) // never fails
	return configopaque.String(signingKeyPrefix + base64.StdEncoding.EncodeToString(bits[:]))
}

// ParseSigningKey returns the bytes that a webhook is signed with.
func ParseSigningKey(text configopaque.String) ([]byte, error) {
	encoded, prefixed := strings.CutPrefix(strings.TrimSpace(string(text)), signingKeyPrefix)
	key, err := base64.StdEncoding.DecodeString(encoded)
	if !prefixed || err != nil || len(key) < minSigningKey || len(key) > maxSigningKey {
		return nil, Errorf(ErrInvalid, "must be %s and then %d to %d bytes in base64, such as the output of `echo %[1]s$(openssl rand -base64 32)`",
			signingKeyPrefix, minSigningKey, maxSigningKey)
	}
	return key, nil
}
