package registry

import (
	"cmp"
	"fmt"

	"go.opentelemetry.io/collector/config/configopaque"
	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/ledger"
)

// DeclaredChannel is a channel as YAML gives it. Its name is its identity. Its URL and secret are never stored.
type DeclaredChannel struct {
	Name   string              `mapstructure:"name"`
	Type   ChannelType         `mapstructure:"type"`
	URL    configopaque.String `mapstructure:"url"`
	Secret configopaque.String `mapstructure:"secret"`
}

func (o DeclaredOrganization) checkChannels(parent string) error {
	if len(o.Channels) > maxChannels {
		return fmt.Errorf("%s::channels: an organization can have at most %d", parent, maxChannels)
	}
	names := uniques{}
	for i, channel := range o.Channels {
		path := fmt.Sprintf("%s::channels::%d", parent, i)
		_, urlErr := ParseChannelURL(channel.URL)
		var secretErr error
		if channel.Type == Webhook {
			_, secretErr = ParseSigningKey(channel.Secret)
		} else if channel.Secret != "" {
			secretErr = Errorf(ErrInvalid, "only a webhook has one")
		}
		if err := cmp.Or(at(path, "name", checkChannelName(channel.Name)), names.add(path, "name", channel.Name),
			at(path, "type", channel.Type.check()), at(path, "url", urlErr), at(path, "secret", secretErr)); err != nil {
			return err
		}
	}
	return nil
}

func (r *Registry) channelChanges(by Author, organization DeclaredOrganization) []change {
	var changes []change
	for _, declared := range organization.Channels {
		details := body{Name: declared.Name, Type: string(declared.Type), Declared: true}
		switch known := r.latest.channelNamed(by.OrganizationID, declared.Name); {
		case known == nil:
			changes = append(changes, by.change(kindChannel, randomID("chan"), actionCreate, details))
		case known.Declared:
			changes = append(changes, by.change(kindChannel, known.ID, actionUpdate, details))
		default:
			r.logger.Warn("The config declares a channel whose name an admin has used, and the admin's stays; delete that and restart, or declare another name",
				zap.String("organization", organization.Slug), zap.String(kindChannel, declared.Name))
		}
	}
	return changes
}

func (s *Snapshot) overlayChannels(organizationID string, channels []DeclaredChannel) {
	for _, declared := range channels {
		if known := s.channelNamed(organizationID, declared.Name); known != nil && known.Declared {
			known.Type, known.DeclaredSecret = declared.Type, ledger.ChannelSecret{URL: declared.URL, SigningKey: declared.Secret}
		}
	}
}
