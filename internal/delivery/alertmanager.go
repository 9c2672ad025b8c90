package delivery

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/api"
)

const alertmanagerPath = "/api/v2/alerts"

// routable are the dimensions that become labels. Labels are an alert's identity, so they hold nothing that erasure changes.
var routable = []string{"project", "source", "team", "model", "provider", "service"}

type postableAlert struct {
	Labels       map[string]string `json:"labels"`
	Annotations  map[string]string `json:"annotations"`
	StartsAt     api.Time          `json:"startsAt"`
	EndsAt       api.Time          `json:"endsAt"`
	GeneratorURL string            `json:"generatorURL"`
}

// alertmanagerRequest gives each alert its true end, so that it does not resolve and fire again when collectors are down for a while.
func alertmanagerRequest(to destination, alerts []api.Alert) (request, error) {
	postable := make([]postableAlert, len(alerts))
	for i, alert := range alerts {
		labels := map[string]string{
			"alertname": alertName(alert.Kind), "alert_id": alert.ID, "organization": alert.Organization, "rule": alert.Rule, "severity": alert.Severity,
		}
		for _, term := range alert.About {
			if slices.Contains(routable, term.By) {
				labels[term.By] = term.Value
			}
		}
		annotations := map[string]string{"summary": alert.Title, "description": alert.Message}
		if lines := contributorLines(alert); lines != "" {
			annotations["contributors"] = lines
		}
		postable[i] = postableAlert{Labels: labels, Annotations: annotations, StartsAt: alert.RaisedAt, EndsAt: alert.EndsAt, GeneratorURL: alert.URL}
		// Two clocks made these times, and Alertmanager refuses an end before the start.
		if alert.EndsAt.Before(alert.RaisedAt.Time) {
			postable[i].StartsAt = alert.EndsAt
		}
	}
	address := to.url
	if !strings.HasSuffix(address.Path, alertmanagerPath) {
		address = address.JoinPath(alertmanagerPath)
	}
	body, err := json.Marshal(postable)
	return request{url: address, body: body}, err
}

// alertName turns new_model into SpanledgerNewModel.
func alertName(kind string) string {
	name := "Spanledger"
	for _, word := range strings.FieldsFunc(kind, func(r rune) bool { return r == '_' || r == '-' }) {
		name += strings.ToUpper(word[:1]) + word[1:]
	}
	return name
}
