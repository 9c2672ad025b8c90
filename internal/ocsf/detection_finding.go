package ocsf

import (
	"cmp"
	"encoding/json"

	"github.com/spanledger/spanledger/internal/ledger"
)

var detectionFinding = class{uid: 2004, name: "Detection Finding", categoryName: "Findings"}

// findingSeverities are the schema's Informational, Medium and High.
var findingSeverities = map[ledger.Severity]int{ledger.SeverityInfo: severityInformational, ledger.SeverityWarning: 3, ledger.SeverityCritical: 4}

const (
	findingStatusNew = 1
	analyticRule     = 1
)

// DetectionFinding is an event of class 2004, made from one alert.
type DetectionFinding struct {
	Base
	// Actor hides that of Base, which this class does not have.
	Actor       *Actor      `json:"actor,omitempty"`
	IsAlert     bool        `json:"is_alert"`
	FindingInfo FindingInfo `json:"finding_info"`
	Resources   []Resource  `json:"resources,omitempty"`
	Unmapped    Crossing    `json:"unmapped"`
}

// FindingInfo says what was found, and by which rule.
type FindingInfo struct {
	UID         string   `json:"uid"`
	Title       string   `json:"title"`
	Description string   `json:"desc"`
	Types       []string `json:"types"`
	CreatedTime int64    `json:"created_time"`
	Analytic    Analytic `json:"analytic"`
}

// Analytic is a budget or a rule.
type Analytic struct {
	Named
	TypeID int `json:"type_id"`
}

// Resource is something that a finding is about, such as a user or a project.
type Resource struct {
	Type string `json:"type"`
	Name string `json:"name"`
}

// Crossing holds a finding's figures, for which the schema has no place.
type Crossing struct {
	Tenancy
	Observed     *float64      `json:"observed,omitempty"`
	Threshold    *float64      `json:"threshold,omitempty"`
	Unit         string        `json:"unit,omitempty"`
	Contributors []Contributor `json:"contributors,omitempty"`
	// ConsolePath is the page that shows it.
	ConsolePath string `json:"console_path,omitempty"`
}

// Contributor is a resource with its part of the spend.
type Contributor struct {
	Resource
	SpendUSD json.Number `json:"spend_usd"`
}

// FromAlert maps the raising of an alert.
func FromAlert(alert *ledger.Alert, names Names) DetectionFinding {
	raised := alert.Position.Time().UnixMilli()
	finding := DetectionFinding{
		Base:    detectionFinding.base(activity{1, "Create"}),
		IsAlert: true,
		FindingInfo: FindingInfo{
			UID: alert.ID, Title: alert.Title(), Description: alert.Message, Types: []string{string(alert.Kind)}, CreatedTime: raised,
			Analytic: Analytic{Named: Named{UID: alert.RuleID, Name: cmp.Or(alert.RuleName, unknown)}, TypeID: analyticRule},
		},
		Unmapped: Crossing{Tenancy: Tenancy{Organization: names.Organization}, Unit: alert.Unit, ConsolePath: alert.Link},
	}
	finding.SeverityID, finding.StatusID = findingSeverities[alert.Severity], findingStatusNew
	finding.Time, finding.Message = raised, alert.Title()+": "+alert.Message
	finding.Metadata = newMetadata(alert.ID, "alert."+string(alert.Kind), alert.OrganizationID, alert.Position, names)
	if alert.Unit != "" {
		finding.Unmapped.Observed, finding.Unmapped.Threshold = &alert.Observed, &alert.Threshold
	}
	for _, match := range alert.About {
		finding.Resources = append(finding.Resources, Resource{Type: string(match.By), Name: cmp.Or(match.Value, unknown)})
	}
	for _, c := range alert.Contributors {
		resource := Resource{Type: string(c.By), Name: cmp.Or(c.Key, unknown)}
		finding.Unmapped.Contributors = append(finding.Unmapped.Contributors, Contributor{Resource: resource, SpendUSD: json.Number(c.Spend.String())})
	}
	return finding
}
