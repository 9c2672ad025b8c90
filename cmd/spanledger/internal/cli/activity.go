package cli

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
)

// runList is how traces or conversations are fetched and shown.
type runList struct {
	noun   string
	fetch  func(context.Context, *api.Client, api.RunQuery) (runs []api.Run, next string, standing api.Standing, err error)
	header []string
	cells  func(api.Run) []string
}

func (a *app) tracesCommand() *cobra.Command {
	return a.runsCommand(runList{
		noun: "traces",
		fetch: func(ctx context.Context, client *api.Client, query api.RunQuery) ([]api.Run, string, api.Standing, error) {
			page, err := client.Traces(ctx, query)
			return page.Traces, page.Next, page.Standing, err
		},
		header: []string{"TRACE", "NAME", "SPANS"},
		cells:  func(run api.Run) []string { return []string{run.ID, run.Name, count(run.Events)} },
	})
}

func (a *app) conversationsCommand() *cobra.Command {
	return a.runsCommand(runList{
		noun: "conversations",
		fetch: func(ctx context.Context, client *api.Client, query api.RunQuery) ([]api.Run, string, api.Standing, error) {
			page, err := client.Conversations(ctx, query)
			return page.Conversations, page.Next, page.Standing, err
		},
		header: []string{"THREAD", "TRACES", "MODEL CALLS"},
		cells:  func(run api.Run) []string { return []string{run.ID, count(run.Traces), count(run.ModelCalls)} },
	})
}

func (a *app) runsCommand(list runList) *cobra.Command {
	var query api.RunQuery
	var limit int
	command := a.command(list.noun, "List "+list.noun+" with their cost, tokens, duration and errors",
		fmt.Sprintf("spanledger %[1]s --sort cost --since 7d\nspanledger %[1]s --user dev@example.com --failed --json", list.noun),
		func(ctx context.Context, client *api.Client, _ []string) error {
			if limit < 0 {
				return errNegativeLimit
			}
			return a.printRuns(ctx, client, list, query, cmp.Or(limit, math.MaxInt))
		})
	a.filterFlags(command, &query.Filter, " (default 30d)")
	command.Flags().StringVar(&query.Sort, "sort", api.SortByTime, "the `order`: time, with the latest first, or cost, with the dearest")
	command.Flags().BoolVar(&query.OnlyFailed, "failed", false, "only those with an error")
	command.Flags().IntVarP(&limit, "limit", "n", api.DefaultSpanLimit, "the most to print; 0 prints all")
	completeFlag(command, "sort", choices(api.SortByTime, api.SortByCost))
	return command
}

// printRuns prints a table for each page, or with --json one run a line.
func (a *app) printRuns(ctx context.Context, client *api.Client, list runList, query api.RunQuery, limit int) error {
	if query.Since.IsZero() && query.Month == "" {
		// The default would move from page to page.
		query.Since = time.Now().AddDate(0, 0, -30)
	}
	for left := limit; left > 0; {
		query.Limit = min(left, api.MaxSpanLimit)
		runs, next, standing, err := list.fetch(ctx, client, query)
		if err != nil {
			return err
		}
		if a.json {
			err = showLines(a, runs, nil)
		} else {
			err = a.show(nil, func(p *page) { writeRuns(p, list, runs) })
		}
		if query.Page == "" || standing.Provisional {
			a.warn(standing)
		}
		if err != nil || next == "" {
			return err
		}
		query.Page, left = next, left-len(runs)
	}
	if !a.json {
		a.note("Stopped at %d %s; raise --limit for more.", limit, list.noun)
	}
	return nil
}

func writeRuns(p *page, list runList, runs []api.Run) {
	header := append(list.header, "START", "USER", "SPEND", "TOKENS IN", "TOKENS OUT", "DURATION", "ERRORS")
	listing(p, runs, "No "+list.noun+" match.", header, func(run api.Run) []string {
		return append(list.cells(run), run.Start.String(), run.User, spendCell(run.Totals),
			count(run.TokensInput), count(run.TokensOutput), milliseconds(run.DurationMs), count(run.Errors))
	})
}

func milliseconds(ms int64) string {
	elapsed := time.Duration(ms) * time.Millisecond
	if elapsed >= time.Minute {
		elapsed = elapsed.Round(time.Second)
	}
	return elapsed.String()
}

func (a *app) conversationCommand() *cobra.Command {
	var query api.ConversationQuery
	command := a.command("conversation THREAD", "Read a conversation from start to end, with its running cost",
		"spanledger conversation session-42\nspanledger conversation session-42 --json",
		func(ctx context.Context, client *api.Client, args []string) error {
			query.Thread, query.Limit = args[0], spanPageSize
			for {
				conversation, err := client.Conversation(ctx, query)
				if err == nil {
					err = showLines(a, conversation.Steps, stepLine)
				}
				if err != nil {
					return err
				}
				if query.Page = conversation.Next; query.Page != "" {
					continue
				}
				defer a.warn(conversation.Standing)
				if a.json {
					return nil
				}
				return a.show(nil, func(p *page) {
					p.blank()
					p.line("%s in %s, with %s and %s, over %s.", spendCell(conversation.Totals), plural(conversation.Traces, "trace"),
						plural(conversation.ModelCalls, "model call"), plural(conversation.Errors, "error"), milliseconds(conversation.DurationMs))
				})
			}
		})
	a.filterFlags(command, &query.Filter, "")
	return command
}

func stepLine(step api.Step) string {
	span := step.Span
	words := []string{fmt.Sprintf("%10s", dollars(step.RunningUSD)), span.TraceID, span.EventTime.String(), span.Action}
	if span.Target != "" {
		words[len(words)-1] += " → " + span.Target
	}
	if !step.SpendUSD.IsZero() {
		words = append(words, "+"+dollars(step.SpendUSD))
	}
	if tokens := tokenPair(span.Counted.TokensInput, span.Counted.TokensOutput); tokens != "" {
		words = append(words, tokens)
	}
	if notes := notesOn(span.Event); notes != "" {
		words = append(words, "["+notes+"]")
	}
	return strings.Join(words, "  ")
}

func (a *app) latencyCommand() *cobra.Command {
	var filter api.Filter
	command := a.command("latency", "Show each model's latency and error rate", "spanledger latency --since 24h\nspanledger latency --service checkout --json",
		func(ctx context.Context, client *api.Client, _ []string) error {
			latency, err := client.Latency(ctx, filter)
			if err != nil {
				return err
			}
			defer a.warn(latency.Standing)
			return a.show(latency, func(p *page) {
				listing(p, latency.Models, "No model calls match.", []string{"MODEL", "CALLS", "P50", "P95", "ERRORS", "ERROR RATE"}, func(model api.ModelLatency) []string {
					var p50, p95 string
					if model.TimedCalls > 0 {
						p50, p95 = milliseconds(model.P50Ms), milliseconds(model.P95Ms)
					}
					return []string{model.Model, count(model.Calls), p50, p95, count(model.Errors), percent(model.ErrorRate)}
				})
				if latency.MoreModels > 0 {
					p.line("and %s with fewer calls", plural(latency.MoreModels, "more model"))
				}
			})
		})
	a.filterFlags(command, &filter, " (default 30d)")
	return command
}
