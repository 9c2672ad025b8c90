package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
)

func (a *app) projectCommand() *cobra.Command {
	rename := a.command("rename SLUG NEW_SLUG", "Change a project's slug; the old one stops routing", "spanledger project rename chatbot support-bot",
		func(ctx context.Context, client *api.Client, args []string) error {
			return a.showProject("Renamed")(client.RenameProject(ctx, args[0], args[1]))
		})
	archive := a.command("archive SLUG", "End routing to a project for good; its spans stay readable", "spanledger project archive chatbot",
		func(ctx context.Context, client *api.Client, args []string) error {
			return a.showProject("Archived")(client.ArchiveProject(ctx, args[0]))
		})
	return group("project", "Manage the projects that application spans are routed to",
		a.projectCreateCommand(),
		a.projectListCommand(),
		completeFirst(a.projectUpdateCommand(), a.projectSlugs()),
		completeFirst(rename, a.projectSlugs()),
		completeFirst(archive, a.projectSlugs()),
	)
}

func (a *app) projectCreateCommand() *cobra.Command {
	var given api.ProjectUpdate
	command := a.command("create SLUG", "Create a project", "spanledger project create chatbot --retention one_year --content drop",
		func(ctx context.Context, client *api.Client, args []string) error {
			project := api.NewProject{Slug: args[0], Retention: orZero(given.Retention), ContentChange: given.ContentChange}
			return a.showProject("Created")(client.CreateProject(ctx, project))
		})
	storageFlags(command, &given.Retention, &given.ContentChange)
	return command
}

func (a *app) projectUpdateCommand() *cobra.Command {
	var update api.ProjectUpdate
	command := a.command("update SLUG", "Change the settings for spans that arrive from now on", "spanledger project update chatbot --content drop",
		func(ctx context.Context, client *api.Client, args []string) error {
			return a.showProject("Updated")(client.UpdateProject(ctx, args[0], update))
		})
	storageFlags(command, &update.Retention, &update.ContentChange)
	command.MarkFlagsOneRequired("retention", "content", "allow-key")
	return command
}

func (a *app) projectListCommand() *cobra.Command {
	var all bool
	command := a.command("list", "List projects", "spanledger project list --all", func(ctx context.Context, client *api.Client, _ []string) error {
		projects, err := client.Projects(ctx, all)
		if err != nil {
			return err
		}
		return a.show(projects, func(p *page) {
			listing(p, projects, "No projects. Create one with: spanledger project create SLUG",
				[]string{"SLUG", "STATUS", "RETENTION", "CONTENT", "CREATED"}, func(project api.Project) []string {
					return []string{project.Slug, project.Status, project.Retention, contentWords(project.ContentSetting), project.CreatedAt.String()}
				})
		})
	})
	command.Flags().BoolVar(&all, "all", false, "include archived projects")
	return command
}

// showProject takes a call's results as they come.
func (a *app) showProject(verb string) func(api.Project, error) error {
	return func(project api.Project, err error) error {
		if err != nil {
			return err
		}
		return a.show(project, func(p *page) {
			p.line("%s project %s (retention: %s, content: %s).", verb, project.Slug, project.Retention, contentWords(project.ContentSetting))
		})
	}
}
