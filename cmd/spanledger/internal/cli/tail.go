package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
)

const tailPageSize = 5_000

func (a *app) tailCommand() *cobra.Command {
	var limit int
	var follow bool
	command := a.command("tail ID", "Print the events that a source received last, oldest first",
		"spanledger ingest tail ID --limit 1\nspanledger ingest tail ID --follow --json",
		func(ctx context.Context, client *api.Client, args []string) error {
			cursor := ""
			var behind spell
			step := func(limit int) (bool, error) {
				page, err := client.Events(ctx, args[0], cursor, limit)
				if err != nil {
					return false, err
				}
				cursor = page.Cursor
				if behind.begins(page.Provisional) {
					a.warn(page.Standing)
				}
				return len(page.Events) == limit, showLines(a, page.Events, tailLine)
			}
			if _, err := step(limit); err != nil || !follow {
				return err
			}
			return a.follow(ctx, func() (bool, error) { return step(tailPageSize) })
		})
	command.Flags().IntVarP(&limit, "limit", "n", api.DefaultEventLimit, "how many events to begin with")
	command.Flags().BoolVarP(&follow, "follow", "f", false, "go on printing events as they arrive")
	return command
}

func tailLine(event api.Event) string {
	if event.Audit == nil {
		return eventLine(event)
	}
	return eventLine(event) + "  [" + event.Audit.Summary() + "]"
}

// eventLine is a format that scripts depend on.
func eventLine(event api.Event) string {
	line := fmt.Sprintf("%s  %s  %s", event.EventTime, event.EventType, event.Action)
	if event.Target != "" {
		line += " → " + event.Target
	}
	if !event.CostUSD.IsZero() {
		line += "  " + dollars(event.CostUSD)
	}
	if tokens := tokenPair(event.TokensInput, event.TokensOutput); tokens != "" {
		line += "  " + tokens
	}
	return line
}

func tokenPair(input, output uint64) string {
	if input == 0 && output == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d tok", input, output)
}
