package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/watch"
)

func (a *app) alertRuleCommand() *cobra.Command {
	return group("rule", "Manage the rules on spikes, runaways, sources and models",
		a.ruleCreateCommand(),
		a.command("list", "List rules, with what each fires on", "spanledger alert rule list", a.listRules),
		a.ruleUpdateCommand(),
		a.deleteCommand("alert rule", "End a rule", (*api.Client).DeleteRule, a.ruleNames()),
	)
}

func (a *app) ruleNames() cobra.CompletionFunc {
	return fromAPI(a, (*api.Client).Rules, func(r api.Rule) (string, string) { return r.Name, r.Type })
}

// ruleFlags returns the function that reads them.
func (a *app) ruleFlags(command *cobra.Command, updating bool) func() (api.RuleUpdate, error) {
	var terms api.RuleUpdate
	spike, runaway := watch.DefaultSpike, watch.DefaultRunaway
	eachFlag(command, "spike: judge each value of this `dimension` too (default "+spike.Each+")", &terms.Each, watch.SpikeDimensions)
	parsedFlag(command, "factor", fmt.Sprintf("spike: how many `times` a busy day's spend (default %g)", spike.Factor), &terms.Factor, watch.ParseFactor)
	parsedFlag(command, "min", fmt.Sprintf("spike: how many `USD` more than a busy day's spend (default %s)", spike.Min), &terms.MinUSD, watch.ParseUSD)
	parsedFlag(command, "cost", fmt.Sprintf("runaway: `USD` in 24 hours, or 0 for any (default %s)", runaway.Cost), &terms.CostUSD, watch.ParseUSD)
	parsedFlag(command, "calls", fmt.Sprintf("runaway: `number` of model calls in 24 hours, or 0 for any (default %d)", runaway.Calls), &terms.Calls, watch.ParseCount)
	parsedFlag(command, "silence", "source: how long it may send nothing: a `duration`, or auto to go by its past (default auto)", &terms.Silence, asText)
	parsedFlag(command, "rejected", "source: `number` of rejections in a day, or 0 for any (default 1)", &terms.Rejected, watch.ParseCount)
	parsedFlag(command, "allow", "model: the allowed `models`, with * for any text; may be repeated (default: any that is not new)", &terms.Allow,
		func(text string) ([]string, error) { return append(orZero(terms.Allow), watch.SplitList(text)...), nil })
	var anyKnown bool
	if updating {
		command.Flags().BoolVar(&anyKnown, "no-allow", false, "model: remove the allowed list, and alert on new models")
		command.MarkFlagsMutuallyExclusive("allow", "no-allow")
	}
	aim := a.declareAim(command, updating)
	return func() (_ api.RuleUpdate, err error) {
		if anyKnown {
			terms.Allow = &[]string{}
		}
		terms.Filter, terms.Channels, err = aim.given()
		return terms, err
	}
}

func (a *app) ruleCreateCommand() *cobra.Command {
	var kind string
	var read func() (api.RuleUpdate, error)
	command := a.command("create NAME", "Create a rule. Each type has defaults",
		"spanledger alert rule create spikes --type spike\n"+
			"spanledger alert rule create loops --type runaway --cost 20 --calls 500\n"+
			"spanledger alert rule create feeds --type source\n"+
			"spanledger alert rule create approved --type model --allow 'gpt-5*,claude-*' --channel security",
		func(ctx context.Context, client *api.Client, args []string) error {
			terms, err := read()
			if err != nil || kind == "" {
				return cmp.Or(err, errors.New("give --type: spike, runaway, source or model"))
			}
			rule, err := client.CreateRule(ctx, api.NewRule{Name: args[0], Type: kind, RuleUpdate: terms})
			if err != nil {
				return err
			}
			defer a.noteNoChannels(ctx, client)
			return a.show(rule, func(p *page) { writeRule(p, rule) })
		})
	textFlag(command, "type", "the `type`: spike, runaway, source (silent or rejected) or model (new or not allowed)", &kind)
	completeFlag(command, "type", choices(watch.RuleTypes...))
	read = a.ruleFlags(command, false)
	return command
}

func (a *app) ruleUpdateCommand() *cobra.Command {
	var read func() (api.RuleUpdate, error)
	command := a.command("update NAME", "Change a rule", "spanledger alert rule update spikes --min 200",
		func(ctx context.Context, client *api.Client, args []string) error {
			terms, err := read()
			if err != nil || terms == (api.RuleUpdate{}) {
				return cmp.Or(err, errNoChange)
			}
			rule, err := client.UpdateRule(ctx, args[0], terms)
			if err != nil {
				return err
			}
			return a.show(rule, func(p *page) { writeRule(p, rule) })
		})
	read = a.ruleFlags(command, true)
	return completeFirst(command, a.ruleNames())
}

func writeRule(p *page, r api.Rule) {
	p.table([][]string{{"Rule", r.Name}, {"Type", r.Type}, {"Fires on", r.FiresOn}, {"Filter", filterText(r.Watched)}, {"Channels", channelsText(r.Watched)}})
	writeProblem(p, r.Watched)
}

func (a *app) listRules(ctx context.Context, client *api.Client, _ []string) error {
	rules, err := client.Rules(ctx)
	if err != nil {
		return err
	}
	return a.show(rules, func(p *page) {
		listing(p, rules, "No rules. Create one with: spanledger alert rule create NAME --type spike",
			[]string{"NAME", "TYPE", "FILTER", "CHANNELS", "FIRES ON"}, func(r api.Rule) []string {
				return []string{r.Name, r.Type, filterText(r.Watched), channelsText(r.Watched), r.FiresOn}
			})
		for _, rule := range rules {
			writeProblem(p, rule.Watched)
		}
	})
}
