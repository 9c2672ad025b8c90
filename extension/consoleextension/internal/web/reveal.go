package web

import (
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/safetext"
	"github.com/spanledger/spanledger/internal/snippets"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// A reveal shows a new secret, and how to use it.
type reveal struct {
	Title    string
	Snippets []snippet
}

func sourceReveal(source api.SourceSecret) *reveal {
	sender := snippets.Sender{URL: source.OTLPURL, Secret: source.Secret, Label: source.AllowedLabel}
	return &reveal{"Copy the secret now", []snippet{
		{"otlp-url", "OTLP URL", source.OTLPURL},
		{"secret", "Secret", source.Secret},
		{"curl", "Send a test event", sender.Curl()},
		{"collector-yaml", "Forward from an OpenTelemetry Collector", sender.CollectorYAML()},
	}}
}

func keyReveal(key api.KeySecret, live []api.Project) *reveal {
	sender := snippets.Sender{URL: key.OTLPURL, Secret: key.Secret}
	if key.Project == "" {
		// An organization key has no project of its own, so the examples name one.
		sender.Project = registry.DefaultSlug
		if len(live) > 0 {
			sender.Project = live[0].Slug
		}
	}
	return &reveal{"Copy the key " + key.Name + " now", []snippet{
		{"otlp-url", "OTLP URL", key.OTLPURL},
		{"secret", "Key", key.Secret},
		{"curl", "Send a test span", sender.Curl()},
		{"environment", "Configure an OpenTelemetry SDK", sdkEnvironment(sender)},
	}}
}

func tokenReveal(token api.TokenSecret) *reveal {
	return &reveal{"Copy the token " + token.Name + " now", []snippet{{"secret", capitalized(token.Role) + " token", token.Secret}}}
}

func sdkEnvironment(sender snippets.Sender) string {
	headers := "Authorization=Bearer%20" + sender.Secret
	if sender.Project != "" {
		headers += "," + tenancy.ProjectHeader + "=" + sender.Project
	}
	return "export OTEL_EXPORTER_OTLP_TRACES_PROTOCOL=http/protobuf\n" +
		"export OTEL_EXPORTER_OTLP_TRACES_ENDPOINT=" + safetext.ShellWord(sender.URL) + "\n" +
		"export OTEL_EXPORTER_OTLP_TRACES_HEADERS=" + safetext.ShellWord(headers)
}
