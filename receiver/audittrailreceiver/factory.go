// Package audittrailreceiver emits the audit trail's OCSF events as log records, at least once.
package audittrailreceiver

import (
	"cmp"
	"context"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/receiver"
	"go.opentelemetry.io/collector/receiver/receiverhelper"

	"github.com/spanledger/spanledger/receiver/audittrailreceiver/internal/metadata"
)

// NewFactory returns the factory of the audit trail receiver.
func NewFactory() receiver.Factory {
	return receiver.NewFactory(metadata.Type, defaultConfig, receiver.WithLogs(createLogs, metadata.LogsStability))
}

func defaultConfig() component.Config {
	return &Config{
		Store:        component.MustNewID("store"),
		Registry:     component.MustNewID("registry"),
		StartAt:      startAtBeginning,
		PollInterval: 5 * time.Second,
		BatchSize:    1000,
	}
}

func createLogs(_ context.Context, set receiver.Settings, config component.Config, next consumer.Logs) (receiver.Logs, error) {
	report, err := receiverhelper.NewObsReport(receiverhelper.ObsReportSettings{ReceiverID: set.ID, ReceiverCreateSettings: set})
	if err != nil {
		return nil, err
	}
	settings := config.(*Config)
	return &trailReceiver{config: settings, feedName: cmp.Or(settings.Feed, set.ID.String()), logger: set.Logger, report: report, next: next}, nil
}
