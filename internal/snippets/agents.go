package snippets

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"github.com/spanledger/spanledger/internal/safetext"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// SecretPlaceholder stands for a secret that can no longer be shown.
const SecretPlaceholder = "YOUR_SOURCE_SECRET"

// Agent is a coding agent whose settings are known.
type Agent struct {
	// Type is its type of source.
	Type, Name string
	// aliases are spellings besides Type, as plain makes them.
	aliases []string
	setup   func(Sender) Setup
}

// Setup is what makes one agent send to one source.
type Setup struct {
	Steps []Step   `json:"steps"`
	Notes []string `json:"notes"`
}

// Step is text to paste in one place.
type Step struct {
	Where string `json:"where"`
	// Format is shell, toml, json or text.
	Format string `json:"format"`
	Text   string `json:"text"`
}

// Agents lists them all.
var Agents = []Agent{
	{"claude_code", "Claude Code", []string{"claude", "claudecli"}, claudeCode},
	{"claude_cowork", "Claude Cowork", []string{"cowork"}, cowork},
	{"codex", "Codex", []string{"codexcli", "openaicodex"}, codex},
	{"gemini_cli", "Gemini CLI", []string{"gemini"}, geminiFamily("~/.gemini/settings.json")},
	{"qwen_code", "Qwen Code", []string{"qwen", "qwencli"}, geminiFamily("~/.qwen/settings.json")},
	{"copilot_cli", "Copilot CLI", []string{"copilot", "githubcopilot", "githubcopilotcli"}, copilot},
	{"opencode", "opencode", nil, opencode},
}

// AgentTypes lists the Type of each agent.
func AgentTypes() []string {
	types := make([]string, len(Agents))
	for i, agent := range Agents {
		types[i] = agent.Type
	}
	return types
}

// FindAgent ignores case and punctuation, and knows the short names.
func FindAgent(name string) (Agent, error) {
	for _, agent := range Agents {
		if plain(name) == plain(agent.Type) || slices.Contains(agent.aliases, plain(name)) {
			return agent, nil
		}
	}
	return Agent{}, fmt.Errorf("unknown agent %.80q: use one of %s", name, strings.Join(AgentTypes(), ", "))
}

func plain(name string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(" -_", r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// Setup returns the agent's settings for a source.
func (a Agent) Setup(s Sender) Setup {
	return a.setup(s)
}

func claudeCode(s Sender) Setup {
	return s.withEnvironment(nil,
		append([]string{"CLAUDE_CODE_ENABLE_TELEMETRY=1", "OTEL_LOGS_EXPORTER=otlp", "OTEL_EXPORTER_OTLP_PROTOCOL=http/protobuf"}, s.endpoint(), s.headers()),
		"Logs hold all that is counted. For traces too, set CLAUDE_CODE_ENHANCED_TELEMETRY_BETA=1 and OTEL_TRACES_EXPORTER=otlp.")
}

func cowork(s Sender) Setup {
	setup := Setup{
		Steps: []Step{{"Admin settings > Cowork", "text",
			"OTLP endpoint  " + safetext.Line(s.URL) + "\nOTLP protocol  http/protobuf\nOTLP headers   Authorization=Bearer " + s.Secret}},
		Notes: []string{
			"Cowork names the signed-in person itself, as user.email. New sessions take up the settings.",
			"If your organization restricts Cowork's network egress, allow the endpoint's domain.",
			"These settings follow Anthropic's documentation, and have not been tried.",
		},
	}
	if s.Label != "" {
		setup.Notes = append(setup.Notes, "This source accepts only the resource attribute "+tenancy.LabelKey+"="+s.Label+
			", and Cowork has no known setting for it. Clear the allowed label, or add it in a collector on the way.")
	}
	return setup
}

// codex appends no path to an endpoint.
func codex(s Sender) Setup {
	exporter := func(key, path string) string {
		return fmt.Sprintf("\n%s = { otlp-http = { endpoint = %s, protocol = \"binary\", headers = { Authorization = %s } } }",
			key, safetext.Quote(s.URL+path), safetext.Quote("Bearer "+s.Secret))
	}
	config := "[otel]" + exporter("exporter", "/v1/logs") + exporter("trace_exporter", "/v1/traces")
	return s.withEnvironment([]Step{{"~/.codex/config.toml", "toml", config}}, nil,
		"Logs hold all that is counted. Without trace_exporter far fewer spans are stored, and a conversation is a flat list.")
}

func geminiFamily(file string) func(Sender) Setup {
	return func(s Sender) Setup {
		config := fmt.Sprintf(`{
  "telemetry": {
    "enabled": true,
    "target": "local",
    "otlpProtocol": "http",
    "otlpEndpoint": %s
  }
}`, safetext.Quote(s.URL))
		return s.withEnvironment([]Step{{file, "json", config}}, []string{s.headers()},
			"It always sends metrics too. They are not stored, and the source's health lists them as a notice.")
	}
}

func copilot(s Sender) Setup {
	return s.withEnvironment(nil, []string{"COPILOT_OTEL_ENABLED=true", s.endpoint(), s.headers()},
		"It sends no logs, so its permission decisions are not recorded.")
}

func opencode(s Sender) Setup {
	return s.withEnvironment([]Step{{"~/.config/opencode/opencode.json", "json", `{"experimental": {"openTelemetry": true}}`}},
		[]string{s.endpoint(), s.headers()},
		"`opencode run` exits before it has sent everything, so its totals can be low. Naming the person has not been tried with opencode.")
}

func (s Sender) endpoint() string {
	return "OTEL_EXPORTER_OTLP_ENDPOINT=" + safetext.ShellWord(s.URL)
}

// headers has a plain space, as not every agent decodes %20.
func (s Sender) headers() string {
	return "OTEL_EXPORTER_OTLP_HEADERS=" + safetext.ShellWord("Authorization=Bearer "+s.Secret)
}

// withEnvironment adds the shell's step, which also names the person and the source's label.
func (s Sender) withEnvironment(files []Step, variables []string, note string) Setup {
	notes := []string{"user.email names the person, here by their Git address. With an API key the agent names nobody itself.", note}
	label := ""
	if s.Label != "" {
		encoded := strings.ReplaceAll(url.QueryEscape(s.Label), "+", "%20")
		label = tenancy.LabelKey + "=" + encoded + ","
		if encoded != s.Label {
			notes = append(notes, "The label is percent-encoded. If the source's health shows label_mismatch, the agent does not decode it: use a label of letters, digits, '-', '_' and '.'.")
		}
	}
	variables = append(variables, `OTEL_RESOURCE_ATTRIBUTES="`+label+`user.email=$(git config user.email)"`)
	return Setup{Steps: append(files, Step{"The shell's profile", "shell", "export " + strings.Join(variables, "\nexport ")}), Notes: notes}
}
