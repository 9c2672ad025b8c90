package web

import (
	"cmp"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/snippets"
	"github.com/spanledger/spanledger/internal/tenancy"
)

var retentions = []option{
	{Value: string(tenancy.ThirtyDays), Label: "30 days"},
	{Value: string(tenancy.OneYear), Label: "1 year"},
	{Value: string(tenancy.SevenYears), Label: "7 years"},
}

var sourceTypeNames = func() map[string]string {
	names := map[string]string{"otel_generic": "OpenTelemetry"}
	for _, agent := range snippets.Agents {
		names[agent.Type] = agent.Name
	}
	return names
}()

var doubtNames = map[ledger.DoubtCause]string{
	ledger.NoUsage:       "No usage",
	ledger.UnreadTokens:  "Unread tokens",
	ledger.ZeroCost:      "Cost of $0",
	ledger.UnpricedUsage: "Unpriced usage",
	ledger.CostTwice:     "Cost may count twice",
	ledger.OldCache:      "Old cache count",
}

// label words a retention class, a source type, a content mode or the cause of a doubt.
func label(value string) string {
	for _, retention := range retentions {
		if retention.Value == value {
			return retention.Label
		}
	}
	return cmp.Or(sourceTypeNames[value], contentNames[value], doubtNames[ledger.DoubtCause(value)], value)
}

func sourceTypes(selected string) []option {
	var options []option
	for _, value := range registry.SourceTypes {
		options = append(options, option{value, label(value), value == selected})
	}
	return options
}

// A badge is a word and the class that colours it.
type badge struct {
	Text, Tone string
}

var statusBadges = map[registry.Status]badge{
	registry.Active:             {"Active", "good"},
	registry.AwaitingFirstEvent: {"Waiting", "warn"},
	registry.Disabled:           {"Disabled", "bad"},
	registry.Revoked:            {"Revoked", ""},
	registry.Expired:            {"Expired", ""},
	registry.Archived:           {"Archived", ""},
	registry.Undeclared:         {"Not in config", "bad"},
}

func describeStatus(status string) badge {
	return cmp.Or(statusBadges[registry.Status(status)], badge{Text: status})
}

func describeCause(cause string) string {
	return capitalized(tenancy.Cause(cause).Explain())
}

func capitalized(text string) string {
	first := min(1, len(text))
	return strings.ToUpper(text[:first]) + text[first:]
}
