package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/safetext"
)

func (a *app) channelCommand() *cobra.Command {
	return group("channel", "Manage the places that alerts are sent to",
		a.channelCreateCommand(),
		a.command("list", "List channels, with their last failure", "spanledger channel list", a.listChannels),
		completeFirst(a.command("test NAME", "Send a test alert, and say what became of it", "spanledger channel test oncall", a.testChannel), a.channelNames()),
		a.channelUpdateCommand(),
		completeFirst(a.command("delete NAME", "Delete a channel, and drop the alerts that wait for it", "spanledger channel delete oncall", a.deleteChannel), a.channelNames()),
	)
}

func (a *app) channelNames() cobra.CompletionFunc {
	return fromAPI(a, (*api.Client).Channels, func(c api.Channel) (string, string) { return c.Name, c.Type })
}

func (a *app) channelCreateCommand() *cobra.Command {
	var request api.NewChannel
	command := a.command("create NAME", "Create a channel, and show a webhook's secret once",
		"spanledger channel create finance --type slack --url \"$SLACK_WEBHOOK_URL\"\nspanledger channel create oncall --type alertmanager --url http://alertmanager:9093",
		func(ctx context.Context, client *api.Client, args []string) error {
			if request.Name = args[0]; request.Type == "" || request.URL == "" {
				return errors.New("give both --type (webhook, slack or alertmanager) and --url")
			}
			channel, err := client.CreateChannel(ctx, request)
			if err != nil {
				return err
			}
			return a.show(channel, func(p *page) { a.writeChannel(p, channel) })
		})
	textFlag(command, "type", "the `type`: webhook, slack or alertmanager", &request.Type)
	textFlag(command, "url", "the `URL` to post to; it is never shown again", &request.URL)
	completeFlag(command, "type", choices(registry.ChannelTypes...))
	return command
}

func (a *app) channelUpdateCommand() *cobra.Command {
	var update api.ChannelUpdate
	command := a.command("update NAME", "Change a channel's URL, or a webhook's secret",
		"spanledger channel update finance --url \"$SLACK_WEBHOOK_URL\"\nspanledger channel update billing --rotate-secret",
		func(ctx context.Context, client *api.Client, args []string) error {
			if update == (api.ChannelUpdate{}) {
				return errors.New("nothing to change: give --url or --rotate-secret")
			}
			channel, err := client.UpdateChannel(ctx, args[0], update)
			if err != nil {
				return err
			}
			return a.show(channel, func(p *page) { a.writeChannel(p, channel) })
		})
	optionalFlag(command, "url", "the `URL` to post to from now on", &update.URL)
	command.Flags().BoolVar(&update.RotateSecret, "rotate-secret", false, "sign with a new secret from now on, and show it once")
	return completeFirst(command, a.channelNames())
}

func (a *app) writeChannel(p *page, channel api.ChannelSecret) {
	rows := [][]string{{"Channel", channel.Name}, {"ID", channel.ID}, {"Type", channel.Type}}
	if channel.Secret != "" {
		rows = append(rows, []string{"Secret", channel.Secret})
	}
	p.table(rows)
	p.blank()
	if channel.Secret != "" {
		p.line("%s Verify requests with it and a Standard Webhooks library.", shownOnce)
	}
	organization := ""
	if a.org != defaultOrg {
		organization = " --org " + a.org
	}
	p.line("To try it: spanledger%s channel test %s", organization, safetext.ShellWord(channel.Name))
}

func (a *app) listChannels(ctx context.Context, client *api.Client, _ []string) error {
	channels, err := client.Channels(ctx)
	if err != nil {
		return err
	}
	return a.show(channels, func(p *page) {
		listing(p, channels, "No channels. Create one with: spanledger channel create NAME --type TYPE --url URL",
			[]string{"NAME", "TYPE", "STATUS", "LAST DELIVERED", "WAITING", "GIVEN UP"}, func(c api.Channel) []string {
				return []string{c.Name, c.Type, c.Status, timeOrNever(c.LastDeliveredAt), count(c.Waiting), count(c.GivenUp)}
			})
		for _, channel := range channels {
			if channel.Failure != "" {
				p.blank()
				p.line("%s failed at %s: %s", channel.Name, timeOrNever(channel.LastAttemptAt), channel.Failure)
			}
		}
	})
}

func (a *app) testChannel(ctx context.Context, client *api.Client, args []string) error {
	test, err := client.TestChannel(ctx, args[0])
	if err != nil {
		return err
	}
	err = a.show(test, func(p *page) {
		if test.Delivered {
			p.line("%s took the test alert %s.", test.Channel, test.AlertID)
		}
	})
	if err == nil && !test.Delivered {
		return fmt.Errorf("the test alert was not delivered to %s: %s", test.Channel, test.Failure)
	}
	return err
}

func (a *app) deleteChannel(ctx context.Context, client *api.Client, args []string) error {
	receipt, err := client.DeleteChannel(ctx, args[0])
	if err != nil {
		return err
	}
	return a.show(receipt, func(p *page) { p.line("%s (%s) is %s.", receipt.Name, receipt.ID, receipt.Status) })
}
