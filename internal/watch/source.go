package watch

import (
	"errors"
	"time"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// Source says when a source is in trouble.
type Source struct {
	// Silence is how long it may send nothing. Zero goes by its own past.
	Silence time.Duration `json:"silenceNs,omitempty"`
	// Rejected is how many spans or requests may be refused in a day before that is news. Zero is any number.
	Rejected uint64 `json:"rejected"`
}

const (
	day = 24 * time.Hour
	// LeastSilence is the shortest that a source's past ever asks for.
	LeastSilence = time.Hour
	// newSourceSilence covers a weekend, which a source under a week old may not have had yet.
	newSourceSilence = 3 * day
)

func (s Source) check(scope Scope) error {
	switch {
	case s.Silence != 0 && (s.Silence < time.Minute || s.Silence > 365*day):
		return errors.New("silence: must be between 1m and 365d, or auto")
	case scope.ProjectID != "" || scope.Origin == attr.OriginApp || len(scope.Conditions) > 0:
		return errors.New("filter: a source rule can be narrowed only to one source")
	}
	return nil
}

// UsualSilence is half as long again as the longest pause between the hours, in rising order, in which a source sent.
func UsualSilence(hours []time.Time) time.Duration {
	var longest time.Duration
	for i := 1; i < len(hours); i++ {
		// From the start of one hour to the end of the next that has events.
		if apart := hours[i].Sub(hours[i-1]); apart > time.Hour {
			longest = max(longest, apart+time.Hour)
		} else {
			longest = max(longest, 80*time.Minute)
		}
	}
	if len(hours) == 0 || hours[len(hours)-1].Sub(hours[0]) < 7*day {
		return max(longest*3/2, newSourceSilence)
	}
	return longest * 3 / 2
}

// IsSilent judges a source that last sent at some time and may pause for so long.
// A silence that was already too long when the rule was made is no news. Nor is one
// that the collector's own absence may explain: it must have listened for as long, or for a day.
func IsSilent(lastAt time.Time, allowed time.Duration, ruleMade, listeningSince, now time.Time) bool {
	due := lastAt.Add(allowed)
	return !now.Before(due) && due.After(ruleMade) && now.Sub(listeningSince) >= min(allowed, day)
}

// IsLoss reports whether a refusal is one that a sender will not get past by trying again.
func IsLoss(cause tenancy.Cause) bool {
	switch cause {
	case tenancy.CauseTimeout, tenancy.CauseRateLimited, tenancy.CauseOverloaded, tenancy.CauseUnavailable:
		return false
	default:
		return !cause.IsNotice()
	}
}
