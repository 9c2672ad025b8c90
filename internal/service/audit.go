package service

import (
	"context"
	"time"

	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/registry"
)

const auditRetryInterval = time.Second

// audit stores the record of something that has happened. What made that fail may fail this too,
// so after an error it goes on trying for as long as the collector runs.
func (s *Service) audit(ctx context.Context, record registry.AuditRecord) error {
	err := s.registry.Record(ctx, record)
	if err == nil {
		return nil
	}
	s.logger.Error("An audit record is not stored yet; trying again", zap.String("id", record.ID()), zap.Error(err))
	s.retries.Go(func() {
		for {
			select {
			case <-s.running.Done():
				s.logger.Error("An audit record was never stored", zap.String("id", record.ID()))
				return
			case <-time.After(auditRetryInterval):
			}
			if s.registry.Record(s.running, record) == nil {
				s.logger.Info("An audit record is stored after all", zap.String("id", record.ID()))
				return
			}
		}
	})
	return err
}

// Close gives up on the audit records that storage has not taken yet.
func (s *Service) Close() {
	s.stop()
	s.retries.Wait()
}
