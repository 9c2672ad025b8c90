package web

import (
	"strings"

	"github.com/spanledger/spanledger/internal/api"
)

// Roles is the menu of a new token.
func (p projectsPage) Roles() []option {
	return selecting(p.Typed.Get("role"),
		option{Value: api.RoleViewer, Label: "Viewer"}, option{Value: api.RoleReporter, Label: "Reporter"}, option{Value: api.RoleAdmin, Label: "Admin"})
}

// Origins is one menu for projects and sources, as a token can be narrowed to only one of them.
func (p projectsPage) Origins() []option {
	options := []option{{Label: "All projects and sources"}}
	for _, project := range p.Projects {
		options = append(options, option{Value: "project:" + project.Slug, Label: "Project " + project.Slug})
	}
	for _, source := range p.Sources {
		options = append(options, option{Value: "source:" + source.ID, Label: "Source " + source.Name})
	}
	return selecting(p.Typed.Get("sees"), options...)
}

func createToken(v *visit) error {
	request := api.NewToken{Name: v.field("token"), Role: v.field("role"), Team: v.field("team"), Expires: v.field("expires")}
	if kind, name, _ := strings.Cut(v.field("sees"), ":"); kind == "source" {
		request.Source = name
	} else {
		request.Project = name
	}
	token, err := v.org.CreateToken(v.context(), request)
	if err != nil {
		return err
	}
	return v.revealOnProjects(tokenReveal(token))
}

func revokeToken(v *visit) error {
	_, err := v.org.RevokeToken(v.context(), v.r.PathValue("id"))
	return v.backToProjects(err)
}
