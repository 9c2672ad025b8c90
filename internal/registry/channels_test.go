package registry

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestDeclaredChannelsAreChecked(t *testing.T) {
	const url = "https://hooks.invalid/T0PSECRET"
	check := func(channels ...DeclaredChannel) error {
		return Validate([]DeclaredOrganization{{Slug: "acme", Channels: channels}})
	}
	good := DeclaredChannel{Name: "#finance", Type: Webhook, URL: url + "\n", Secret: NewSigningKey() + "\n"}
	assert.NoError(t, check(good))
	for want, channel := range map[string]DeclaredChannel{
		"name: the same as in":           good,
		"name: a channel's name":         {Name: "a,b", Type: Slack, URL: url},
		"type: a channel's type":         {Name: "a", Type: url, URL: url},
		"url: the URL is empty":          {Name: "a", Type: Slack},
		"url: the URL cannot be read":    {Name: "a", Type: Slack, URL: url + "%zz"},
		"secret: must be whsec_":         {Name: "a", Type: Webhook, URL: url, Secret: "whsec_T0PSECRET000"},
		"secret: only a webhook has one": {Name: "a", Type: Slack, URL: url, Secret: good.Secret},
	} {
		if err := check(good, channel); assert.ErrorContains(t, err, "organizations::0::channels::1::"+want) {
			assert.NotContains(t, err.Error(), "T0PSECRET")
		}
	}
}
