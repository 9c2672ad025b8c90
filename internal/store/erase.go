package store

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"

	"github.com/spanledger/spanledger/internal/ledger"
)

const (
	spansPerMutation = 100_000
	eraseTimeout     = 24 * time.Hour
	// eraseRounds bounds the chase after a person whose spans keep coming.
	eraseRounds = 3
)

// Erase implements ledger.Eraser.
func (db *DB) Erase(ctx context.Context, organizationID, user string) (uint64, error) {
	if user == "" || user == ledger.Erased {
		return 0, fmt.Errorf("%q is nobody's name", user)
	}
	ctx, cancel := context.WithTimeout(ctx, eraseTimeout)
	defer cancel()
	erased := map[uint64]erasure{}
	for round := range eraseRounds {
		settled, err := db.attributeAll(ctx)
		if err != nil {
			return 0, err
		}
		found, err := db.personalSpans(ctx, organizationID, user, settled.horizon, round == 0)
		if err != nil {
			return 0, err
		}
		if len(found.events) == 0 && len(found.deliveries) == 0 {
			break
		}
		if err := db.eraseSpans(ctx, found); err != nil {
			return 0, err
		}
		maps.Copy(erased, found.events)
		// A settlement that read a row before the mutation may write it back after. The next round finds that.
		select {
		case <-ctx.Done():
			return 0, ctx.Err()
		case <-time.After(settleInterval / 2):
		}
	}
	return uint64(len(erased)), db.eraseSummaries(ctx, organizationID)
}

func (db *DB) attributeAll(ctx context.Context) (checkpoint, error) {
	settled, complete, err := db.catchUp(ctx)
	if !complete {
		return settled, unavailable(errors.Join(errors.New("recent spans are not attributed yet"), err))
	}
	return settled, nil
}

// eraseSpans changes event_store last, so that a run which is cut short can find the same spans again.
func (db *DB) eraseSpans(ctx context.Context, found personalRows) error {
	for positions := range slices.Chunk(found.deliveries, spansPerMutation) {
		err := db.update(ctx, "span_store", fmt.Sprintf(`name = '%s', trace_state = '', status_message = '',
			attributes = map(), attribute_types = '', events = '[]', links = '[]',
			resource = '{"resource":{}}', scope = '{"scope":{}}' WHERE %s`, ledger.Erased, atExactly(positions)))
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
			return spanKeyColumn + " IN (" + numbers(chosen) + ")"
		}
		all := among(func(erasure) bool { return true })
		actors := among(func(e erasure) bool { return e.actor })
		actions := among(func(e erasure) bool { return e.action })
		err := db.update(ctx, "event_store", fmt.Sprintf(`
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
func (db *DB) eraseSummaries(ctx context.Context, organizationID string) error {
	settled, err := db.attributeAll(ctx)
	if err != nil {
		return err
	}
	own := conditions{"organization_id = " + text(organizationID)}
	current, err := db.readCheckpoint(ctx)
	if err != nil {
		return err
	}
	summarized, err := db.summarizedSlices(ctx, append(own, current.owned()))
	if err != nil {
		return err
	}
	// No slice begins at 1. It keeps the list from being empty.
	renewed := []int64{1}
	for _, s := range summarized {
		if err := db.summarize(ctx, s, settled.horizon, own); err != nil {
			return err
		}
		renewed = append(renewed, s.after)
	}
	return db.update(ctx, "summaries", fmt.Sprintf(`names = arrayMap(name -> '%s', names)
		WHERE %s AND kind = '%s' AND (NOT %s OR version < %d AND toUnixTimestamp64Nano(received_after) IN (%s))`,
		ledger.Erased, own, userSummary.id, current.owned(), settled.horizon, numbers(renewed)))
}

// update returns when every node has rewritten its parts.
func (db *DB) update(ctx context.Context, table, change string) error {
	nodes, release, err := db.ddlNodes(ctx)
	if err != nil {
		return unavailable(err)
	}
	defer release()
	ctx = clickhouse.Context(ctx, clickhouse.WithSettings(clickhouse.Settings{"mutations_sync": 2}))
	return unavailable(execOnEach(ctx, nodes, "ALTER TABLE "+db.target.Local(table)+db.target.OnCluster()+" UPDATE "+change))
}
