package cli

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/watch"
)

// What the commands of budgets and of alert rules share.

var errNoChange = errors.New("nothing to change: give at least one flag")

// aimFlags are the filters and channels of a budget or rule.
type aimFlags struct {
	filter                api.Filter
	channels              []string
	noFilter, allChannels bool
}

func (a *app) declareAim(command *cobra.Command, updating bool) *aimFlags {
	aim := &aimFlags{}
	a.scopeFlags(command, &aim.filter)
	command.Flags().Func("channel", "send to the channel with this `name`; may be repeated (default: to all)", func(name string) error {
		if aim.channels = append(aim.channels, name); name == "" {
			return errEmptyValue
		}
		return nil
	})
	completeFlag(command, "channel", a.channelNames())
	if updating {
		command.Long = command.Short + ".\n\nFilters that are given replace all that there were, and so do channels."
		command.Flags().BoolVar(&aim.noFilter, "no-filter", false, "remove all filters")
		command.Flags().BoolVar(&aim.allChannels, "all-channels", false, "send to all channels")
	}
	return aim
}

// given returns nil for what the flags leave as it is.
func (aim *aimFlags) given() (filter *api.Narrowing, channels *[]string, err error) {
	narrowing := api.NarrowingOf(aim.filter)
	switch narrowed := narrowing.String() != ""; {
	case narrowed && aim.noFilter:
		return nil, nil, errors.New("give filters or --no-filter, not both")
	case len(aim.channels) > 0 && aim.allChannels:
		return nil, nil, errors.New("give --channel or --all-channels, not both")
	case narrowed || aim.noFilter:
		filter = &narrowing
	}
	if len(aim.channels) > 0 || aim.allChannels {
		channels = new(append([]string{}, aim.channels...))
	}
	return filter, channels, nil
}

// parsedFlag declares a flag whose target stays nil unless it is given.
func parsedFlag[T any](command *cobra.Command, name, usage string, target **T, parse func(string) (T, error)) {
	command.Flags().Func(name, usage, func(text string) error {
		if text == "" {
			return errEmptyValue
		}
		value, err := parse(text)
		*target = &value
		return err
	})
}

func asText(text string) (string, error) { return text, nil }

func eachFlag(command *cobra.Command, usage string, target **string, dimensions []string) {
	parsedFlag(command, "each", usage+": "+strings.Join(dimensions, ", ")+" or "+watch.Nothing, target, asText)
	completeFlag(command, "each", choices(append([]string{watch.Nothing}, dimensions...)...))
}

func (a *app) deleteCommand(parent, short string, remove func(*api.Client, context.Context, string) (api.Receipt, error), names cobra.CompletionFunc) *cobra.Command {
	return completeFirst(a.command("delete NAME", short, "spanledger "+parent+" delete NAME", func(ctx context.Context, client *api.Client, args []string) error {
		receipt, err := remove(client, ctx, args[0])
		if err != nil {
			return err
		}
		return a.show(receipt, func(p *page) { p.line("%s is %s. Its alerts stay in the history.", receipt.Name, receipt.Status) })
	}), names)
}

func filterText(w api.Watched) string { return cmp.Or(w.Filter.String(), "(none)") }

func channelsText(w api.Watched) string { return cmp.Or(strings.Join(w.Channels, ", "), "(all)") }

func writeProblem(p *page, w api.Watched) {
	if w.Problem != "" {
		p.line("%s: %s.", w.Name, w.Problem)
	}
}

// noteNoChannels spares someone the wait for an alert that has nowhere to go.
func (a *app) noteNoChannels(ctx context.Context, client *api.Client) {
	if channels, err := client.Channels(ctx); err == nil && len(channels) == 0 && !a.json {
		a.note("There is no channel yet, so alerts are only in 'spanledger alert list'. Add one with 'spanledger channel create'.")
	}
}
