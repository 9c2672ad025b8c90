package ingestreceiver

import (
	"strings"

	"github.com/spanledger/spanledger/internal/tenancy"
)

type signal string

const (
	signalTraces  signal = "traces"
	signalLogs    signal = "logs"
	signalMetrics signal = "metrics"
)

const routeList = "the routes are POST /v1/traces, /api/otel/v1/traces, /api/v1/traces, /api/v2/traces, " +
	"/api/public/otel/v1/traces, /v1/logs and /v1/metrics with a key, and POST /api/ingest/otel/{sourceId}, also with /v1/traces, /v1/logs or /v1/metrics appended, with that source's secret"

// route is what a request's path says.
type route struct {
	signal signal
	// anySignal is set on a source's bare URL, to which Codex posts every signal.
	anySignal bool
	// sourceID is empty on an application route.
	sourceID string
	// alwaysPartial is set where even a full success carries partialSuccess.
	alwaysPartial bool
	// takesBasic is set where the key may also come as the password of Basic credentials.
	takesBasic bool
}

// parseRoute forgives stray slashes and repeated suffixes, as exporters do not follow a redirect.
func parseRoute(path string) (found route, ok bool) {
	steps := strings.FieldsFunc(path, func(char rune) bool { return char == '/' })
	var suffix signal
	for last := len(steps) - 1; last >= 1 && steps[last-1] == "v1"; last -= 2 {
		named := signal(steps[last])
		if named != signalTraces && named != signalLogs && named != signalMetrics {
			break
		}
		if suffix == "" {
			suffix = named
		}
		steps = steps[:last-1]
	}
	found.signal = signalTraces
	if suffix != "" {
		found.signal = suffix
	}

	base := strings.Join(steps, "/")
	if id, isSource := strings.CutPrefix(base, "api/ingest/otel/"); isSource {
		found.sourceID, found.anySignal = id, suffix == ""
		return found, !strings.Contains(id, "/")
	}
	switch base {
	case "", "api", "api/otel":
		return found, suffix != ""
	case "api/public/otel":
		// Langfuse's. An SDK that is given this endpoint sends every signal to it.
		found.takesBasic = true
		return found, suffix != ""
	case "api/v2/traces":
		found.alwaysPartial = true
		return found, found.signal == signalTraces
	}
	return found, false
}

// admits reports whether the caller's credential belongs on this route.
func (r route) admits(caller *tenancy.Caller) bool {
	if caller.Source == nil {
		return r.sourceID == ""
	}
	return r.sourceID == caller.Source.ID
}
