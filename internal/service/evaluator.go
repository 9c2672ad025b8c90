package service

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/watch"
)

// DefaultAlertWait covers three of an SDK's batches, and leaves time for an alert to be out within 30 s.
const DefaultAlertWait = 18 * time.Second

const (
	// longestPause is the most time between two rounds.
	longestPause = 4 * time.Second
	// absence is a gap between rounds that shows that the machine slept.
	absence       = time.Minute
	patrolTimeout = 5 * time.Minute
	// faultPause is how long a sentry rests after a failure that is no outage.
	faultPause     = time.Minute
	sentriesAtOnce = 2
)

// EvaluateAlerts starts judging budgets and rules, until the service is closed.
// A span counts once it has been stored for wait, which is the time that its calls and copies have to arrive.
//
// Every collector judges all of them, and keeps nothing that matters: an alert's id follows from what it is about.
func (s *Service) EvaluateAlerts(wait time.Duration) {
	e := &evaluator{service: s, wait: wait, pause: min(wait/2, longestPause), listeningSince: time.Now()}
	s.retries.Go(func() {
		for {
			// Without its monotonic reading, which stands still in sleep.
			rested := time.Now().Round(0)
			select {
			case <-s.running.Done():
				return
			case <-time.After(e.pause):
			}
			away := time.Since(rested) > absence
			if err := e.makeRound(s.running); away || err != nil {
				e.listeningSince = time.Now()
			}
		}
	})
}

type evaluator struct {
	service     *Service
	wait, pause time.Duration
	// listeningSince is the end of the last time in which this collector could take no spans.
	listeningSince time.Time
	loggedAt       time.Time

	snapshot *registry.Snapshot
	posts    []*post
	// firmBy is the time of receipt up to which spans count.
	firmBy time.Time
}

// A sentry judges one budget or rule, as long as its terms stay the same.
type sentry interface {
	patrol(ctx context.Context, r *round) error
}

// A post is a sentry with its record.
type post struct {
	sentry
	key          string
	organization registry.Organization
	// unsure is set where figures may have changed in ways that no arrival shows.
	unsure    bool
	restUntil time.Time
	failure   string
}

// A round is what one sentry has to go by.
type round struct {
	*Org
	// now is in the organization's zone.
	now, firmBy, listeningSince time.Time
	// pause is the time between rounds.
	pause time.Duration
	// growth is since the last round. Arrived is set where anything at all came.
	growth          ledger.Growth
	arrived, unsure bool
}

func (e *evaluator) makeRound(ctx context.Context) error {
	snapshot, err := e.service.registry.Snapshot()
	if err != nil {
		return err
	}
	if snapshot != e.snapshot {
		e.assign(snapshot)
	}
	horizon, err := e.service.storage.Horizon(ctx)
	// After an absence, senders need as long to deliver the calls that they held back.
	if err != nil || len(e.posts) == 0 || time.Since(e.listeningSince) < e.wait {
		return err
	}
	growth, err := e.advance(ctx, horizon)
	if err != nil {
		e.logStall(ctx, err)
		if errors.Is(err, ledger.ErrUnavailable) {
			return err
		}
		return nil
	}
	var patrols errgroup.Group
	patrols.SetLimit(sentriesAtOnce)
	for _, p := range e.posts {
		r := round{now: time.Now().In(p.organization.TimeZone), firmBy: e.firmBy, listeningSince: e.listeningSince, pause: e.pause, unsure: p.unsure}
		if r.growth, r.arrived = growth[p.organization.ID]; r.now.After(p.restUntil) {
			patrols.Go(func() error {
				e.send(ctx, p, &r)
				return nil
			})
		}
	}
	return patrols.Wait()
}

// advance moves firmBy on. While nothing arrives it asks storage nothing.
func (e *evaluator) advance(ctx context.Context, horizon time.Time) (map[string]ledger.Growth, error) {
	if !e.firmBy.IsZero() && !horizon.After(e.firmBy) {
		return nil, nil
	}
	var watched []string
	for i, p := range e.posts {
		if i == 0 || p.organization.ID != e.posts[i-1].organization.ID {
			watched = append(watched, p.organization.ID)
		}
	}
	arrivals, err := e.service.storage.Arrivals(ctx, watched, e.firmBy, e.wait)
	if err == nil && arrivals.UpTo.After(e.firmBy) {
		e.firmBy = arrivals.UpTo
	}
	return arrivals.Growth, err
}

func (e *evaluator) logStall(ctx context.Context, err error) {
	if ctx.Err() == nil && time.Since(e.loggedAt) > faultPause {
		e.loggedAt = time.Now()
		e.service.logger.Warn("Budgets and alert rules cannot be judged; trying again", zap.Error(err))
	}
}

// assign keeps the sentries whose terms are as they were. Any change may be one of people, prices or the time zone, so all look again.
func (e *evaluator) assign(snapshot *registry.Snapshot) {
	known := map[string]sentry{}
	for _, p := range e.posts {
		known[p.key] = p.sentry
	}
	if e.snapshot, e.posts = snapshot, nil; len(known) == 0 {
		e.firmBy = time.Time{}
	}
	for _, organization := range snapshot.Organizations() {
		add := func(id string, since time.Time, undeclared bool, fresh sentry) {
			p := &post{sentry: fresh, key: fmt.Sprint(id, "@", since.UnixNano()), organization: organization, unsure: true}
			if kept := known[p.key]; kept != nil {
				p.sentry = kept
			}
			if !undeclared {
				e.posts = append(e.posts, p)
			}
		}
		for _, budget := range snapshot.Budgets(organization.ID) {
			add(budget.ID, budget.TermsSince(), budget.Undeclared, &budgetSentry{budget: budget})
		}
		for _, rule := range snapshot.Rules(organization.ID) {
			add(rule.ID, rule.TermsSince(), rule.Undeclared, ruleSentry(rule))
		}
	}
}

func ruleSentry(rule registry.Rule) sentry {
	switch rule.Terms.Type {
	case watch.SpikeRule:
		return &spikeSentry{rule: rule}
	case watch.RunawayRule:
		return &runawaySentry{rule: rule}
	case watch.SourceRule:
		return &sourceSentry{rule: rule}
	case watch.ModelRule:
		return &modelSentry{rule: rule}
	}
	return unknownSentry{}
}

// unknownSentry stands for a type of rule that only a later release knows.
type unknownSentry struct{}

func (unknownSentry) patrol(context.Context, *round) error { return nil }

// send lets no sentry's failure stop another, and logs each failure once.
func (e *evaluator) send(running context.Context, p *post, r *round) {
	ctx, cancel := context.WithTimeout(running, patrolTimeout)
	defer cancel()
	var err error
	if r.Org, err = e.service.OpenAsSystem(ctx, p.organization.Slug); err == nil {
		err = p.patrol(ctx, r)
	}
	if p.unsure = err != nil; err == nil || running.Err() != nil || errors.Is(err, ledger.ErrUnavailable) {
		return
	}
	if p.restUntil = time.Now().Add(faultPause); p.failure != err.Error() {
		p.failure = err.Error()
		e.service.logger.Warn("A budget or alert rule cannot be judged", zap.String("organization", p.organization.Slug), zap.String("id", p.key), zap.Error(err))
	}
}
