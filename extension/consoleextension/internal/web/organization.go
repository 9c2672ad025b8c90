package web

import (
	"slices"
	"strconv"
	"strings"

	"github.com/spanledger/spanledger/internal/api"
)

const organizationPath = "/settings/organization"

// organizationForm is the settings as their fields show them.
type organizationForm struct {
	TimeZone, History, Tags string
}

func formOf(organization api.Organization) organizationForm {
	form := organizationForm{TimeZone: organization.TimeZone, History: "off", Tags: strings.Join(organization.Tags, ", ")}
	if organization.HistoryDays > 0 {
		form.History = strconv.Itoa(organization.HistoryDays) + "d"
	}
	return form
}

// updateOrganization sends only what was changed, as the collector's config may own the rest.
func updateOrganization(v *visit) error {
	before := formOf(v.org.Organization)
	var update api.OrganizationUpdate
	if zone := v.field("time-zone"); zone != before.TimeZone {
		update.TimeZone = &zone
	}
	if history := v.field("history"); history != before.History {
		update.History = &history
	}
	var tags []string
	for key := range strings.SplitSeq(v.field("tags"), ",") {
		if key = strings.TrimSpace(key); key != "" {
			tags = append(tags, key)
		}
	}
	update.AddTags, update.RemoveTags = without(tags, v.org.Tags), without(v.org.Tags, tags)
	_, err := v.org.Update(v.context(), update)
	return v.backToProjects(err)
}

func without(all, unwanted []string) []string {
	return slices.DeleteFunc(slices.Clone(all), func(item string) bool { return slices.Contains(unwanted, item) })
}
