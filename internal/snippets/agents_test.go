package snippets

import (
	"encoding/json"
	"net/url"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var odd = Sender{URL: "https://otlp.example.com/a b'\"\\$(false)`false`&é/src_1", Secret: "s3cret", Label: "a, b='\"$HOME`false`%+\\é"}

func step(t *testing.T, name, format string) string {
	t.Helper()
	agent, err := FindAgent(name)
	require.NoError(t, err)
	for _, step := range agent.Setup(odd).Steps {
		if step.Format == format {
			return step.Text
		}
	}
	require.FailNow(t, "no such step", "%s has no %s", name, format)
	return ""
}

func TestAShellReadsTheVariablesBack(t *testing.T) {
	const endpoint, headers, bearer = "OTEL_EXPORTER_OTLP_ENDPOINT", "OTEL_EXPORTER_OTLP_HEADERS", "Authorization=Bearer s3cret"
	for name, want := range map[string]map[string]string{
		"Claude Code": {endpoint: odd.URL, headers: bearer, "CLAUDE_CODE_ENABLE_TELEMETRY": "1", "OTEL_LOGS_EXPORTER": "otlp", "OTEL_EXPORTER_OTLP_PROTOCOL": "http/protobuf"},
		"codex-cli":   {},
		"gemini":      {headers: bearer},
		"qwen-code":   {headers: bearer},
		"Copilot":     {endpoint: odd.URL, headers: bearer, "COPILOT_OTEL_ENABLED": "true"},
		"OpenCode":    {endpoint: odd.URL, headers: bearer},
	} {
		shell := exec.CommandContext(t.Context(), "sh", "-ec", step(t, name, "shell")+"\nenv")
		shell.Env = []string{"PATH=" + os.Getenv("PATH"), "GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=user.email", "GIT_CONFIG_VALUE_0=dev@example.com"}
		output, err := shell.Output()
		require.NoError(t, err, name)
		got := map[string]string{}
		for line := range strings.Lines(string(output)) {
			key, value, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "=")
			got[key] = value
		}
		assert.Subset(t, got, want, name)

		resource := map[string]string{}
		for pair := range strings.SplitSeq(got["OTEL_RESOURCE_ATTRIBUTES"], ",") {
			key, value, _ := strings.Cut(pair, "=")
			resource[key], err = url.PathUnescape(value)
			require.NoError(t, err)
		}
		assert.Equal(t, map[string]string{"LangWatchSourceType": odd.Label, "user.email": "dev@example.com"}, resource, name)
	}
}

func TestFilesHoldTheURL(t *testing.T) {
	address, err := json.Marshal(odd.URL)
	require.NoError(t, err)
	for _, name := range []string{"gemini_cli", "qwen"} {
		assert.JSONEq(t, `{"telemetry":{"enabled":true,"target":"local","otlpProtocol":"http","otlpEndpoint":`+string(address)+`}}`, step(t, name, "json"))
	}
	assert.JSONEq(t, `{"experimental":{"openTelemetry":true}}`, step(t, "opencode", "json"))

	// These are the escapes that TOML's basic strings share with JSON.
	const text = `("(?:[^"\\\x00-\x1f\x7f]|\\["\\]|\\u[0-9a-f]{4})*")`
	const table = ` = \{ otlp-http = \{ endpoint = ` + text + `, protocol = "binary", headers = \{ Authorization = "Bearer s3cret" \} \} \}`
	match := regexp.MustCompile(`^\[otel\]\nexporter` + table + `\ntrace_exporter` + table + `$`).FindStringSubmatch(step(t, "codex", "toml"))
	require.NotNil(t, match)
	for i, path := range []string{"/v1/logs", "/v1/traces"} {
		var endpoint string
		require.NoError(t, json.Unmarshal([]byte(match[i+1]), &endpoint))
		assert.Equal(t, odd.URL+path, endpoint)
	}
}

func TestCoworkSaysThatItCannotSendALabel(t *testing.T) {
	assert.Contains(t, strings.Join(cowork(odd).Notes, " "), odd.Label)
}

func TestAnUnknownAgentListsTheKnown(t *testing.T) {
	_, err := FindAgent("cursor")
	assert.EqualError(t, err, `unknown agent "cursor": use one of claude_code, claude_cowork, codex, gemini_cli, qwen_code, copilot_cli, opencode`)
}
