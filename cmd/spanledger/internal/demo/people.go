package demo

import (
	"context"
	"crypto/sha256"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/api"
)

// tags are the metadata keys by which the sample spend can be told apart.
var tags = []string{featureKey, "plan"}

// mover changes teams during the sample traffic.
const mover = "product@example.com"

// hashedID is what a coding agent that hides addresses calls a person.
func hashedID(user string) string {
	return fmt.Sprintf("%.16x", sha256.Sum256([]byte(user)))
}

func staffFile(now time.Time) []byte {
	var file strings.Builder
	file.WriteString("user,team,aliases,from\n")
	for team, members := range map[string][]string{
		"Support": supportTeam, "Engineering": engineers, "Sales": salesTeam, "Research": {analysts[0], mover}, "Legal and finance": analysts[1:3],
	} {
		for _, user := range members {
			var alias string
			if slices.Contains(engineers, user) {
				alias = hashedID(user)
			}
			fmt.Fprintf(&file, "%s,%s,%s,\n", user, team, alias)
		}
	}
	fmt.Fprintf(&file, "%s,Engineering,,%s\n", mover, now.Add(-4*day).Format(time.DateOnly))
	return []byte(file.String())
}

// describeOrganization adds the sample people and tags. What the organization's own setup does not allow is left out, and named.
func describeOrganization(ctx context.Context, client *api.Client) (leftOut []string, err error) {
	unlessRefused := func(what string, err error) error {
		if status := api.StatusOf(err); status == http.StatusBadRequest || status == http.StatusConflict {
			leftOut = append(leftOut, fmt.Sprintf("the sample %s are left out: %v", what, err))
			return nil
		}
		return err
	}
	listed, err := client.People(ctx, "")
	if err == nil && !slices.ContainsFunc(listed, func(person api.Person) bool { return person.User == mover }) {
		_, err = client.ImportPeople(ctx, api.PeopleFile{Content: staffFile(time.Now())})
	}
	if err := unlessRefused("people", err); err != nil {
		return nil, err
	}
	_, err = client.UpdateOrganization(ctx, client.Org, api.OrganizationUpdate{AddTags: tags})
	err = unlessRefused("tags", err)
	return leftOut, err
}
