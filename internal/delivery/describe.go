package delivery

import (
	"cmp"
	"net/url"
	"strings"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/safetext"
)

// HistoryPath is the console's page of alerts.
const HistoryPath = "/alerts"

// Path is where on the console an alert leads. One whose link was erased leads to the history.
func Path(alert *ledger.Alert, organization string) string {
	if alert.Link == "" && organization != registry.DefaultSlug {
		return HistoryPath + "?org=" + url.QueryEscape(organization)
	}
	return cmp.Or(alert.Link, HistoryPath)
}

// Describe gives an alert the form in which channels and the API have it.
func (c *Courier) Describe(alert *ledger.Alert, organization string) api.Alert {
	described := api.Alert{
		ID: alert.ID, Organization: organization, Kind: string(alert.Kind), Severity: string(alert.Severity),
		RuleID: alert.RuleID, Rule: alert.RuleName, Title: alert.Title(), Message: alert.Message,
		Since: api.OptionalTime(alert.Since), Until: api.OptionalTime(alert.Until),
		About: []api.AlertTerm{}, Contributors: []api.AlertContributor{}, URL: c.consoleURL + Path(alert, organization),
		RaisedAt: api.Time{Time: alert.Position.Time()}, EndsAt: api.Time{Time: alert.EndsAt},
	}
	if alert.Unit != "" {
		described.Crossing = &api.Crossing{Observed: alert.Observed, Threshold: alert.Threshold, Unit: alert.Unit}
	}
	for _, match := range alert.About {
		described.About = append(described.About, api.AlertTerm{By: string(match.By), Value: match.Value})
	}
	for _, c := range alert.Contributors {
		term := api.AlertTerm{By: string(c.By), Value: cmp.Or(c.Key, api.Unattributed)}
		described.Contributors = append(described.Contributors, api.AlertContributor{AlertTerm: term, SpendUSD: c.Spend})
	}
	return described
}

// contributorLines has one line for each contributor.
func contributorLines(alert api.Alert) string {
	lines := make([]string, len(alert.Contributors))
	for i, contributor := range alert.Contributors {
		lines[i] = safetext.Line(contributor.String())
	}
	return strings.Join(lines, "\n")
}
