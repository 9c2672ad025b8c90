package web

import (
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
)

var channelTypes = []option{
	{Value: string(registry.Slack), Label: "Slack"},
	{Value: string(registry.Webhook), Label: "Webhook"},
	{Value: string(registry.Alertmanager), Label: "Alertmanager"},
}

// A channelsPage never has a URL, not even one that was just typed.
type channelsPage struct {
	frame
	Channels []api.Channel
	Revealed api.ChannelSecret
	Test     *api.ChannelTest
}

func (channelsPage) Types(selected string) []option { return selecting(selected, channelTypes...) }

func (v *visit) channelsPage() (page channelsPage, err error) {
	page.frame = v.framed("Channels", channelsPath)
	page.Channels, err = v.org.Channels(v.context())
	return page, err
}

func showChannels(v *visit) error {
	page, err := v.channelsPage()
	if err != nil {
		return err
	}
	return v.render("channels", page)
}

// afterChannelChange shows a new secret even if storage has failed since, as it cannot be shown later.
func (v *visit) afterChannelChange(channel api.ChannelSecret, err error) error {
	if err != nil {
		return err
	}
	if channel.Secret == "" {
		return v.goTo(v.frame.Link(channelsPath))
	}
	page, err := v.channelsPage()
	if err != nil {
		_, page.Problem = v.explain(err)
	}
	page.Revealed = channel
	return v.render("channels", page)
}

func createChannel(v *visit) error {
	return v.afterChannelChange(v.org.CreateChannel(v.context(), api.NewChannel{Name: v.field("name"), Type: v.field("type"), URL: v.field("url")}))
}

func changeChannelURL(v *visit) error {
	return v.afterChannelChange(v.org.UpdateChannel(v.context(), v.r.PathValue("id"), api.ChannelUpdate{URL: new(v.field("url"))}))
}

func rotateChannelSecret(v *visit) error {
	return v.afterChannelChange(v.org.UpdateChannel(v.context(), v.r.PathValue("id"), api.ChannelUpdate{RotateSecret: true}))
}

func deleteChannel(v *visit) error {
	_, err := v.org.DeleteChannel(v.context(), v.r.PathValue("id"))
	return v.afterChannelChange(api.ChannelSecret{}, err)
}

func testChannel(v *visit) error {
	test, err := v.org.TestChannel(v.context(), v.r.PathValue("id"))
	if err != nil {
		return err
	}
	page, err := v.channelsPage()
	if err != nil {
		return err
	}
	page.Test = &test
	return v.render("channels", page)
}
