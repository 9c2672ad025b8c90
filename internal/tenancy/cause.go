package tenancy

// Cause is why spans, or a whole request, were refused, or else a notice. It is a metric label, so the set is small.
type Cause string

// Causes that reject single spans and leave their neighbours alone.
const (
	CauseNoProject      Cause = "no_project"
	CauseUnknownProject Cause = "unknown_project"
	CauseLabelMismatch  Cause = "label_mismatch"
	CauseInvalidID      Cause = "invalid_id"
	CauseInvalidTime    Cause = "invalid_time"
	CauseTooDeep        Cause = "too_deep"
)

// Causes that refuse a whole request.
const (
	CauseUnauthorized Cause = "unauthorized"
	CauseMalformed    Cause = "malformed"
	CauseUnsupported  Cause = "unsupported_media"
	CauseTooLarge     Cause = "too_large"
	CauseTimeout      Cause = "timeout"
	CauseRateLimited  Cause = "rate_limited"
	CauseOverloaded   Cause = "overloaded"
	CauseUnavailable  Cause = "unavailable"
	CausePipeline     Cause = "pipeline_refused"
)

// Notices: the request got a 2xx and no partial success, and this of it was not stored.
const (
	// CauseMetricsDiscarded counts data points, and CauseLogsDiscarded records. The detail says why they were not handed on.
	CauseMetricsDiscarded Cause = "metrics_discarded"
	CauseLogsDiscarded    Cause = "logs_discarded"

	// These count requests of which nothing was stored.
	CauseForwarded   Cause = "forwarded"
	CauseEmpty       Cause = "empty_request"
	CauseNotOTLP     Cause = "not_otlp"
	CauseWrongSignal Cause = "wrong_signal"
)

var hints = map[Cause]string{
	CauseMetricsDiscarded: "metrics are not stored: add a metrics pipeline to hand them on, or turn them off in the sender",
	CauseLogsDiscarded:    "log records that describe no call, decision or message are not stored: add a logs pipeline to hand them on",
	CauseForwarded:        "the request held nothing to store, and went to the metrics or logs pipeline",
	CauseEmpty:            "the request held no spans, log records or data points",
	CauseNotOTLP:          `the body is JSON but not OTLP: spans go in {"resourceSpans":[{"scopeSpans":[{"spans":[...]}]}]}`,
	CauseWrongSignal:      "the path names another signal than the body holds: end it in /v1/traces, /v1/logs or /v1/metrics to match",
}

// IsNotice reports whether the cause tells of something that was not stored, and that was no rejection.
func (c Cause) IsNotice() bool { return hints[c] != "" }

// Hint says what a notice means and what to do. It is empty for any other cause.
func (c Cause) Hint() string { return hints[c] }

var explanations = map[Cause]string{
	CauseNoProject:      "no project: set the latitude.project attribute or the " + ProjectHeader + " header",
	CauseUnknownProject: "a project that is unknown, archived or not allowed for this key",
	CauseLabelMismatch:  "a LangWatchSourceType resource attribute that is not this source's allowed label",
	CauseInvalidID:      "a missing, all-zero or wrong-length id",
	CauseInvalidTime:    "a time that is not a count of nanoseconds since 1970",
	CauseTooDeep:        "a value nested deeper than limits::max_depth",
	CauseUnauthorized:   "a missing, unknown, revoked or misplaced credential",
	CauseMalformed:      "a body that is not valid OTLP",
	CauseUnsupported:    "an unknown content type or encoding",
	CauseTooLarge:       "a body past a size limit",
	CauseTimeout:        "a body that did not arrive in time",
	CauseRateLimited:    "a credential over its rate limit",
	CauseOverloaded:     "a collector with no memory to spare",
	CauseUnavailable:    "storage that could not take the spans",
	CausePipeline:       "data that a later component refused",

	CauseMetricsDiscarded: "metrics, which are not stored",
	CauseLogsDiscarded:    "log records that describe no call, decision or message",
	CauseForwarded:        "only data for the metrics or logs pipeline",
	CauseEmpty:            "nothing in it",
	CauseNotOTLP:          "JSON that is not OTLP",
	CauseWrongSignal:      "another signal than its path names",
}

// Explain says what the refused spans or request had, in words that follow "with".
func (c Cause) Explain() string {
	if text, ok := explanations[c]; ok {
		return text
	}
	return string(c)
}
