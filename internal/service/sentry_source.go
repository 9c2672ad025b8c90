package service

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/internal/watch"
)

const (
	// sourceRounds is how many rounds lie between two looks at the sources. No arrival tells of a refusal or a silence.
	sourceRounds = 3
	// silenceFiring is how long a silence fires, unless the source ends it.
	silenceFiring = 30 * day
)

type sourceSentry struct {
	rule   registry.Rule
	gauge  gauge
	nextAt time.Time
	// usual has, by source, the silence that its past allows after its last event.
	usual map[string]usualSilence
	// maybeFiring is false once no silence is known to fire.
	maybeFiring bool
}

type usualSilence struct {
	lastAt  time.Time
	allowed time.Duration
}

func (s *sourceSentry) patrol(ctx context.Context, r *round) error {
	if s.maybeFiring = s.maybeFiring || r.unsure; r.now.Before(s.nextAt) {
		return nil
	}
	s.nextAt = r.now.Add(sourceRounds*r.pause - r.pause/2)
	sources := slices.DeleteFunc(r.snapshot().Sources(r.ID), func(source registry.Source) bool {
		only, status := s.rule.Terms.Scope.SourceID, source.Status()
		return only != "" && only != source.ID || status == registry.Archived || status == registry.Disabled
	})
	if len(sources) == 0 && !s.maybeFiring {
		return nil
	}
	today := watch.Daily.At(r.now)
	activity, err := r.service.registry.Activity(ctx, r.ID, today.Start)
	if err != nil {
		return err
	}
	view, err := r.viewOf(ctx, watch.Scope{}, today.Start, today.End)
	if err != nil {
		return err
	}
	from := origin{s.rule.ID, s.rule.Name, s.rule.Terms.Channels, view}
	var findings []finding
	unchanged := map[string]bool{}
	for _, source := range sources {
		add := func(alert ledger.Alert) {
			alert.Link = view.link(sourcePage+source.ID, nil)
			findings = append(findings, finding{Alert: alert, by: ledger.BySource, key: source.ID})
		}
		if alert, rejected := s.judgeRefusals(r, from, source.ID, activity.Refusals[source.ID], today); rejected {
			add(alert)
		}
		lastAt := activity.LastAt[source.ID]
		if lastAt.IsZero() {
			continue
		}
		alert := from.alert(r, kindSilentSource, ledger.SeverityWarning, source.ID, fmt.Sprint(lastAt.Unix()))
		unchanged[alert.ID] = true
		allowed, err := s.allowedSilence(ctx, r, source.ID, lastAt)
		if err != nil {
			return err
		}
		if watch.IsSilent(lastAt, allowed, s.rule.CreatedAt, r.listeningSince, r.now) {
			silence := r.now.Sub(lastAt)
			alert.Observed, alert.Threshold, alert.Unit, alert.EndsAt = silence.Round(time.Second).Seconds(), allowed.Seconds(), "seconds", r.now.Add(silenceFiring)
			alert.Message = fmt.Sprintf("The source has sent nothing for %s, which has reached the %s that it may pause for.", watch.Duration(silence), watch.Duration(allowed))
			add(alert)
		}
	}
	if err := s.resolve(ctx, r, unchanged, findings); err != nil {
		return err
	}
	if findings, err = s.gauge.untold(ctx, r, findings); err != nil {
		return err
	}
	return r.announce(ctx, from, findings, ledger.Firm{})
}

func (s *sourceSentry) judgeRefusals(r *round, from origin, sourceID string, refusals []ledger.Refusal, today watch.Period) (ledger.Alert, bool) {
	var total, most uint64
	var chief tenancy.Cause
	counts := map[tenancy.Cause]uint64{}
	for _, refusal := range refusals {
		cause := tenancy.Cause(refusal.Cause)
		if !watch.IsLoss(cause) || refusal.LastAt.Before(today.Start) || refusal.LastAt.Before(s.rule.CreatedAt) {
			continue
		}
		total += refusal.Count
		if counts[cause] += refusal.Count; counts[cause] > most {
			chief, most = cause, counts[cause]
		}
	}
	least := s.rule.Terms.Source.Rejected
	alert := from.alert(r, kindRejectedSpans, ledger.SeverityWarning, sourceID, string(today.First))
	alert.Observed, alert.Threshold, alert.Unit, alert.EndsAt = float64(total), float64(least), "rejections", today.End
	alert.Message = fmt.Sprintf("The source has had %s of spans or requests on %s, %d of them with %s.", counted(total, "rejection"), today, most, chief.Explain())
	return alert, least > 0 && total >= least
}

// allowedSilence reads a source's past only once it has been silent for the least that any may be.
func (s *sourceSentry) allowedSilence(ctx context.Context, r *round, sourceID string, lastAt time.Time) (time.Duration, error) {
	switch known := s.usual[sourceID]; {
	case s.rule.Terms.Source.Silence != 0:
		return s.rule.Terms.Source.Silence, nil
	case r.now.Sub(lastAt) < watch.LeastSilence:
		return watch.LeastSilence, nil
	case known.lastAt.Equal(lastAt):
		return known.allowed, nil
	}
	hours, err := r.service.storage.HoursReceived(ctx, r.ID, sourceID, lastAt.Add(-watch.PastDays*day))
	if err != nil {
		return 0, err
	}
	if s.usual == nil {
		s.usual = map[string]usualSilence{}
	}
	s.usual[sourceID] = usualSilence{lastAt, watch.UsualSilence(append(hours, lastAt.Truncate(time.Hour)))}
	return s.usual[sourceID].allowed, nil
}

// resolve ends the silences of the sources that have sent since, or are no longer watched.
func (s *sourceSentry) resolve(ctx context.Context, r *round, unchanged map[string]bool, findings []finding) error {
	silent := slices.ContainsFunc(findings, func(f finding) bool { return f.Kind == kindSilentSource })
	if !s.maybeFiring {
		s.maybeFiring = silent
		return nil
	}
	firing, err := r.FiringAlerts(ctx, s.rule.ID)
	if err != nil {
		return err
	}
	var over []string
	for _, alert := range firing {
		if alert.Kind == kindSilentSource && !unchanged[alert.ID] {
			over = append(over, alert.ID)
		}
		silent = silent || alert.Kind == kindSilentSource
	}
	s.maybeFiring = silent
	return r.ResolveAlerts(ctx, over...)
}
