package delivery

import (
	"context"
	"fmt"
	"net/url"
	"time"

	"go.opentelemetry.io/collector/config/configopaque"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
)

// A protocol is how one type of channel is spoken to.
type protocol struct {
	request func(destination, []api.Alert) (request, error)
	// batch is how many alerts one request takes, and gap the least time between two.
	batch int
	gap   time.Duration
	// repeats is set where the receiver keeps no state, and must hear of an alert until it is resolved.
	repeats bool
}

var protocols = map[registry.ChannelType]protocol{
	registry.Webhook:      {request: webhookRequest, batch: 1},
	registry.Slack:        {request: slackRequest, batch: 1, gap: time.Second},
	registry.Alertmanager: {request: alertmanagerRequest, batch: 200, repeats: true},
}

// A destination is a channel with its secrets.
type destination struct {
	protocol
	url        *url.URL
	signingKey configopaque.String
}

func (c *Courier) destinationOf(ctx context.Context, channel registry.Channel) (to destination, err error) {
	protocol, known := protocols[channel.Type]
	if !known {
		return to, fmt.Errorf("channel %q is of a type that only a later release knows", channel.Name)
	}
	secret := channel.DeclaredSecret
	if !channel.Declared {
		if secret, err = c.storage.ChannelSecret(ctx, channel.OrganizationID, channel.SecretID); err != nil {
			return to, err
		}
	}
	address, err := registry.ParseChannelURL(secret.URL)
	return destination{protocol: protocol, url: address, signingKey: secret.SigningKey}, err
}

func (c *Courier) send(ctx context.Context, to destination, alerts []api.Alert) (result outcome) {
	defer func() { result.at = time.Now() }()
	r, err := to.request(to, alerts)
	if err != nil {
		return outcome{failure: "the request cannot be made: " + err.Error()}
	}
	return c.post(ctx, r)
}
