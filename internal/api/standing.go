package api

// Standing says how final a report is.
type Standing struct {
	// SettledThrough is a time of receipt: all that was acknowledged by then is settled, but for the traces that Caveats names.
	SettledThrough Time `json:"settledThrough"`
	// Provisional is set where a figure may be off. Caveats then says why.
	Provisional bool     `json:"provisional"`
	Caveats     []Caveat `json:"caveats"`
	// MoreCaveats counts those that are not listed.
	MoreCaveats uint64 `json:"moreCaveats"`
	// CompleteFrom is set where the question reaches back to what has expired: figures before that time may be short. Incomplete then says so in words.
	CompleteFrom *Time  `json:"completeFrom,omitempty"`
	Incomplete   string `json:"incomplete,omitempty"`
	// Notes has what else a reader must know to take the figures rightly.
	Notes []string `json:"notes,omitempty"`
}

// Caveat is one reason for a report to be provisional.
type Caveat struct {
	Cause   string `json:"cause"`
	Message string `json:"message"`
	// These place the trace that it is about, if any. Project is a slug, and empty for a source.
	Project  string `json:"project"`
	SourceID string `json:"sourceId"`
	TraceID  string `json:"traceId"`
}
