package audittrailreceiver

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"time"

	"go.opentelemetry.io/collector/consumer/consumererror"
	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/lease"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/service"
)

const (
	// leaseLife is the longest that a feed waits after a crash. A batch that takes longer than sendTime may be sent twice.
	leaseLife, sendTime  = 25 * time.Second, 15 * time.Second
	firstRetry, maxRetry = 500 * time.Millisecond, 15 * time.Second
	// everyOrganization is the id under which a feed that starts at the end keeps where that was.
	everyOrganization = ""
)

// A feed sends one organization's trail, whenever no other collector is doing so.
type feed struct {
	*trailReceiver
	organization registry.Organization
	turn         *lease.Lease

	// cursor is at or past the stored one: a stretch with no events is passed without a write.
	cursor    ledger.Position
	started   bool
	batchSize int
	dueAt     time.Time
	// retry is the last wait after a failure, and zero while all is well.
	retry time.Duration
}

func (r *trailReceiver) newFeed(organization registry.Organization) *feed {
	return &feed{
		trailReceiver: r, organization: organization, batchSize: r.config.BatchSize,
		turn: lease.New(r.storage, organization.ID, "feed/"+r.feedName, leaseLife),
	}
}

// step sends a page, and sets when the next is due.
func (f *feed) step(ctx context.Context) {
	more, err := f.sendPage(ctx)
	wait := f.config.PollInterval
	switch {
	case ctx.Err() != nil:
		return
	case err != nil:
		if f.retry == 0 {
			f.logger.Warn("The audit trail cannot be sent; nothing is skipped, and it is tried again", zap.String("organization", f.organization.Slug), zap.Error(err))
		}
		f.retry = min(max(2*f.retry, firstRetry), maxRetry)
		f.dueAt = time.Now().Add(f.retry)
		// Another collector may be able to send.
		f.turn.Release(ctx)
		return
	case more:
		wait = 0
	default:
		f.turn.Release(ctx)
	}
	if f.retry > 0 {
		f.logger.Info("The audit trail is sent again", zap.String("organization", f.organization.Slug))
	}
	f.retry, f.dueAt = 0, time.Now().Add(wait)
}

func (f *feed) sendPage(ctx context.Context) (more bool, err error) {
	org, err := f.service.OpenAsSystem(ctx, f.organization.Slug)
	if err != nil {
		return false, err
	}
	if !f.started {
		if f.cursor, err = f.start(ctx); err != nil {
			return false, err
		}
		f.started = true
	}
	page, err := org.Trail(ctx, "", f.cursor.String(), f.config.BatchSize)
	if err != nil {
		return false, err
	}
	end, err := ledger.ParsePosition(page.Cursor)
	if err != nil {
		return false, err
	}
	if page.Lines() == 0 {
		f.cursor = end
		return page.More, nil
	}
	held, err := f.turn.Hold(ctx, sendTime)
	if err != nil {
		return false, err
	}
	// With the turn held, this is as far as any collector has got.
	stored, err := f.storage.FeedCursor(ctx, f.organization.ID, f.feedName)
	if stored.Compare(f.cursor) > 0 {
		f.cursor = stored
		return held, err
	}
	if err != nil || !held {
		return false, err
	}
	return page.More, f.send(ctx, page, end)
}

// start is the stored cursor. The end at which a feed first started is stored too, so an organization made later is sent whole.
func (f *feed) start(ctx context.Context) (ledger.Position, error) {
	stored, err := f.storage.FeedCursor(ctx, f.organization.ID, f.feedName)
	if err != nil || stored != (ledger.Position{}) || f.config.StartAt == startAtBeginning {
		return stored, err
	}
	if stored, err = f.storage.FeedCursor(ctx, everyOrganization, f.feedName); err != nil || stored != (ledger.Position{}) {
		return stored, err
	}
	latest, err := f.storage.Latest(ctx, ledger.Filter{OrganizationID: f.organization.ID}, 0)
	if err != nil {
		return stored, err
	}
	return latest.Next, f.storage.AdvanceFeed(ctx, everyOrganization, f.feedName, latest.Next)
}

// send moves the cursor after each batch that the pipeline has taken, and never past one that it has not.
func (f *feed) send(ctx context.Context, page *service.TrailPage, end ledger.Position) error {
	var text bytes.Buffer
	if err := page.Write(&text); err != nil {
		return err
	}
	for events := slices.Collect(bytes.Lines(text.Bytes())); len(events) > 0; {
		if held, err := f.turn.Hold(ctx, sendTime); !held {
			return err
		}
		batch := events[:min(f.batchSize, len(events))]
		reached, err := end, f.consume(ctx, batch)
		if consumererror.IsPermanent(err) && len(batch) > 1 {
			// It may have been too large, or one event may be at fault.
			f.batchSize = len(batch) / 2
			continue
		}
		if err != nil {
			return fmt.Errorf("the pipeline did not take the events after cursor %s: %w", f.cursor, err)
		}
		if events = events[len(batch):]; len(events) > 0 {
			if reached, err = cursorOf(batch[len(batch)-1]); err != nil {
				return err
			}
		}
		f.cursor, f.batchSize = reached, min(f.batchSize+f.batchSize/8+1, f.config.BatchSize)
		if err := f.store(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (f *feed) consume(ctx context.Context, events [][]byte) error {
	ctx = f.report.StartLogsOp(ctx)
	err := f.next.ConsumeLogs(ctx, logsOf(f.organization, events))
	f.report.EndLogsOp(ctx, "ocsf", len(events), err)
	return err
}

// store goes on through a shutdown, which would otherwise repeat a batch that has just arrived.
func (f *feed) store(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 3*time.Second)
	defer cancel()
	return f.storage.AdvanceFeed(ctx, f.organization.ID, f.feedName, f.cursor)
}
