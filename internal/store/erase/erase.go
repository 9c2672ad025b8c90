// Package erase removes a person's content and identity from the tables.
package erase

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/history"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/schema"
	"github.com/spanledger/spanledger/internal/store/settle"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
)

const (
	tracesPerRound   = 8192
	eraseTimeout     = 24 * time.Hour
	attributeTimeout = 2 * time.Minute
	// eraseRounds bounds the chase after a person whose spans keep coming.
	eraseRounds = 3
)

// Eraser implements ledger.Eraser.
type Eraser struct {
	db      *conn.Conn
	settler *settle.Settler
	// standIn replaces the name where totals go by it.
	standIn string
}

// New returns an Eraser, which has settler attribute recent spans first.
func New(db *conn.Conn, settler *settle.Settler) *Eraser { return &Eraser{db, settler, ledger.Erased} }

// Erase implements ledger.Eraser.
func (er *Eraser) Erase(ctx context.Context, organizationID, user string) (uint64, error) {
	if user == "" || ledger.IsErased(user) {
		return 0, fmt.Errorf("%q is nobody's name", user)
	}
	ctx, cancel := context.WithTimeout(ctx, eraseTimeout)
	defer cancel()
	erased := map[uint64]erasure{}
	if err := er.chase(ctx, organizationID, user, erased); err != nil {
		return uint64(len(erased)), err
	}
	expired, err := history.Erase(ctx, er.db, organizationID, user, er.standIn)
	return uint64(len(erased)) + expired, err
}

// EraseAs implements ledger.StandInEraser.
func (er *Eraser) EraseAs(ctx context.Context, organizationID, user, standIn string) (uint64, error) {
	as := *er
	as.standIn = standIn
	return as.Erase(ctx, organizationID, user)
}

// chase adds to erased the spans of each round that has begun to change them.
func (er *Eraser) chase(ctx context.Context, organizationID, user string, erased map[uint64]erasure) error {
	for round := range eraseRounds {
		settled, err := er.attributeAll(ctx, organizationID)
		if err != nil {
			return err
		}
		found, err := er.personalSpans(ctx, organizationID, user, settled.Clear, round == 0)
		if err != nil {
			return err
		}
		if len(found.events) == 0 && len(found.deliveries) == 0 {
			break
		}
		maps.Copy(erased, found.events)
		if err := er.eraseSpans(ctx, found); err != nil {
			return err
		}
		if _, err := settle.Reopen(ctx, er.db, found.inserts); err != nil {
			return err
		}
		// A settlement that read a row before the mutation may write it back after. The next round finds that.
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(settle.Interval / 2):
		}
	}
	if err := er.sweepText(ctx, organizationID); err != nil {
		return err
	}
	if err := er.eraseAlerts(ctx, organizationID, user); err != nil {
		return err
	}
	if err := er.eraseTrail(ctx, organizationID, user); err != nil {
		return err
	}
	return er.eraseSummaries(ctx, organizationID, user)
}

// attributeAll outwaits a slow insert or replica. A trace in the backlog is no reason to, as the search follows traces by itself.
func (er *Eraser) attributeAll(ctx context.Context, organizationID string) (settle.View, error) {
	for deadline := time.Now().Add(attributeTimeout); ; time.Sleep(time.Second / 4) {
		view, err := er.settler.Settle(ctx, ledger.Filter{OrganizationID: organizationID})
		if err != nil || !view.Behind {
			return view, err
		}
		if time.Now().After(deadline) {
			return view, conn.Unavailable(errors.New("recent spans are not attributed yet"))
		}
	}
}

// perMutation is how many spans one mutation names. With replicas its text must fit in a node of Keeper, of 1 MB.
func (er *Eraser) perMutation() int {
	if er.db.Layout == schema.Single || er.db.Layout == schema.Sharded {
		return 100_000
	}
	return 8_000
}

// eraseSpans changes event_store last, so that a run which is cut short can find the same spans again.
func (er *Eraser) eraseSpans(ctx context.Context, found personalRows) error {
	for positions := range slices.Chunk(found.deliveries, er.perMutation()) {
		if err := er.closePools(ctx, positions); err != nil {
			return err
		}
		err := er.update(ctx, "span_store", fmt.Sprintf(`name = '%s', trace_state = '', status_message = '',
			attributes = map(), attribute_types = '', events = '[]', links = '[]', text_pool = '', text_runs = [], openings = [], name_bits = 0,
			resource = '{"resource":{}}', scope = '{"scope":{}}' WHERE %s`, ledger.Erased, sqltext.AtExactly(positions)))
		if err != nil {
			return err
		}
	}
	for keys := range slices.Chunk(slices.Collect(maps.Keys(found.events)), er.perMutation()) {
		among := func(selected func(erasure) bool) string {
			chosen := slices.DeleteFunc(slices.Clone(keys), func(key uint64) bool { return !selected(found.events[key]) })
			if len(chosen) == 0 {
				return "false"
			}
			return spanKey("span_id") + " IN (" + sqltext.Numbers(chosen) + ")"
		}
		all := among(func(erasure) bool { return true })
		actors := among(func(e erasure) bool { return e.actor })
		actions := among(func(e erasure) bool { return e.action })
		err := er.update(ctx, "event_store", fmt.Sprintf(`
			actor = if(actor != '' AND %[1]s, %[5]s, actor),
			attributed_actor = if(attributed_actor != '' AND %[1]s, %[5]s, attributed_actor),
			action = if(%[3]s, '%[2]s', action),
			customer = '', inherited_customer = '', thread = '', inherited_thread = '', trace_group = '', inherited_trace_group = '', erased = true,
			own_tags = '', tags = map(),
			span_metadata_hashes = '', resource_metadata_hashes = '' WHERE %[4]s`, actors, ledger.Erased, actions, all, sqltext.Text(er.standIn)))
		if err != nil {
			return err
		}
	}
	return nil
}

// eraseSummaries works out again the organization's summaries that name the person, and blanks the names in those that they
// replace. It goes by the summaries and not by the spans: a run that was cut short here leaves no span to find.
func (er *Eraser) eraseSummaries(ctx context.Context, organizationID, user string) error {
	own := sqltext.Conditions{"organization_id = " + sqltext.Text(organizationID)}
	byUser := append(own, "kind = '"+summary.ByUser.ID+"'")
	naming, err := summary.Slices(ctx, er.db, append(slices.Clone(own), summary.NamesPerson(user)))
	if err != nil || len(naming) == 0 {
		return err
	}
	starts := make([]int64, len(naming))
	for i, s := range naming {
		starts[i] = s.After
	}
	among := "toUnixTimestamp64Nano(received_after) IN (" + sqltext.Numbers(starts) + ")"
	// That moves the horizon, and with it the version, past that of any summary so far.
	if _, err := settle.Reopen(ctx, er.db, related.Inserts{math.MaxInt64: {}}); err != nil {
		return err
	}
	if _, err := er.attributeAll(ctx, organizationID); err != nil {
		return err
	}
	current, err := settle.ReadCheckpoint(ctx, er.db)
	if err != nil {
		return err
	}
	standing, err := summary.Slices(ctx, er.db, append(slices.Clone(byUser), among, current.Owned()))
	if err != nil {
		return err
	}
	for _, s := range standing {
		if err := summary.Write(ctx, er.db, s, current.Version(), own); err != nil {
			return err
		}
	}
	return er.update(ctx, "summaries", fmt.Sprintf("names = arrayMap(name -> '%s', names) WHERE %s AND %s AND version < %d",
		ledger.Erased, own, among, current.Version()))
}

// update returns when every node has rewritten its parts.
func (er *Eraser) update(ctx context.Context, table, change string) error {
	ctx = clickhouse.Context(ctx, clickhouse.WithSettings(clickhouse.Settings{"mutations_sync": 2}))
	return conn.Unavailable(er.db.WithNodes(ctx, func(nodes conn.Nodes) error {
		return nodes.Exec(ctx, "ALTER TABLE "+er.db.Local(table)+er.db.OnCluster()+" UPDATE "+change)
	}))
}
