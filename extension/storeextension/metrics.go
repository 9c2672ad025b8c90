package storeextension

import (
	"context"
	"errors"
	"time"

	"go.opentelemetry.io/otel/metric"

	"github.com/spanledger/spanledger/extension/storeextension/internal/metadata"
)

// exportSettlement has the collector's own metrics say how settlement fares.
func (e *storeExtension) exportSettlement() (err error) {
	if e.metrics, err = metadata.NewTelemetryBuilder(e.telemetry); err != nil {
		return err
	}
	return errors.Join(
		e.metrics.RegisterSpanledgerSettlementLagCallback(func(_ context.Context, o metric.Float64Observer) error {
			o.Observe(time.Since(e.Settlement().SettledAt).Seconds())
			return nil
		}),
		e.metrics.RegisterSpanledgerSettlementFailuresCallback(func(_ context.Context, o metric.Int64Observer) error {
			o.Observe(e.Settlement().Failures)
			return nil
		}),
		e.metrics.RegisterSpanledgerSettlementWaitingTracesCallback(func(_ context.Context, o metric.Int64Observer) error {
			o.Observe(e.Settlement().Waiting)
			return nil
		}),
	)
}
