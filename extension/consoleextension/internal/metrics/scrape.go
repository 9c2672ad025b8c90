package metrics

import (
	"strings"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/service"
)

// maxLabel cuts a sender's text, in characters.
const maxLabel = 200

// A family is a gauge, not a counter: a month's figure starts again, and falls when a copy of a call is recognized.
type family struct {
	name, help string
	labels     []string
}

func ofRows(name, help string, more ...string) *family {
	return ofOrganization(name, help, append([]string{"project", "source", "team", "model"}, more...)...)
}

func ofBudget(name, help string) *family {
	return ofOrganization("budget_"+name, help, "budget", "period", "each")
}

func ofOrganization(name, help string, more ...string) *family {
	return &family{"spanledger_" + name, help, append([]string{"organization"}, more...)}
}

var (
	spend     = ofRows("spend_usd", "Reported and estimated cost in the month so far, each call once.")
	estimated = ofRows("spend_estimated_usd", "The part of the month's spend that is estimated.")
	tokens    = ofRows("tokens", "Tokens in the month so far, with cached and reasoning ones.", "direction")
	cacheRead = ofRows("cache_read_tokens", "The part of the month's input tokens that was read from a cache.")
	calls     = ofRows("calls", "Model calls and tool calls in the month so far.", "kind")
	failures  = ofRows("errors", "Failures in the month so far.")
	unpriced  = ofRows("unpriced_events", "Events of the month whose tokens have neither a cost nor a price, and are not in the spend.")

	monthStart  = ofOrganization("month_start_timestamp_seconds", "When the month began in the organization's time zone.")
	provisional = ofOrganization("spend_provisional", "1 if the figures may count a call twice.")
	incomplete  = ofOrganization("spend_incomplete", "1 if some of the month has expired with no history.")
	doubted     = ofOrganization("doubted_events", "Events of the month whose figures may not be what was billed.")
	folded      = ofOrganization("folded_rows", "Combinations of labels with little spend that are summed as (others).")

	budgetLimit       = ofBudget("limit_usd", "The limit of each period.")
	budgetSpent       = ofBudget("spent_usd", "The spend of the present period. With a limit on each, that of whoever spent most.")
	budgetForecast    = ofBudget("forecast_usd", "What that spend is heading for by the end of the period.")
	budgetExceeded    = ofBudget("exceeded", "How many of the budget's limits are reached.")
	budgetProvisional = ofBudget("provisional", "1 if the budget's figures may count a call twice, or could not be read.")

	lastEvent = ofOrganization("source_last_event_timestamp_seconds", "When a source that is not disabled last had an event accepted.", "source")
)

// scrape holds the series of one request.
type scrape struct {
	registry *prometheus.Registry
	gauges   map[*family]*prometheus.GaugeVec
}

func newScrape() *scrape {
	return &scrape{prometheus.NewRegistry(), map[*family]*prometheus.GaugeVec{}}
}

// add sums, since two labels may be alike once they are cut.
func (s *scrape) add(f *family, value float64, labels ...string) {
	if s.gauges[f] == nil {
		s.gauges[f] = prometheus.NewGaugeVec(prometheus.GaugeOpts{Name: f.name, Help: f.help}, f.labels)
		s.registry.MustRegister(s.gauges[f])
	}
	s.gauges[f].WithLabelValues(labels...).Add(value)
}

func (s *scrape) addSpend(organization string, gauges service.Gauges) {
	for _, row := range gauges.Rows {
		add := func(f *family, value float64, more ...string) {
			if value != 0 {
				s.add(f, value, append([]string{organization, row.Project, row.Source, row.Team, label(row.Model)}, more...)...)
			}
		}
		add(spend, dollars(row.Spend()))
		add(estimated, dollars(row.EstimatedCostUSD))
		add(tokens, float64(row.TokensInput), "input")
		add(tokens, float64(row.TokensOutput), "output")
		add(cacheRead, float64(row.TokensCacheRead))
		add(calls, float64(row.ModelCalls), "model")
		add(calls, float64(row.ToolCalls), "tool")
		add(failures, float64(row.Errors))
		add(unpriced, float64(row.UnpricedEvents))
	}
	s.add(monthStart, float64(gauges.MonthStart.Unix()), organization)
	s.add(provisional, flag(gauges.Provisional), organization)
	s.add(incomplete, flag(gauges.CompleteFrom != nil), organization)
	s.add(doubted, float64(gauges.Doubted), organization)
	s.add(folded, float64(gauges.Folded), organization)
}

// addBudgets names no user or customer, as their number has no bound and an erasure could not reach them.
func (s *scrape) addBudgets(organization string, budgets []api.BudgetStatus) {
	for _, budget := range budgets {
		add := func(f *family, value float64) { s.add(f, value, organization, budget.Name, budget.Period, budget.Each) }
		add(budgetLimit, dollars(budget.LimitUSD))
		add(budgetProvisional, flag(budget.Provisional || budget.Unread))
		if budget.Unread {
			continue
		}
		add(budgetSpent, dollars(budget.SpentUSD))
		add(budgetExceeded, max(float64(budget.ExceededCount), flag(budget.Exceeded)))
		if budget.ForecastUSD != nil {
			add(budgetForecast, dollars(*budget.ForecastUSD))
		}
	}
}

func (s *scrape) addSources(organization string, sources []service.GaugeSource) {
	for _, source := range sources {
		if source.LastEventAt != nil && source.Status != string(registry.Disabled) {
			s.add(lastEvent, float64(source.LastEventAt.Unix()), organization, source.Key)
		}
	}
}

func label(text string) string {
	runes := []rune(strings.ToValidUTF8(text, "\uFFFD"))
	return string(runes[:min(len(runes), maxLabel)])
}

func dollars(amount api.USD) float64 { return amount.InexactFloat64() }

func flag(set bool) float64 {
	if set {
		return 1
	}
	return 0
}
