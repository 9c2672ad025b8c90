package alertlog

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// body holds what no query selects by. Its JSON is stored, so its keys are frozen.
type body struct {
	Severity  ledger.Severity `json:"severity"`
	RuleName  string          `json:"ruleName"`
	Message   string          `json:"message"`
	Observed  float64         `json:"observed,omitempty"`
	Threshold float64         `json:"threshold,omitempty"`
	Unit      string          `json:"unit,omitempty"`
	Since     time.Time       `json:"since,omitzero"`
	Until     time.Time       `json:"until,omitzero"`
	ProjectID string          `json:"projectId,omitempty"`
	SourceID  string          `json:"sourceId,omitempty"`
	Withheld  bool            `json:"withheld,omitempty"`
	// Spends are those of the contributors, which are the last of the row's names.
	Spends []ledger.USD `json:"spends,omitempty"`
}

// row is one of the table alerts.
type row struct {
	position           ledger.Position
	organizationID, id string
	resolves           bool
	kind, ruleID       string
	endsAt             time.Time
	channels           []string
	dimensions, names  []string
	link, body         string
}

func rowOf(a ledger.Alert) (row, error) {
	r := row{organizationID: a.OrganizationID, id: a.ID, kind: string(a.Kind), ruleID: a.RuleID, endsAt: a.EndsAt, channels: a.Channels, link: a.Link}
	b := body{
		Severity: a.Severity, RuleName: a.RuleName, Message: a.Message, Observed: a.Observed, Threshold: a.Threshold, Unit: a.Unit,
		Since: a.Since, Until: a.Until, ProjectID: a.ProjectID, SourceID: a.SourceID, Withheld: a.Withheld,
	}
	for _, match := range a.About {
		r.dimensions, r.names = append(r.dimensions, string(match.By)), append(r.names, match.Value)
	}
	for _, c := range a.Contributors {
		r.dimensions, r.names, b.Spends = append(r.dimensions, string(c.By)), append(r.names, c.Key), append(b.Spends, c.Spend)
	}
	encoded, err := json.Marshal(b)
	r.body = string(encoded)
	return r, err
}

// tuple is the literal of every column after received_at.
func (r *row) tuple(entry uint64) string {
	return fmt.Sprintf("(toUInt64(%d), %s, %s, %t, %s, %s, %s, %s, %s, %s, %s, %s)",
		entry, sqltext.Text(r.organizationID), sqltext.Text(r.id), r.resolves, sqltext.Text(r.kind), sqltext.Text(r.ruleID),
		sqltext.EventInstant(max(r.endsAt.UnixMilli(), 0)), texts(r.channels), texts(r.dimensions), texts(r.names),
		sqltext.Text(r.link), sqltext.Text(r.body))
}

func (r *row) alert() (ledger.Alert, error) {
	var b body
	if err := json.Unmarshal([]byte(r.body), &b); err != nil {
		return ledger.Alert{}, fmt.Errorf("alert %s: %w", r.id, err)
	}
	a := ledger.Alert{
		ID: r.id, OrganizationID: r.organizationID, Position: r.position, Kind: ledger.AlertKind(r.kind), Severity: b.Severity,
		RuleID: r.ruleID, RuleName: b.RuleName, Message: b.Message, Observed: b.Observed, Threshold: b.Threshold, Unit: b.Unit,
		Since: b.Since, Until: b.Until, ProjectID: b.ProjectID, SourceID: b.SourceID, Withheld: b.Withheld,
		Link: r.link, Channels: r.channels, EndsAt: r.endsAt,
	}
	about := len(r.names) - len(b.Spends)
	for i, name := range r.names {
		if by := ledger.Dimension(r.dimensions[i]); i < about {
			a.About = append(a.About, ledger.Match{By: by, Value: name})
		} else {
			a.Contributors = append(a.Contributors, ledger.Contributor{By: by, Key: name, Spend: b.Spends[i-about]})
		}
	}
	return a, nil
}

// texts is a literal of Array(String).
func texts(values []string) string {
	if len(values) == 0 {
		return "emptyArrayString()"
	}
	literals := make([]string, len(values))
	for i, value := range values {
		literals[i] = sqltext.Text(value)
	}
	return "[" + strings.Join(literals, ",") + "]"
}
