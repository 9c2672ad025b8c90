package service

// OrganizationOfSource returns the slug of the organization that holds a source, among those that the caller may read.
func (s *Service) OrganizationOfSource(caller Principal, id string) (slug string, found bool) {
	snapshot, err := s.registry.Snapshot()
	if err != nil {
		return "", false
	}
	for _, organization := range snapshot.Organizations() {
		if _, err := snapshot.Within(organization.ID, caller.access).Source(organization.ID, id); err == nil && caller.reaches(organization.ID) {
			return organization.Slug, true
		}
	}
	return "", false
}

// SourceName returns the name of the source of a span that the caller has read, or its id if the name is not there yet.
func (o *Org) SourceName(id string) string {
	source, err := o.wholeSnapshot().Source(o.ID, id)
	if err != nil {
		return id
	}
	return source.Name
}
