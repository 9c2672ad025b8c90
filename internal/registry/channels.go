package registry

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
)

const (
	kindChannel = "channel"
	maxChannels = 100
)

// Channel is a place that alerts go to. Its name is its identity, and is free again once it is deleted.
type Channel struct {
	Record
	Name string
	Type ChannelType
	// UpdatedAt is the time of its last change.
	UpdatedAt time.Time
	// SecretID finds its URL in ledger.ChannelSecrets. A declared channel has none.
	SecretID string
	// DeclaredSecret is what this collector's YAML gives.
	DeclaredSecret ledger.ChannelSecret

	deleted bool
}

// Undeclared is true of a channel that came from YAML and is absent from this collector's, which then cannot send to it.
func (c *Channel) Undeclared() bool { return c.Declared && c.DeclaredSecret.URL == "" }

// Channels lists an organization's channels, oldest first.
func (s *Snapshot) Channels(organizationID string) []Channel {
	return slices.DeleteFunc(s.channels.list(organizationID), func(c Channel) bool { return c.deleted })
}

// Channel finds a channel by its name, or else by its id.
func (s *Snapshot) Channel(organizationID, name string) (Channel, error) {
	channel := cmp.Or(s.channelNamed(organizationID, name), s.channels.find(organizationID, name))
	if channel == nil || channel.deleted {
		return Channel{}, notFound(kindChannel, name)
	}
	return *channel, nil
}

func (s *Snapshot) channelNamed(organizationID, name string) *Channel {
	for _, channel := range s.channels.byOrganization[organizationID] {
		if channel.Name == name && !channel.deleted {
			return channel
		}
	}
	return nil
}

func (s *Snapshot) planChannel(c *change) (func(), error) {
	channel := s.channels.find(c.OrganizationID, c.SubjectID)
	switch {
	case c.Action == actionCreate && (channel != nil || s.channelNamed(c.OrganizationID, c.Name) != nil):
		return nil, Errorf(ErrConflict, "channel %q already exists", c.Name)
	case c.Action == actionCreate && len(s.Channels(c.OrganizationID)) >= maxChannels:
		return nil, Errorf(ErrConflict, "an organization can have at most %d channels", maxChannels)
	case c.Action == actionCreate:
		return func() {
			s.channels.add(&Channel{Record: c.newRecord(), Name: c.Name, Type: ChannelType(c.Type), UpdatedAt: c.Position.Time(), SecretID: c.SecretID})
		}, nil
	case channel == nil || channel.deleted:
		return nil, notFound(kindChannel, c.SubjectID)
	case c.Action == actionDelete:
		return func() { channel.deleted = true }, nil
	case c.SecretID != channel.SecretID || ChannelType(c.Type) != channel.Type:
		return func() {
			channel.Type, channel.SecretID, channel.UpdatedAt = ChannelType(c.Type), c.SecretID, c.Position.Time()
		}, nil
	}
	return nil, errNoEffect
}

// NewSecretID names a channel's secret in storage.
func NewSecretID() string { return randomID("secret") }

// CheckChannel finds what is wrong with a new channel's name and type.
func CheckChannel(name string, channelType ChannelType) error {
	return cmp.Or(checkChannelName(name), channelType.check())
}

func checkChannelName(name string) error {
	if err := checkName(name); err != nil {
		return err
	}
	if name != strings.TrimSpace(name) || strings.Trim(name, ".") == "" || strings.ContainsAny(name, ",/") {
		return Errorf(ErrInvalid, "a channel's name must have no comma, no slash and no space around it, and be more than dots")
	}
	return nil
}

// CreateChannel makes a channel whose secret is already stored.
func (r *Registry) CreateChannel(ctx context.Context, by Author, name string, channelType ChannelType, secretID string) (Channel, error) {
	if err := CheckChannel(name, channelType); err != nil {
		return Channel{}, err
	}
	snapshot, err := r.submit(ctx, by.change(kindChannel, randomID("chan"), actionCreate, body{Name: name, Type: string(channelType), SecretID: secretID}))
	if err != nil {
		return Channel{}, err
	}
	return snapshot.Channel(by.OrganizationID, name)
}

// CheckChangeable refuses a channel whose URL and secret are the YAML's.
func (c *Channel) CheckChangeable() error {
	if c.Declared {
		return ownedByConfig(kindChannel, c.Name)
	}
	return nil
}

// UpdateChannel points a channel to another stored secret. rotated says that the signing key is new.
func (r *Registry) UpdateChannel(ctx context.Context, by Author, channel Channel, secretID string, rotated bool) (Channel, error) {
	if err := channel.CheckChangeable(); err != nil {
		return Channel{}, err
	}
	action := actionUpdate
	if rotated {
		action = actionRotate
	}
	snapshot, err := r.submit(ctx, by.change(kindChannel, channel.ID, action, body{Type: string(channel.Type), SecretID: secretID}))
	if err != nil {
		return Channel{}, err
	}
	return snapshot.Channel(by.OrganizationID, channel.ID)
}

// DeleteChannel ends a channel. A declared one must have left the YAML first.
func (r *Registry) DeleteChannel(ctx context.Context, by Author, channel Channel) error {
	if channel.Declared && !channel.Undeclared() {
		return ownedByConfig(kindChannel, channel.Name)
	}
	_, err := r.submit(ctx, by.change(kindChannel, channel.ID, actionDelete, body{}))
	return err
}
