// Package registrylog stores the registry's changes, and what its credentials have been doing.
package registrylog

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// Log implements ledger.RegistryLog and ledger.ActivityLog.
type Log struct {
	db *conn.Conn
}

// New returns a Log.
func New(db *conn.Conn) *Log { return &Log{db} }

// AppendChange implements ledger.RegistryLog.
func (l *Log) AppendChange(ctx context.Context, change ledger.Change) error {
	return l.db.AppendToTrail(ctx, "registry_log", fmt.Sprintf("%d, %s, %s, %s, %s, %s, %s",
		rand.Uint64(), sqltext.Text(change.OrganizationID), sqltext.Text(change.Kind),
		sqltext.Text(change.SubjectID), sqltext.Text(change.Action), sqltext.Text(change.Actor), sqltext.Text(change.Body)))
}

// CountChanges implements ledger.RegistryLog.
func (l *Log) CountChanges(ctx context.Context) (count uint64, err error) {
	err = l.db.QueryRow(ctx, "SELECT count() FROM "+l.db.Table("registry_log"), nil, &count)
	return count, err
}

// Changes implements ledger.RegistryLog.
func (l *Log) Changes(ctx context.Context) (changes []ledger.Change, err error) {
	var c ledger.Change
	var receivedAt time.Time
	query := "SELECT received_at, entry, organization_id, kind, subject_id, action, actor, body FROM " +
		l.db.Table("registry_log") + " ORDER BY received_at, entry"
	targets := []any{&receivedAt, &c.Position.Entry, &c.OrganizationID, &c.Kind, &c.SubjectID, &c.Action, &c.Actor, &c.Body}
	err = l.db.Each(ctx, query, nil, targets, func() error {
		c.Position.ReceivedAt = receivedAt.UnixNano()
		changes = append(changes, c)
		return nil
	})
	return changes, err
}
