// Package clickhouseexporter writes routed spans and their events to the store.
package clickhouseexporter

import (
	"context"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/config/configoptional"
	"go.opentelemetry.io/collector/config/configretry"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/exporter"
	"go.opentelemetry.io/collector/exporter/exporterhelper"
	"go.opentelemetry.io/collector/exporter/exporterhelper/xexporterhelper"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/spanledger/spanledger/exporter/clickhouseexporter/internal/metadata"
)

const (
	defaultFlushTimeout = 100 * time.Millisecond
	// Senders wait for their answers, so the receiver's limits are what bound the queue.
	defaultQueueSize = 10_000
)

// NewFactory returns the factory of the clickhouse_ledger exporter.
func NewFactory() exporter.Factory {
	return exporter.NewFactory(metadata.Type, defaultConfig,
		exporter.WithTraces(create, metadata.TracesStability))
}

func defaultConfig() component.Config {
	queue := exporterhelper.NewDefaultQueueConfig()
	queue.WaitForResult = true
	queue.NumConsumers = 2
	queue.QueueSize = defaultQueueSize
	batch := *queue.Batch.GetOrInsertDefault()
	batch.FlushTimeout = defaultFlushTimeout
	batch.MinSize = 8192
	queue.Batch = configoptional.Some(batch)

	// The sender retries, on a 503. Waiting here would only hold its memory longer.
	retry := configretry.NewDefaultBackOffConfig()
	retry.Enabled = false

	return &Config{
		Store:   component.MustNewID("store"),
		Timeout: exporterhelper.TimeoutConfig{Timeout: 30 * time.Second},
		Queue:   configoptional.Some(queue),
		Retry:   retry,
	}
}

func create(ctx context.Context, settings exporter.Settings, config component.Config) (exporter.Traces, error) {
	c := config.(*Config)
	settings.Logger = settings.Logger.WithOptions(zap.WrapCore(func(core zapcore.Core) zapcore.Core { return withoutOutages{core} }))
	writer := &ledgerWriter{storeID: c.Store}
	options := []exporterhelper.Option{
		exporterhelper.WithCapabilities(consumer.Capabilities{MutatesData: true}),
		exporterhelper.WithStart(writer.start),
		exporterhelper.WithTimeout(c.Timeout),
		exporterhelper.WithRetry(c.Retry),
	}
	var queued exporter.Traces
	var err error
	if c.batchesRows() {
		queued, err = xexporterhelper.NewTracesRequest(ctx, settings, writer.newRequest, writeRows,
			append(options, xexporterhelper.WithQueueBatch(c.queueOfRows(), xexporterhelper.QueueBatchSettings{}))...)
	} else {
		queued, err = exporterhelper.NewTraces(ctx, settings, c, writer.write, append(options, exporterhelper.WithQueue(c.Queue))...)
		queued = offTheCore{queued}
	}
	if err != nil {
		return nil, err
	}
	if c.setsDeadlines() {
		queue := queued
		// It belongs to no sender, and those of the batch are told how that ended.
		writer.sendEmptyRequest = func() { _ = queue.ConsumeTraces(context.WithoutCancel(ctx), ptrace.NewTraces()) }
	}
	if c.paces() {
		writer.crowd = new(crowd)
		queued = &paced{Traces: counted{queued, writer.crowd}, storeID: c.Store}
	}
	return routedOnly{queued}, nil
}
