package cli

import (
	"errors"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/attr"
)

var matchUsage = map[string]string{
	"user":     "only this `user`, by any of their names, or " + api.Unattributed,
	"team":     "only this `team`, or " + api.NoTeam,
	"customer": "only this customer `identifier`, or " + api.NoCustomer,
	"service":  "only the service with this `name`, or " + api.NoService,
	"provider": "only this `provider`, or " + api.NoProvider,
	"model":    "only this `model`, or " + api.NoModel,
	"tool":     "only calls of this `tool`, or " + api.NoTool,
	"thread":   "only this thread `id`, or " + api.NoThread,
	"trace":    "only this trace `id`",
}

var errRepeated = errors.New("it takes one value; to compare several, group by it")

// matchFlags declares --user, --team and the others of api.Matchable, and --tag.
func matchFlags(command *cobra.Command, matches *[]api.Match) {
	for _, by := range api.Matchable {
		command.Flags().Func(by, matchUsage[by], func(value string) error {
			if value == "" {
				return errEmptyValue
			}
			alike := func(match api.Match) bool { return match.By == by }
			// Scripts rely on a search taking the last, as it always has.
			if slices.ContainsFunc(*matches, alike) && command.Name() != "spans" {
				return errRepeated
			}
			*matches = append(slices.DeleteFunc(*matches, alike), api.Match{By: by, Value: value})
			return nil
		})
	}
	command.Flags().Func(api.TagParameter, "only a declared tag with this `KEY=VALUE`; may be repeated", func(text string) error {
		match, err := api.ParseTag(text)
		*matches = append(*matches, match)
		return err
	})
}

// scopeFlags declares all of a filter but its period.
func (a *app) scopeFlags(command *cobra.Command, filter *api.Filter) {
	textFlag(command, "project", "only the project with this `slug`", &filter.Project)
	textFlag(command, "source", "only the source with this `id`", &filter.Source)
	textFlag(command, "origin", "only this `kind` of route: app or ingestion_source", &filter.Origin)
	matchFlags(command, &filter.Matches)
	completeFlag(command, "project", a.projectSlugs())
	completeFlag(command, "source", a.sourceIDs())
	completeFlag(command, "origin", choices(attr.OriginApp, attr.OriginSource))
}

func (a *app) filterFlags(command *cobra.Command, filter *api.Filter, sinceDefault string) {
	a.scopeFlags(command, filter)
	timeFlag := func(name, usage string, set func(string, time.Time) error) {
		command.Flags().Func(name, usage, func(text string) error {
			if text == "" {
				return errEmptyValue
			}
			return set(text, time.Now())
		})
	}
	timeFlag("since", "from this `time` on"+sinceDefault, filter.SetSince)
	timeFlag("until", "before this `time`", filter.SetUntil)
	textFlag(command, "month", "only this `month`, such as 2026-11", &filter.Month)
	textFlag(command, "tz", "the time `zone` of days, months and dates (default: the organization's)", &filter.TimeZone)
}
