package cli

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
)

const repriceHint = "Stored spans keep their estimates until you run 'spanledger reprice --since 30d'."

func (a *app) priceCommand() *cobra.Command {
	return group("price", "Manage the organization's own prices, which come before the configured and the built-in ones",
		a.priceSetCommand(), a.priceListCommand(), a.priceRemoveCommand())
}

func (a *app) priceSetCommand() *cobra.Command {
	var price api.NewPrice
	command := a.command("set MODEL", "Set the price of a model, or of all that begin like it, in dollars per million tokens",
		"spanledger price set house-llm --input 0.20 --output 0.80\nspanledger price set 'acme/*' --input 3 --output 15 --cache-read 0.30",
		func(ctx context.Context, client *api.Client, args []string) error {
			if price.Model = args[0]; price.Input == nil || price.Output == nil {
				return errors.New("--input and --output are required, in dollars per million tokens; 0 means free")
			}
			set, err := client.SetPrice(ctx, price)
			if err != nil {
				return err
			}
			return a.show(set, func(p *page) {
				p.line("New spans of %s are estimated at %s for input and %s for output, per million tokens.", set.Model, api.FormatRate(set.Input), api.FormatRate(set.Output))
				p.line(repriceHint)
			})
		})
	rateFlag := func(name, usage string, target **float64) {
		command.Flags().Func(name, "`dollars` per million "+usage, func(text string) (err error) {
			*target, err = api.ParseRate(text)
			return err
		})
	}
	rateFlag("input", "input tokens", &price.Input)
	rateFlag("output", "output tokens", &price.Output)
	rateFlag("cache-read", "tokens read from a cache (default: as --input)", &price.CacheRead)
	rateFlag("cache-write", "tokens written to a cache (default: as --input)", &price.CacheWrite)
	return command
}

func (a *app) priceListCommand() *cobra.Command {
	return a.command("list", "List the organization's own prices, in dollars per million tokens", "spanledger price list",
		func(ctx context.Context, client *api.Client, _ []string) error {
			prices, err := client.Prices(ctx)
			if err != nil {
				return err
			}
			optional := func(rate *float64) string {
				if rate == nil {
					return "as input"
				}
				return api.FormatRate(*rate)
			}
			return a.show(prices, func(p *page) {
				listing(p, prices, "No prices of your own. Add one with 'spanledger price set MODEL --input X --output Y'.",
					[]string{"MODEL", "INPUT", "OUTPUT", "CACHE READ", "CACHE WRITE", "SET", "BY"}, func(price api.Price) []string {
						return []string{
							price.Model, api.FormatRate(price.Input), api.FormatRate(price.Output), optional(price.CacheRead), optional(price.CacheWrite),
							price.SetAt.String(), price.SetBy,
						}
					})
			})
		})
}

func (a *app) priceRemoveCommand() *cobra.Command {
	return a.command("remove MODEL", "Remove one of the organization's own prices", "spanledger price remove house-llm",
		func(ctx context.Context, client *api.Client, args []string) error {
			removed, err := client.RemovePrice(ctx, args[0])
			if err != nil {
				return err
			}
			return a.show(removed, func(p *page) {
				p.line("Removed the price of %s.", removed.Model)
				p.line(repriceHint)
			})
		})
}
