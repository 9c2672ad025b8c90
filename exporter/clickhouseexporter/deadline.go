package clickhouseexporter

import "time"

const (
	// largeBatchWait is the longest that a batch of earlyBatchSize waits while requests keep coming. On a busy machine its
	// senders need more than defaultFlushTimeout to all come, and cutting it then would make the machine busier still.
	largeBatchWait = 300 * time.Millisecond
	// spareFlushTimeout is the batcher's own timer where batches have deadlines. It ticks in an idle collector too.
	spareFlushTimeout = 2 * time.Second
)

// deadline is when one batch must go. The batcher asks only after a merge, so at that time it is sent an empty request.
type deadline struct {
	began, grew time.Time
	size        int
	knock       *time.Timer
}

func newDeadline(sendEmptyRequest func()) *deadline {
	return &deadline{began: time.Now(), knock: time.AfterFunc(defaultFlushTimeout, sendEmptyRequest)}
}

// passed takes the batch's size after a merge. A nil deadline never passes.
func (d *deadline) passed(size int) bool {
	if d == nil {
		return false
	}
	if size > d.size {
		d.size, d.grew = size, time.Now()
	}
	left := defaultFlushTimeout - time.Since(d.began)
	if size >= earlyBatchSize {
		left = min(largeBatchWait-time.Since(d.began), defaultFlushTimeout-time.Since(d.grew))
	}
	if left > 0 {
		d.knock.Reset(left)
	}
	return left <= 0
}

func (d *deadline) stop() {
	if d != nil {
		d.knock.Stop()
	}
}
