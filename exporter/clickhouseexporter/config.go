package clickhouseexporter

import (
	"errors"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/config/configoptional"
	"go.opentelemetry.io/collector/config/configretry"
	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/exporter/exporterhelper"
)

// Config is the exporter's settings. README.md describes each.
type Config struct {
	Store   component.ID                                             `mapstructure:"store"`
	Timeout exporterhelper.TimeoutConfig                             `mapstructure:",squash"`
	Queue   configoptional.Optional[exporterhelper.QueueBatchConfig] `mapstructure:"sending_queue"`
	Retry   configretry.BackOffConfig                                `mapstructure:"retry_on_failure"`

	// These tell a setting that was given from a default of the same value.
	flushTimeoutSet, minSizeSet bool
}

// Unmarshal implements confmap.Unmarshaler.
func (c *Config) Unmarshal(conf *confmap.Conf) error {
	c.flushTimeoutSet = conf.IsSet("sending_queue::batch::flush_timeout")
	c.minSizeSet = conf.IsSet("sending_queue::batch::min_size")
	return conf.Unmarshal(c)
}

// paces reports whether senders wait for a batch whose timing is left to the exporter.
func (c *Config) paces() bool {
	queue := c.Queue.Get()
	if queue == nil || !queue.WaitForResult || c.flushTimeoutSet {
		return false
	}
	batch := queue.Batch.Get()
	return batch != nil && batch.FlushTimeout == defaultFlushTimeout
}

// largeBatchSpans cannot be the default of min_size: a queue_size or max_size below it would be refused.
const largeBatchSpans = 16384

// sizesBatches reports whether the size of batches is left to the exporter too, as the queue does not count spans.
func (c *Config) sizesBatches() bool {
	return c.paces() && c.Queue.Get().Sizer == exporterhelper.RequestSizerTypeRequests
}

// setsDeadlines reports whether the timing of batches is left to the exporter, and an empty request is sure to reach the open one.
func (c *Config) setsDeadlines() bool {
	queue := c.Queue.Get()
	return c.batchesRows() && c.sizesBatches() && queue.QueueSize >= defaultQueueSize && len(queue.Batch.Get().Partition.MetadataKeys) == 0
}

// queueOfRows lets batches grow larger and older where that is left to the exporter.
func (c *Config) queueOfRows() configoptional.Optional[exporterhelper.QueueBatchConfig] {
	if !c.sizesBatches() {
		return c.Queue
	}
	queue := *c.Queue.Get()
	batch := *queue.Batch.Get()
	if !c.minSizeSet {
		batch.MinSize = largeBatchSpans
	}
	if c.setsDeadlines() {
		batch.FlushTimeout = spareFlushTimeout
	}
	queue.Batch = configoptional.Some(batch)
	return configoptional.Some(queue)
}

// Validate refuses the settings under which an acknowledged span could be lost.
func (c *Config) Validate() error {
	queue := c.Queue.Get()
	switch {
	case queue == nil || queue.WaitForResult:
		return nil
	case queue.StorageID == nil:
		return errors.New("sending_queue::wait_for_result: without it a crash loses acknowledged spans; keep it true, or set sending_queue::storage")
	case !c.Retry.Enabled || c.Retry.MaxElapsedTime != 0:
		return errors.New("retry_on_failure: a disk queue drops what it gives up on; set enabled: true and max_elapsed_time: 0")
	}
	return nil
}
