package cli

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/safetext"
)

const completionTimeout = 2 * time.Second

func completeFlag(command *cobra.Command, name string, complete cobra.CompletionFunc) {
	if err := command.RegisterFlagCompletionFunc(name, complete); err != nil {
		panic(err) // the flag is not declared
	}
}

// completeFirst completes a command's first argument.
func completeFirst(command *cobra.Command, complete cobra.CompletionFunc) *cobra.Command {
	command.ValidArgsFunction = func(command *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return complete(command, args, typed)
	}
	return command
}

func choices[T ~string](values ...T) cobra.CompletionFunc {
	words := make([]string, len(values))
	for i, value := range values {
		words[i] = string(value)
	}
	return cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)
}

// fromAPI completes from a list that the console gives, and offers nothing where it cannot be reached.
func fromAPI[T any](a *app, list func(*api.Client, context.Context) ([]T, error), word func(T) (value, description string)) cobra.CompletionFunc {
	return func(command *cobra.Command, _ []string, _ string) ([]string, cobra.ShellCompDirective) {
		client, err := a.client()
		if err != nil {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		ctx, cancel := context.WithTimeout(command.Context(), completionTimeout)
		defer cancel()
		items, _ := list(client, ctx)
		var words []string
		for _, item := range items {
			value, description := word(item)
			words = append(words, cobra.CompletionWithDesc(value, safetext.Line(description)))
		}
		return words, cobra.ShellCompDirectiveNoFileComp
	}
}

func (a *app) organizationSlugs() cobra.CompletionFunc {
	return fromAPI(a, (*api.Client).Organizations, func(o api.Organization) (string, string) { return o.Slug, "" })
}

func (a *app) projectSlugs() cobra.CompletionFunc {
	list := func(client *api.Client, ctx context.Context) ([]api.Project, error) {
		return client.Projects(ctx, false)
	}
	return fromAPI(a, list, func(p api.Project) (string, string) { return p.Slug, "" })
}

func (a *app) sourceIDs() cobra.CompletionFunc {
	list := func(client *api.Client, ctx context.Context) ([]api.Source, error) { return client.Sources(ctx, false) }
	return fromAPI(a, list, func(s api.Source) (string, string) { return s.ID, s.Name })
}

func (a *app) keyIDs() cobra.CompletionFunc {
	return fromAPI(a, (*api.Client).Keys, func(k api.Key) (string, string) { return k.ID, k.Name + ", " + k.Status })
}

func (a *app) tokenIDs() cobra.CompletionFunc {
	return fromAPI(a, (*api.Client).Tokens, func(t api.Token) (string, string) { return t.ID, t.Name + ", " + t.Status })
}
