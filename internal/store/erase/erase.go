// Package erase removes a person's content and identity from the tables.
package erase

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/settle"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
)

const (
	spansPerMutation = 100_000
	tracesPerRound   = 8192
	eraseTimeout     = 24 * time.Hour
	// eraseRounds bounds the chase after a person whose spans keep coming.
	eraseRounds = 3
)

// Eraser implements ledger.Eraser.
type Eraser struct {
	db      *conn.Conn
	settler *settle.Settler
}

// New returns an Eraser, which has settler attribute recent spans first.
func New(db *conn.Conn, settler *settle.Settler) *Eraser { return &Eraser{db, settler} }

// Erase implements ledger.Eraser.
func (er *Eraser) Erase(ctx context.Context, organizationID, user string) (uint64, error) {
	if user == "" || user == ledger.Erased {
		return 0, fmt.Errorf("%q is nobody's name", user)
	}
	ctx, cancel := context.WithTimeout(ctx, eraseTimeout)
	defer cancel()
	erased := map[uint64]erasure{}
	for round := range eraseRounds {
		settled, err := er.attributeAll(ctx)
		if err != nil {
			return 0, err
		}
		found, err := er.personalSpans(ctx, organizationID, user, settled.Horizon, round == 0)
		if err != nil {
			return 0, err
		}
		if len(found.events) == 0 && len(found.deliveries) == 0 {
			break
		}
		if err := er.eraseSpans(ctx, found); err != nil {
			return 0, err
		}
		maps.Copy(erased, found.events)
		// A settlement that read a row before the mutation may write it back after. The next round finds that.
		select {
		case <-ctx.Done():
			return 0, ctx.Err()
		case <-time.After(settle.Interval / 2):
		}
	}
	return uint64(len(erased)), er.eraseSummaries(ctx, organizationID)
}

func (er *Eraser) attributeAll(ctx context.Context) (settle.Checkpoint, error) {
	settled, complete, err := er.settler.CatchUp(ctx)
	if !complete {
		return settled, conn.Unavailable(errors.Join(errors.New("recent spans are not attributed yet"), err))
	}
	return settled, nil
}

// eraseSpans changes event_store last, so that a run which is cut short can find the same spans again.
func (er *Eraser) eraseSpans(ctx context.Context, found personalRows) error {
	for positions := range slices.Chunk(found.deliveries, spansPerMutation) {
		err := er.update(ctx, "span_store", fmt.Sprintf(`name = '%s', trace_state = '', status_message = '',
			attributes = map(), attribute_types = '', events = '[]', links = '[]',
			resource = '{"resource":{}}', scope = '{"scope":{}}' WHERE %s`, ledger.Erased, sqltext.AtExactly(positions)))
		if err != nil {
			return err
		}
	}
	for keys := range slices.Chunk(slices.Collect(maps.Keys(found.events)), spansPerMutation) {
		among := func(selected func(erasure) bool) string {
			chosen := slices.DeleteFunc(slices.Clone(keys), func(key uint64) bool { return !selected(found.events[key]) })
			if len(chosen) == 0 {
				return "false"
			}
			return spanKeyColumn + " IN (" + sqltext.Numbers(chosen) + ")"
		}
		all := among(func(erasure) bool { return true })
		actors := among(func(e erasure) bool { return e.actor })
		actions := among(func(e erasure) bool { return e.action })
		err := er.update(ctx, "event_store", fmt.Sprintf(`
			actor = if(actor != '' AND %[1]s, '%[2]s', actor),
			attributed_actor = if(attributed_actor != '' AND %[1]s, '%[2]s', attributed_actor),
			action = if(%[3]s, '%[2]s', action),
			customer = '', thread = '', inherited_thread = '', trace_group = '',
			span_metadata_hashes = '', resource_metadata_hashes = '' WHERE %[4]s`, actors, ledger.Erased, actions, all))
		if err != nil {
			return err
		}
	}
	return nil
}

// eraseSummaries works out all of the organization's summaries again, and blanks the names in those that they
// replace. It does so even where no span was found: a run that was cut short here leaves none to find.
func (er *Eraser) eraseSummaries(ctx context.Context, organizationID string) error {
	settled, err := er.attributeAll(ctx)
	if err != nil {
		return err
	}
	own := sqltext.Conditions{"organization_id = " + sqltext.Text(organizationID)}
	current, err := settle.ReadCheckpoint(ctx, er.db)
	if err != nil {
		return err
	}
	summarized, err := summary.Slices(ctx, er.db, append(own, current.Owned()))
	if err != nil {
		return err
	}
	// No slice begins at 1. It keeps the list from being empty.
	renewed := []int64{1}
	for _, s := range summarized {
		if err := summary.Write(ctx, er.db, s, settled.Horizon, own); err != nil {
			return err
		}
		renewed = append(renewed, s.After)
	}
	return er.update(ctx, "summaries", fmt.Sprintf(`names = arrayMap(name -> '%s', names)
		WHERE %s AND kind = '%s' AND (NOT %s OR version < %d AND toUnixTimestamp64Nano(received_after) IN (%s))`,
		ledger.Erased, own, summary.ByUser.ID, current.Owned(), settled.Horizon, sqltext.Numbers(renewed)))
}

// update returns when every node has rewritten its parts.
func (er *Eraser) update(ctx context.Context, table, change string) error {
	ctx = clickhouse.Context(ctx, clickhouse.WithSettings(clickhouse.Settings{"mutations_sync": 2}))
	return conn.Unavailable(er.db.WithNodes(ctx, func(nodes conn.Nodes) error {
		return nodes.Exec(ctx, "ALTER TABLE "+er.db.Local(table)+er.db.OnCluster()+" UPDATE "+change)
	}))
}
