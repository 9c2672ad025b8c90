package service

import (
	"context"
	"errors"

	"go.opentelemetry.io/collector/config/configopaque"
	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
)

// Channels lists the channels, oldest first, with how their deliveries fare.
func (o *Org) Channels(ctx context.Context) ([]api.Channel, error) {
	if o.caller.access.Narrowed() {
		return nil, registry.Errorf(ErrForbidden, "channels belong to the whole organization, and this %s reads only a part of it", o.caller.noun())
	}
	channels := []api.Channel{}
	for _, channel := range o.snapshot().Channels(o.ID) {
		state, err := o.service.storage.ChannelState(ctx, o.ID, channel.Name, channel.CreatedAt)
		if err != nil {
			return nil, err
		}
		channels = append(channels, api.Channel{
			ChannelSettings: describeChannel(channel), Status: channelStatus(channel, state), Failure: state.Failure,
			LastAttemptAt: api.OptionalTime(state.TriedAt), LastDeliveredAt: api.OptionalTime(state.DeliveredAt), Waiting: state.Waiting, GivenUp: state.GivenUp,
		})
	}
	return channels, nil
}

func channelStatus(channel registry.Channel, state ledger.ChannelState) string {
	switch {
	case channel.Undeclared():
		return api.ChannelUndeclared
	case state.Failure != "":
		return api.ChannelFailing
	case state.TriedAt.IsZero():
		return api.ChannelUntried
	}
	return api.ChannelWorking
}

func describeChannel(channel registry.Channel) api.ChannelSettings {
	return api.ChannelSettings{ID: channel.ID, Name: channel.Name, Type: string(channel.Type), Declared: channel.Declared, CreatedAt: api.Time{Time: channel.CreatedAt}}
}

// checkChannels fails for a name that is no channel's.
func (o *Org) checkChannels(ctx context.Context, names []string) error {
	for _, name := range names {
		channel, err := o.findChannel(ctx, name)
		if err != nil {
			return err
		}
		if channel.Name != name {
			return Invalid("give channel %q by its name, not its id", channel.Name)
		}
	}
	return nil
}

func (o *Org) findChannel(ctx context.Context, name string) (registry.Channel, error) {
	return find(ctx, o.service.registry, func(snapshot *registry.Snapshot) (registry.Channel, error) { return snapshot.Channel(o.ID, name) })
}

// CreateChannel makes a channel, and reveals a webhook's secret.
func (o *Org) CreateChannel(ctx context.Context, request api.NewChannel) (api.ChannelSecret, error) {
	return change(o, func(r *registry.Registry, by registry.Author) (api.ChannelSecret, error) {
		channelType, secret := registry.ChannelType(request.Type), ledger.ChannelSecret{URL: configopaque.String(request.URL)}
		if err := registry.CheckChannel(request.Name, channelType); err != nil {
			return api.ChannelSecret{}, err
		}
		if channelType == registry.Webhook {
			secret.SigningKey = registry.NewSigningKey()
		}
		channel, err := o.withSecret(ctx, secret, func(secretID string) (registry.Channel, error) {
			return r.CreateChannel(ctx, by, request.Name, channelType, secretID)
		})
		return api.ChannelSecret{ChannelSettings: describeChannel(channel), Secret: string(secret.SigningKey)}, err
	})
}

// UpdateChannel changes the URL, or reveals a webhook's next secret. Alerts that wait are tried again at once.
func (o *Org) UpdateChannel(ctx context.Context, name string, update api.ChannelUpdate) (api.ChannelSecret, error) {
	return changeChannel(ctx, o, name, func(r *registry.Registry, by registry.Author, before registry.Channel) (result api.ChannelSecret, err error) {
		switch err := before.CheckChangeable(); {
		case err != nil:
			return result, err
		case update.URL == nil && !update.RotateSecret:
			return result, Invalid("nothing to change: give a URL, or ask for the secret to be rotated")
		case update.RotateSecret && before.Type != registry.Webhook:
			return result, Invalid("channel %q is of type %s, and only a webhook has a secret", before.Name, before.Type)
		}
		secret, err := o.service.storage.ChannelSecret(ctx, o.ID, before.SecretID)
		if err != nil {
			return result, err
		}
		if update.URL != nil {
			secret.URL = configopaque.String(*update.URL)
		}
		if update.RotateSecret {
			secret.SigningKey = registry.NewSigningKey()
			result.Secret = string(secret.SigningKey)
		}
		after, err := o.withSecret(ctx, secret, func(secretID string) (registry.Channel, error) {
			return r.UpdateChannel(ctx, by, before, secretID, update.RotateSecret)
		})
		if err == nil {
			o.forgetSecret(ctx, before.SecretID)
		}
		result.ChannelSettings = describeChannel(after)
		return result, err
	})
}

// DeleteChannel ends a channel, forgets its URL, and sends none of the alerts that wait for it.
func (o *Org) DeleteChannel(ctx context.Context, name string) (api.Receipt, error) {
	return changeChannel(ctx, o, name, func(r *registry.Registry, by registry.Author, channel registry.Channel) (api.Receipt, error) {
		if err := r.DeleteChannel(ctx, by, channel); err != nil {
			return api.Receipt{}, err
		}
		o.service.alerting.courier.Wake()
		if !channel.Declared {
			o.forgetSecret(ctx, channel.SecretID)
		}
		return api.Receipt{ID: channel.ID, Name: channel.Name, Status: "deleted"}, nil
	})
}

// TestChannel sends a test alert from this collector. That the channel fails is an answer, not an error.
func (o *Org) TestChannel(ctx context.Context, name string) (api.ChannelTest, error) {
	return changeChannel(ctx, o, name, func(_ *registry.Registry, _ registry.Author, channel registry.Channel) (api.ChannelTest, error) {
		if channel.Undeclared() {
			return api.ChannelTest{}, registry.Errorf(registry.ErrConflict, "channel %q is not in this collector's config, which alone would have its URL", channel.Name)
		}
		return o.service.alerting.courier.Test(ctx, channel, o.Slug)
	})
}

// changeChannel acts on a channel as storage has it now, since another collector may have just replaced its secret.
func changeChannel[T any](ctx context.Context, o *Org, name string, action func(*registry.Registry, registry.Author, registry.Channel) (T, error)) (T, error) {
	return change(o, func(r *registry.Registry, by registry.Author) (none T, err error) {
		snapshot, err := r.Refresh(ctx)
		if err != nil {
			return none, err
		}
		channel, err := snapshot.Channel(o.ID, name)
		if err != nil {
			return none, err
		}
		return action(r, by, channel)
	})
}

// withSecret stores a secret, and then the change that points to it.
func (o *Org) withSecret(ctx context.Context, secret ledger.ChannelSecret, commit func(secretID string) (registry.Channel, error)) (registry.Channel, error) {
	if _, err := registry.ParseChannelURL(secret.URL); err != nil {
		return registry.Channel{}, err
	}
	id := registry.NewSecretID()
	if err := o.service.storage.PutChannelSecret(ctx, o.ID, id, secret); err != nil {
		return registry.Channel{}, err
	}
	channel, err := commit(id)
	// After any other failure, the change may be stored all the same.
	if errors.Is(err, registry.ErrConflict) || errors.Is(err, registry.ErrNotFound) {
		o.forgetSecret(ctx, id)
	}
	o.service.alerting.courier.Wake()
	return channel, err
}

// forgetSecret only logs a failure: the change is made, and its reply may hold a secret that cannot be shown again.
func (o *Org) forgetSecret(ctx context.Context, id string) {
	if err := o.service.storage.ForgetChannelSecret(ctx, o.ID, id); err != nil {
		o.service.logger.Warn("A channel's former URL is still in the table channel_secrets", zap.String("id", id), zap.Error(err))
	}
}
