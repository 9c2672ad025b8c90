// Package snippets writes the commands and settings that a user pastes to send spans.
package snippets

import (
	"crypto/rand"
	"fmt"
	"strings"

	"github.com/spanledger/spanledger/internal/safetext"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// Sender is what the snippets need to reach a source or a project.
type Sender struct {
	URL, Secret string
	// Label is a source's allowed label, if it has one.
	Label string
	// Project is the slug that an organization key sends to.
	Project string
}

// Curl returns a command that sends one span. Its ids are new at each call, so it is never taken for a retry of another.
func (s Sender) Curl() string {
	var ids [24]byte
	_, _ = rand.Read(ids[:]) // never fails
	command := "curl -X POST " + safetext.ShellWord(s.URL) + " \\\n  -H " + safetext.ShellWord("Authorization: Bearer "+s.Secret) + " \\\n"
	if s.Project != "" {
		command += "  -H " + safetext.ShellWord(tenancy.ProjectHeader+": "+s.Project) + " \\\n"
	}
	label := ""
	if s.Label != "" {
		label = ",\n      " + `{"key": "LangWatchSourceType", "value": {"stringValue": ` + safetext.Quote(s.Label) + "}}"
	}
	before := fmt.Sprintf(`{"resourceSpans": [{
    "resource": {"attributes": [
      {"key": "service.name", "value": {"stringValue": "smoke-test"}}%s]},
    "scopeSpans": [{"spans": [{
      "traceId": "%x", "spanId": "%x",
      "name": "chat.completion",
      "startTimeUnixNano": "`, label, ids[:16], ids[16:])
	const after = `000000000",
      "attributes": [
        {"key": "gen_ai.request.model", "value": {"stringValue": "claude-3-5-sonnet"}},
        {"key": "user.email", "value": {"stringValue": "dev@example.com"}},
        {"key": "gen_ai.usage.cost_usd", "value": {"doubleValue": 0.01}},
        {"key": "gen_ai.usage.input_tokens", "value": {"intValue": 100}},
        {"key": "gen_ai.usage.output_tokens", "value": {"intValue": 250}}]}]}]}]}`
	return command + "  -H 'Content-Type: application/json' \\\n  -d " + safetext.ShellWord(before) + "$(date +%s)" + safetext.ShellWord(after)
}

// CollectorYAML returns the part of an upstream collector's config that forwards traces to a source.
func (s Sender) CollectorYAML() string {
	processor, step := "", ""
	if s.Label != "" {
		// A collector expands ${...} in its config, and reads $$ as $.
		processor = fmt.Sprintf(`processors:
  resource/spanledger:
    attributes:
      - {action: upsert, key: LangWatchSourceType, value: %s}
`, safetext.Quote(strings.ReplaceAll(s.Label, "$", "$$")))
		step = "      processors: [resource/spanledger]\n"
	}
	return fmt.Sprintf(`%sexporters:
  otlp_http/spanledger:
    endpoint: %s
    headers:
      Authorization: %s
service:
  pipelines:
    traces:
      receivers: [otlp]
%s      exporters: [otlp_http/spanledger]`, processor, safetext.Quote(s.URL), safetext.Quote("Bearer "+s.Secret), step)
}
