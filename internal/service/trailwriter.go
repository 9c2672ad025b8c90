package service

import (
	"context"
	"encoding/json"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/ledger"
)

const (
	recordTimeout    = 10 * time.Second
	recordsPerInsert = 100
	// maxOwedRecords bounds the memory that an outage takes.
	maxOwedRecords = 10_000
)

// trailWriter is the state of the records that are on their way to storage. The zero value is ready.
type trailWriter struct {
	// turn lets one insert run at a time, and those who come meanwhile share the next.
	turn sync.Mutex

	mu   sync.Mutex
	next *recordBatch
	// owed are tried again for as long as the collector runs.
	owed []ledger.TrailRecord
}

type recordBatch struct {
	records []ledger.TrailRecord
	insert  sync.Once
	err     error
}

func newRecord[Body ledger.SignIn | ledger.Reading](organizationID string, kind ledger.TrailKind, id, actor string, body Body) ledger.TrailRecord {
	encoded, _ := json.Marshal(body) // These types always encode.
	return ledger.TrailRecord{OrganizationID: organizationID, Kind: kind, ID: id, Actor: actor, Body: string(encoded)}
}

// storeRecords returns once storage has the records. It goes by no caller's context, as an insert serves several.
func (s *Service) storeRecords(records ...ledger.TrailRecord) error {
	w := &s.trail
	w.mu.Lock()
	if w.next == nil || len(w.next.records) >= recordsPerInsert {
		w.next = &recordBatch{}
	}
	batch := w.next
	batch.records = append(batch.records, records...)
	w.mu.Unlock()

	batch.insert.Do(func() {
		ctx, cancel := context.WithTimeout(context.Background(), recordTimeout)
		defer cancel()
		w.turn.Lock()
		defer w.turn.Unlock()
		w.mu.Lock()
		if w.next == batch {
			w.next = nil
		}
		w.mu.Unlock()
		batch.err = s.storage.AppendRecords(ctx, batch.records...)
	})
	return batch.err
}

// storeOrOwe is for the records of what must happen even during an outage. They need ids, as a failed insert may have been stored.
func (s *Service) storeOrOwe(records ...ledger.TrailRecord) {
	err := s.storeRecords(records...)
	if err == nil {
		return
	}
	w := &s.trail
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.owed) >= maxOwedRecords || s.running.Err() != nil {
		s.logLost(records)
		return
	}
	if len(w.owed) == 0 {
		s.logger.Error("Records of sign-ins are not stored yet; trying again", zap.Error(err))
		s.retries.Go(s.payOwed)
	}
	w.owed = append(w.owed, records...)
}

// payOwed runs while any record is owed.
func (s *Service) payOwed() {
	w := &s.trail
	for owes := true; owes; {
		select {
		case <-s.running.Done():
		case <-time.After(auditRetryInterval):
		}
		w.mu.Lock()
		some := slices.Clone(w.owed[:min(len(w.owed), recordsPerInsert)])
		w.mu.Unlock()
		err := s.storeRecords(some...)

		w.mu.Lock()
		if err == nil {
			w.owed = slices.Delete(w.owed, 0, len(some))
		} else if s.running.Err() != nil {
			s.logLost(w.owed)
			w.owed = nil
		}
		owes = len(w.owed) > 0
		w.mu.Unlock()
	}
}

func (s *Service) owesRecord(id string) bool {
	s.trail.mu.Lock()
	defer s.trail.mu.Unlock()
	return slices.ContainsFunc(s.trail.owed, func(record ledger.TrailRecord) bool { return record.ID == id })
}

// logLost leaves the collector's log as the only trace of some records.
func (s *Service) logLost(records []ledger.TrailRecord) {
	for _, record := range records {
		s.logger.Error("An audit record was never stored", zap.String("kind", string(record.Kind)),
			zap.String("organization", record.OrganizationID), zap.String("actor", record.Actor), zap.String("record", record.Body))
	}
}
