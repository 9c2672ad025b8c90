// Package cli holds the commands of the spanledger program.
package cli

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/safetext"
	"github.com/spanledger/spanledger/internal/version"
)

const defaultOrg = "default"

// Environment is what a run reads from and writes to.
type Environment struct {
	Getenv         func(string) string
	Stdout, Stderr io.Writer
}

// app is one run: its environment and the flags that every command takes.
type app struct {
	Environment
	org  string
	json bool
	// tokenFrom says where the token was found.
	tokenFrom string
}

// Run runs one command and returns its exit code.
func Run(ctx context.Context, args []string, environment Environment) int {
	a := &app{Environment: environment}
	root := a.root()
	root.SetArgs(append([]string{}, args...)) // cobra reads os.Args in place of nil
	root.SetOut(a.Stdout)
	root.SetErr(a.Stderr)
	err := root.ExecuteContext(ctx)
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		a.note("spanledger: interrupted")
	case api.StatusOf(err) == http.StatusUnauthorized:
		a.note("spanledger: unauthorized: the token in %s is not the admin token or a live viewer token of this console", a.tokenFrom)
	default:
		a.note("spanledger: %v", err)
	}
	return 1
}

func (a *app) root() *cobra.Command {
	root := group("spanledger", "See who called which model at what cost",
		a.orgCommand(),
		a.projectCommand(),
		a.keyCommand(),
		a.tokenCommand(),
		a.ingestCommand(),
		a.peopleCommand(),
		a.traceCommand(),
		a.tracesCommand(),
		a.conversationCommand(),
		a.conversationsCommand(),
		a.latencyCommand(),
		a.spansCommand(),
		a.spendCommand(),
		a.priceCommand(),
		a.repriceCommand(),
		a.budgetCommand(),
		a.alertCommand(),
		a.channelCommand(),
		a.ocsfCommand(),
		a.eraseCommand(),
		a.verifyCommand(),
		a.demoCommand(),
		a.schemaCommand(),
		a.versionCommand(),
	)
	root.Long = root.Short + `.

Environment:
  SPANLEDGER_URL        the console's address (default ` + api.DefaultURL + `)
  SPANLEDGER_TOKEN      the admin token, or one of 'token create' (default: the data folder's admin-token)
  SPANLEDGER_DATA_DIR   the data folder (default ./data)

Times are RFC 3339, a date (its start in the organization's time zone), or an age such as 24h or 30d.`
	root.Example = `  spanledger ingest create my-first-source
  spanledger spend --by user --since 7d`
	root.Version = version.Version
	root.SetVersionTemplate("spanledger {{.Version}}\n")
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetFlagErrorFunc(withHelpHint)
	root.PersistentFlags().StringVar(&a.org, "org", defaultOrg, "the organization's `slug`")
	root.PersistentFlags().BoolVar(&a.json, "json", false, "print JSON")
	completeFlag(root, "org", a.organizationSlugs())
	return root
}

func (a *app) versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version of this program",
		Example: "  spanledger version",
		Args:    namedArgs,
		RunE: func(*cobra.Command, []string) error {
			return a.show(map[string]string{"version": version.Version}, func(p *page) { p.line("spanledger %s", version.Version) })
		},
	}
}

// group makes a command of subcommands. Unlike cobra's own, it fails on an unknown one.
func group(name, short string, subcommands ...*cobra.Command) *cobra.Command {
	command := &cobra.Command{
		Use:                        name,
		Short:                      short,
		Args:                       cobra.ArbitraryArgs,
		SuggestionsMinimumDistance: 2,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) == 0 {
				return command.Help()
			}
			if near := command.SuggestionsFor(args[0]); len(near) > 0 {
				return fmt.Errorf("unknown command %q: did you mean %s?", args[0], strings.Join(near, " or "))
			}
			return withHelpHint(command, fmt.Errorf("unknown command %q", args[0]))
		},
	}
	command.AddCommand(subcommands...)
	return command
}

// action is the work of a command that calls the API.
type action func(ctx context.Context, client *api.Client, args []string) error

// command makes a command that calls the API. It takes the arguments that use names.
func (a *app) command(use, short, example string, run action) *cobra.Command {
	return &cobra.Command{
		Use:               use,
		Short:             short,
		Example:           "  " + strings.ReplaceAll(example, "\n", "\n  "),
		Args:              namedArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, args []string) error {
			client, err := a.client()
			if err != nil {
				return err
			}
			return run(command.Context(), client, args)
		},
	}
}

// namedArgs holds the arguments against the names in the command's usage line.
func namedArgs(command *cobra.Command, args []string) error {
	names := strings.Fields(command.Use)[1:]
	if len(args) > len(names) {
		return withHelpHint(command, fmt.Errorf("unexpected argument %q", args[len(names)]))
	}
	for i, name := range names {
		if i >= len(args) || args[i] == "" {
			return withHelpHint(command, fmt.Errorf("%s is missing", name))
		}
	}
	return nil
}

func withHelpHint(command *cobra.Command, err error) error {
	return fmt.Errorf("%w; see '%s --help'", err, command.CommandPath())
}

// note writes a line to stderr.
func (a *app) note(format string, args ...any) {
	fmt.Fprintln(a.Stderr, safetext.Line(fmt.Sprintf(format, args...)))
}
