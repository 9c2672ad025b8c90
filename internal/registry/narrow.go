package registry

// Within is the snapshot as a caller with that access knows it: what lies outside its scope does not exist.
// A team or a person may have spans anywhere, so they know every project and source by name.
// Only a caller who sees a whole organization knows its tokens and its admin actions.
func (s *Snapshot) Within(organizationID string, access Access) *Snapshot {
	if !access.Narrowed() {
		return s
	}
	narrow := *s
	narrow.tokens, narrow.trail = table[Token, *Token]{}, nil
	narrow.keys = s.keys.only(organizationID, func(key *Key) bool {
		return access.ProjectID != "" && key.ProjectID == access.ProjectID && !access.ByPeople()
	})
	narrow.projects = s.projects.only(organizationID, func(project *Project) bool { return access.Covers(project.ID, "") })
	narrow.sources = s.sources.only(organizationID, func(source *Source) bool { return access.Covers("", source.ID) })
	narrow.slugs = map[projectSlug]*Project{}
	for _, project := range narrow.projects.byID {
		narrow.slugs[projectSlug{organizationID, project.Slug}] = project
	}
	return &narrow
}

// Covers reports whether the scope has any of a project or of a source.
func (a Access) Covers(projectID, sourceID string) bool {
	return (a.ProjectID == "" || a.ProjectID == projectID) && (a.SourceID == "" || a.SourceID == sourceID)
}

// ByPeople reports whether the scope depends on whose a span is.
func (a Access) ByPeople() bool { return a.Team != "" || a.User != "" }

func (t *table[T, P]) only(organizationID string, wanted func(P) bool) (kept table[T, P]) {
	for _, entity := range t.byOrganization[organizationID] {
		if wanted(entity) {
			kept.add(entity)
		}
	}
	return kept
}
