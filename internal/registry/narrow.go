package registry

// Within is the snapshot as a caller with that access knows it: what lies outside its scope does not exist.
// A team or a person has no whole project or source in its scope, and so knows none.
func (s *Snapshot) Within(organizationID string, access Access) *Snapshot {
	if access.SeesAll() {
		return s
	}
	narrow := *s
	narrow.tokens, narrow.keys, narrow.trail = table[Token, *Token]{}, table[Key, *Key]{}, nil
	if !access.Narrowed() {
		return &narrow
	}
	narrow.projects = s.projects.only(organizationID, func(project *Project) bool { return !access.ByPeople() && access.Covers(project.ID, "") })
	narrow.sources = s.sources.only(organizationID, func(source *Source) bool { return !access.ByPeople() && access.Covers("", source.ID) })
	narrow.slugs = map[projectSlug]*Project{}
	for _, project := range narrow.projects.byID {
		narrow.slugs[projectSlug{organizationID, project.Slug}] = project
	}
	return &narrow
}

// SeesAll reports whether nothing in the organization is hidden.
func (a Access) SeesAll() bool { return a == Access{Role: Admin} || a == Access{Role: Viewer} }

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
