package cli

import (
	"cmp"
	"context"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/people"
	"github.com/spanledger/spanledger/internal/people/sheet"
)

func (a *app) peopleCommand() *cobra.Command {
	remove := a.command("remove USER", "Forget a person's aliases and teams, for the past too; their spend stays", "spanledger people remove dev@example.com",
		func(ctx context.Context, client *api.Client, args []string) error {
			person, err := client.RemovePerson(ctx, args[0])
			if err != nil {
				return err
			}
			return a.show(person, func(p *page) { p.line("Removed %s. All their spend now counts for no team.", person.User) })
		})
	return group("people", "Put users in teams, and join the names of one person",
		a.peopleImportCommand(), a.peopleSetCommand(), a.peopleListCommand(), remove)
}

func (a *app) peopleImportCommand() *cobra.Command {
	var file api.PeopleFile
	command := a.command("import FILE", "Read a CSV with the columns user, team, and optionally aliases and from",
		"spanledger people import staff.csv --dry-run\nspanledger people import staff.csv --date-order dmy",
		func(ctx context.Context, client *api.Client, args []string) (err error) {
			if file.Content, err = readSheet(args[0]); err != nil {
				return err
			}
			result, err := client.ImportPeople(ctx, file)
			if err != nil {
				return err
			}
			return a.show(result, func(p *page) {
				p.line("%s", result.Summary())
				p.notes(result.Notes)
			})
		})
	command.ValidArgsFunction = nil
	textFlag(command, "encoding", "the `name` of the code page, such as windows-1252, where the file is not Unicode", &file.Encoding)
	textFlag(command, "date-order", "the `order` of dates such as 03/04/2026: dmy, mdy or ymd", &file.DateOrder)
	command.Flags().BoolVar(&file.DryRun, "dry-run", false, "check the file and count the changes, and store nothing")
	completeFlag(command, "date-order", choices(sheet.DateOrders...))
	return command
}

// readSheet reads standard input for "-". One byte past the limit is enough for the console to refuse the file.
func readSheet(path string) (_ []byte, err error) {
	file := os.Stdin
	if path != "-" {
		if file, err = os.Open(path); err != nil { //nolint:gosec // The user's own file.
			return nil, err
		}
		defer file.Close()
	}
	return io.ReadAll(io.LimitReader(file, sheet.MaxBytes+1))
}

func (p *page) notes(notes []string) {
	for _, note := range notes {
		p.line("Note: %s.", note)
	}
}

func (a *app) peopleSetCommand() *cobra.Command {
	var update api.PersonUpdate
	var leave bool
	command := a.command("set USER", "Add a person, move them to a team, or change their aliases",
		"spanledger people set dev@example.com --team platform --alias 7f3a9c\nspanledger people set dev@example.com --team research --from 2026-11-01",
		func(ctx context.Context, client *api.Client, args []string) error {
			if update.User = args[0]; leave {
				update.Team = people.NoTeam
			}
			set, err := client.SetPerson(ctx, update)
			if err != nil {
				return err
			}
			return a.show(set, func(p *page) {
				p.table([][]string{peopleHeader, personRow(set.Person)})
				p.notes(set.Notes)
			})
		})
	flags := command.Flags()
	textFlag(command, "team", "the team's `name`; a first team applies to all the past", &update.Team)
	flags.BoolVar(&leave, "no-team", false, "take the person out of their team")
	textFlag(command, "from", "the `date` of the move (default today)", &update.From)
	flags.StringSliceVar(&update.Aliases, "alias", nil, "another `name` of this person, for the past too; may be repeated")
	flags.StringSliceVar(&update.RemoveAliases, "remove-alias", nil, "a `name` that is not this person's after all; may be repeated")
	command.MarkFlagsOneRequired("team", "no-team", "alias", "remove-alias")
	command.MarkFlagsMutuallyExclusive("team", "no-team")
	return command
}

func (a *app) peopleListCommand() *cobra.Command {
	var team string
	command := a.command("list", "List people, with their teams and aliases", "spanledger people list --team platform",
		func(ctx context.Context, client *api.Client, _ []string) error {
			listed, err := client.People(ctx, team)
			if err != nil {
				return err
			}
			return a.show(listed, func(p *page) {
				listing(p, listed, "Nobody is listed. Add people with: spanledger people import FILE", peopleHeader, personRow)
			})
		})
	textFlag(command, "team", "only those who are in the team with this `name` today", &team)
	return command
}

var peopleHeader = []string{"USER", "TEAM", "ALIASES", "MOVES"}

func personRow(person api.Person) []string {
	return []string{person.User, cmp.Or(person.Team, people.NoTeam), strings.Join(person.Aliases, ", "), person.Moves()}
}
