package web

import (
	"github.com/spanledger/spanledger/internal/api"
)

type projectsPage struct {
	frame
	Projects     []api.Project
	Keys         []api.Key
	Tokens       []api.Token
	Sources      []api.Source
	Organization organizationForm
	Reveal       *reveal
}

func (v *visit) projectsPage() (page projectsPage, err error) {
	page = projectsPage{frame: v.framed("Projects and keys", projectsPath), Projects: v.org.Projects(true), Tokens: v.org.Tokens()}
	page.Organization = formOf(v.org.Organization)
	if page.Keys, err = v.org.Keys(v.context()); err == nil && page.Admin {
		page.Sources, err = v.org.Sources(v.context(), false)
	}
	return page, err
}

func showProjects(v *visit) error {
	page, err := v.projectsPage()
	if err != nil {
		return err
	}
	return v.render("projects", page)
}

// revealOnProjects shows a secret even if storage has failed since it was made, as it cannot be shown later.
func (v *visit) revealOnProjects(secret *reveal) error {
	page, err := v.projectsPage()
	if err != nil {
		_, page.Problem = v.explain(err)
	}
	page.Reveal = secret
	return v.render("projects", page)
}

func (v *visit) backToProjects(err error) error {
	if err != nil {
		return err
	}
	return v.goTo(v.frame.Link(projectsPath))
}

func createProject(v *visit) error {
	_, err := v.org.CreateProject(v.context(), api.NewProject{Slug: v.field("slug"), Retention: v.field("retention"), ContentChange: v.contentChange()})
	return v.backToProjects(err)
}

func updateProject(v *visit) error {
	update := api.ProjectUpdate{Retention: new(v.field("retention")), ContentChange: v.contentChange()}
	_, err := v.org.UpdateProject(v.context(), v.r.PathValue("slug"), update)
	return v.backToProjects(err)
}

func renameProject(v *visit) error {
	_, err := v.org.RenameProject(v.context(), v.r.PathValue("slug"), v.field("new-slug"))
	return v.backToProjects(err)
}

func archiveProject(v *visit) error {
	_, err := v.org.ArchiveProject(v.context(), v.r.PathValue("slug"))
	return v.backToProjects(err)
}

func createKey(v *visit) error {
	key, err := v.org.CreateKey(v.context(), api.NewKey{Name: v.field("key"), Project: v.field("project")})
	if err != nil {
		return err
	}
	return v.revealOnProjects(keyReveal(key, v.org.Projects(false)))
}

func revokeKey(v *visit) error {
	_, err := v.org.RevokeKey(v.context(), v.r.PathValue("id"))
	return v.backToProjects(err)
}
