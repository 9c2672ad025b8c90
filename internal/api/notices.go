package api

// Notice counts what a key or a source sent in the last seven days that got a 2xx and was not stored.
type Notice struct {
	Cause  string `json:"cause"`
	Detail string `json:"detail"`
	Count  uint64 `json:"count"`
	// Unit is what Count counts: data point, log record or request.
	Unit   string `json:"unit"`
	Hint   string `json:"hint"`
	LastAt Time   `json:"lastAt"`
}

// OnlyNoticesAt is the time of the latest notice of a source that has had no event, and otherwise nil.
func (s Source) OnlyNoticesAt() (latest *Time) {
	if s.LastEventAt != nil {
		return nil
	}
	for _, notice := range s.Notices {
		if latest == nil || notice.LastAt.After(latest.Time) {
			latest = &notice.LastAt
		}
	}
	return latest
}
