package web

import "strings"

const settingsPrefix = "/settings/"

// sections lists the pages of the navigation, in order. Those under settingsPrefix share one entry, and have a row of their own.
var sections = []option{
	{Value: dashboardPath, Label: "Governance"},
	{Value: explorePath, Label: "Explore"},
	{Value: conversationsPath, Label: "Conversations"},
	{Value: tracesPath, Label: "Traces"},
	{Value: budgetsPath, Label: "Budgets"},
	{Value: alertsPath, Label: "Alerts"},

	{Value: sourcesPath, Label: "Sources"},
	{Value: projectsPath, Label: "Projects and keys"},
	{Value: peoplePath, Label: "People"},
	{Value: pricesPath, Label: "Prices"},
}

// sectionOf finds the entry that a path lies under.
func sectionOf(path string) (found string) {
	for _, section := range sections {
		if (path == section.Value || strings.HasPrefix(path, section.Value+"/")) && len(section.Value) > len(found) {
			found = section.Value
		}
	}
	return found
}

func isSetting(path string) bool { return strings.HasPrefix(path, settingsPrefix) }

// Sections is the first row of the navigation.
func (f frame) Sections() (entries []option) {
	for _, section := range selecting(f.Section, sections...) {
		if section.Value == tracesPath {
			section.Value = traceListPath
		}
		if !isSetting(section.Value) {
			entries = append(entries, section)
		}
	}
	return append(entries, option{sourcesPath, "Settings", isSetting(f.Section)})
}

// Settings is the second row, which only the settings have.
func (f frame) Settings() (entries []option) {
	for _, section := range selecting(f.Section, sections...) {
		if isSetting(section.Value) && isSetting(f.Section) && f.offers(section.Value) {
			entries = append(entries, section)
		}
	}
	return entries
}

// offers leaves out the pages that would refuse a narrowed caller.
func (f frame) offers(path string) bool {
	return f.Sees == "" || path != pricesPath && path != channelsPath
}
