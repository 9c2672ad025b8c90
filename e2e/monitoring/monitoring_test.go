package monitoring

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/otlptest"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

// calls has a call of each model, which costs a dollar unless it is "unpriced".
func calls(models ...string) ptrace.Traces {
	traces := ptrace.NewTraces()
	spans := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans()
	for i, model := range models {
		span := spans.AppendEmpty()
		span.SetTraceID(otlptest.TraceID(uint64(i + 1)))
		span.SetSpanID(otlptest.SpanID(1))
		span.SetStartTimestamp(pcommon.NewTimestampFromTime(time.Now()))
		span.Attributes().PutStr("gen_ai.request.model", model)
		span.Attributes().PutInt("gen_ai.usage.input_tokens", 10)
		if model != "unpriced" {
			span.Attributes().PutDouble("gen_ai.usage.cost_usd", 1)
		}
	}
	return traces
}

func scrape(t *testing.T, address, token string) (status int, body string) {
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, address, nil)
	require.NoError(t, err)
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := http.DefaultClient.Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return response.StatusCode, string(content)
}

func TestPrometheus(t *testing.T) {
	backend := harness.DefaultBackend(t)
	if backend.DSN == "" {
		backend.DSN = enginetest.Start(t).DSN()
	}
	first, second := harness.Start(t, harness.Options{Backend: &backend}), harness.Start(t, harness.Options{Backend: &backend})
	org := first.Default()
	org.CLI(t, "demo")
	source := org.NewSource(t)
	const awkward = "a \"model\"\\\n{with=\"labels\"} 1"
	for range 2 { // the second is a retry
		harness.Send(t, source.OTLPURL, source.Secret, calls(awkward, "unpriced"))
	}
	org.CLI(t, "budget", "create", "small", "--limit", "0.5", "--period", "month", "--source", source.ID)
	token := harness.JSON[harness.Credential](t, org, "token", "create", "prometheus", "--role", "reporter")
	p := startPrometheus(t, token.Secret, first, second)
	month := time.Now().UTC().Format("2006-01")

	t.Run("each collector's figures equal spend", func(t *testing.T) {
		for _, by := range []string{"project", "source", "team", "model"} {
			var spend api.Spend
			eventually(t, func(c *assert.CollectT) {
				spend = harness.JSON[api.Spend](t, org, "spend", "--month", month, "--by", by)
				require.False(c, spend.Provisional)
			})
			figures := map[string]func(api.Totals) float64{
				"spanledger_spend_usd{%s}":                 func(t api.Totals) float64 { return t.Spend().InexactFloat64() },
				`spanledger_tokens{direction="input",%s}`:  func(t api.Totals) float64 { return float64(t.TokensInput) },
				`spanledger_tokens{direction="output",%s}`: func(t api.Totals) float64 { return float64(t.TokensOutput) },
				`spanledger_calls{kind="model",%s}`:        func(t api.Totals) float64 { return float64(t.ModelCalls) },
			}
			eventually(t, func(c *assert.CollectT) {
				for _, collector := range []*harness.Collector{first, second} {
					for series, figure := range figures {
						series = fmt.Sprintf(series, "instance="+strconv.Quote(strings.TrimPrefix(collector.Console, "http://")))
						scraped := p.query(c, fmt.Sprintf("sum by (%s) (%s)", by, series), by)
						for _, row := range spend.Rows {
							assert.InDelta(c, figure(row.Totals), scraped[row.Key], 1e-8, "%s of %s", series, row.Key)
							delete(scraped, row.Key)
						}
						assert.Empty(c, scraped)
					}
				}
			})
		}
		assert.InDelta(t, 1, p.query(t, "max by (model) (spanledger_spend_usd)", "model")[awkward], 0)
	})

	t.Run("every query of the dashboard has data", func(t *testing.T) {
		var dashboard struct {
			Panels []struct {
				Title   string
				Targets []struct{ Expr string }
			}
		}
		require.NoError(t, json.Unmarshal([]byte(shipped(t, "grafana-dashboard.json")), &dashboard))
		require.NotEmpty(t, dashboard.Panels)
		for _, panel := range dashboard.Panels {
			for _, target := range panel.Targets {
				// Without its fallback, so that a wrong name shows.
				expression := strings.NewReplacer("$organization", "default", " or vector(0)", "").Replace(target.Expr)
				eventually(t, func(c *assert.CollectT) {
					assert.NotEmpty(c, p.query(c, expression, ""), "%s: %s", panel.Title, expression)
				})
			}
		}
		total := harness.JSON[api.Spend](t, org, "spend", "--month", month).Total.Spend().InexactFloat64()
		ofAll := strings.ReplaceAll(dashboard.Panels[0].Targets[0].Expr, "$organization", ".*")
		// A scrape that times out on a busy machine takes its series away until the next.
		eventually(t, func(c *assert.CollectT) {
			assert.InDelta(c, total, p.query(c, ofAll, "")[""], 1e-8, "with two collectors")
		})
	})

	t.Run("the rules run on series that exist", func(t *testing.T) {
		eventually(t, func(c *assert.CollectT) {
			rules := p.rules(c)
			require.Len(c, rules, strings.Count(shipped(t, "alert-rules.yaml"), "- alert:"))
			for name, r := range rules {
				assert.Equal(c, "ok", r.Health, "%s: %s", name, r.LastError)
				for _, series := range regexp.MustCompile(`spanledger_\w+`).FindAllString(r.Query, -1) {
					assert.NotEmpty(c, p.query(c, series, ""), "%s of %s", series, name)
				}
			}
			assert.Contains(c, fmt.Sprint(rules["SpanledgerBudgetSpent"].Alerts), "Budget small of default is spent, at $1.00.")
			assert.Contains(c, fmt.Sprint(rules["SpanledgerUnpricedUsage"].Alerts), "Model unpriced has no price")
			for _, quiet := range []string{"SpanledgerDown", "SpanledgerSourceSilent", "SpanledgerSpendProvisional"} {
				assert.Empty(c, rules[quiet].Alerts, quiet)
			}
			assert.NotEmpty(c, p.query(c, strings.Replace(rules["SpanledgerSourceSilent"].Query, "time()", "(time() + 4 * 86400)", 1), ""))
		})
	})

	t.Run("series are bounded, and still add up", func(t *testing.T) {
		busy := first.NewOrg(t)
		models := make([]string, 1_200)
		for i := range models {
			models[i] = fmt.Sprint("model-", i)
		}
		source := busy.NewSource(t)
		harness.Send(t, source.OTLPURL, source.Secret, calls(models...))
		_, body := scrape(t, first.Console+"/metrics?org="+busy.Slug, first.AdminToken(t))
		assert.Equal(t, 1_001, strings.Count(body, "\nspanledger_spend_usd{"))
		assert.Regexp(t, `\nspanledger_spend_usd\{model="\(others\)".* 200\n`, body)
		assert.Regexp(t, `\nspanledger_folded_rows\{.* 200\n`, body)
	})

	t.Run("a scrape needs a token", func(t *testing.T) {
		for _, wrong := range []string{"", source.Secret} {
			status, body := scrape(t, first.Console+"/metrics", wrong)
			assert.Equal(t, http.StatusUnauthorized, status)
			assert.NotContains(t, body, "spanledger_")
		}
	})
}
