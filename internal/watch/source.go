package watch

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// Source says when a source is in trouble.
type Source struct {
	// Silence is how long it may send nothing. Zero goes by its own past.
	Silence time.Duration `json:"silenceNs,omitempty"`
	// Rejected is how many spans or requests must be refused in a day for an alert. Zero raises none.
	Rejected uint64 `json:"rejected"`
}

// DefaultSource reports any rejection, as each is spend that no total has.
var DefaultSource = Source{Rejected: 1}

const (
	day             = 24 * time.Hour
	shortestSilence = 30 * time.Second
	// LeastSilence is the shortest that a source's past ever asks for.
	LeastSilence = 2 * time.Hour
	// newSourceSilence covers a weekend, which a source under a week old may not have had yet.
	newSourceSilence = 3 * day
)

// AutoSilence asks for the silence that a source's own past allows.
const AutoSilence = "auto"

func parseSilence(text string) (time.Duration, error) {
	if text == AutoSilence {
		return 0, nil
	}
	silence, err := api.ParseDuration(text)
	if err != nil || silence < shortestSilence || silence > 365*day {
		return 0, fmt.Errorf("silence: must be %s, or a duration between 30s and 365d such as 2h, not %.80q", AutoSilence, text)
	}
	return silence.Truncate(time.Second), nil
}

// Duration writes a length of time in its two largest units, such as 2d 5h.
func Duration(d time.Duration) string {
	var parts []string
	for _, unit := range []struct {
		length time.Duration
		letter string
	}{{day, "d"}, {time.Hour, "h"}, {time.Minute, "m"}, {time.Second, "s"}} {
		if count := d / unit.length; count > 0 && len(parts) < 2 {
			parts = append(parts, fmt.Sprint(int64(count), unit.letter))
		}
		d %= unit.length
	}
	return strings.Join(parts, " ")
}

// SilenceText is the setting as it can be given again.
func (s Source) SilenceText() string {
	switch text := Duration(s.Silence); {
	case s.Silence == 0:
		return AutoSilence
	case !strings.Contains(text, " "):
		return text
	}
	return s.Silence.String()
}

func checkSourceScope(scope Scope) error {
	if scope.ProjectID != "" || scope.Origin == attr.OriginApp || len(scope.Conditions) > 0 {
		return errors.New("filter: a source rule can be narrowed only to one source")
	}
	return nil
}

// UsualSilence is half as long again as the longest pause between the hours, in rising order, in which a source sent.
func UsualSilence(hours []time.Time) time.Duration {
	usual := LeastSilence
	if len(hours) == 0 || hours[len(hours)-1].Sub(hours[0]) < 7*day {
		usual = newSourceSilence
	}
	for i := 1; i < len(hours); i++ {
		// The pause may have run from the start of one hour to the end of the other.
		if apart := hours[i].Sub(hours[i-1]); apart > time.Hour {
			usual = max(usual, (apart+time.Hour)*3/2)
		}
	}
	return usual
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
