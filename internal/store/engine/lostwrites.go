package engine

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/ClickHouse/ch-go"
	"github.com/ClickHouse/ch-go/proto"

	"github.com/spanledger/spanledger/internal/beat"
)

// Unlike a ClickHouse server, libchdb goes on when a write to a file fails, as on a full disk, and only
// counts it. An insert or a merge then leaves a part whose files are cut short. A start sets such a part
// aside and brings back those that it replaced, so the engine is killed long before it deletes them.

const (
	lostWritesInterval = time.Second
	restingInterval    = 20 * time.Second
	lostWritesTimeout  = 10 * time.Second
	lostWritesQuery    = "SELECT sum(value) AS lost FROM system.events WHERE event = 'WriteBufferFromFileDescriptorWriteFailed'"
)

var errLostWrite = errors.New("the embedded ClickHouse could not write to its disk, which may be full, and was stopped to repair its tables")

// writeWatch asks one engine process whether a write has failed.
type writeWatch struct {
	login  login
	client *ch.Client
	// harmless counts the write of the status file, without which the engine can still be read.
	harmless uint64
}

func newWriteWatch(l launcher) *writeWatch {
	w := &writeWatch{login: l.login}
	if status, err := os.Stat(filepath.Join(l.dir, "db", "status")); err == nil && status.Size() == 0 {
		w.harmless = 1
	}
	return w
}

// lostAny is false for an engine that does not answer: the next call asks again.
func (w *writeWatch) lostAny() bool {
	ctx, cancel := context.WithTimeout(context.Background(), lostWritesTimeout)
	defer cancel()
	if w.client == nil {
		client, err := ch.Dial(ctx, ch.Options{Address: w.login.address(), User: User, Password: w.login.password})
		if err != nil {
			return false
		}
		w.client = client
	}
	var lost proto.ColUInt64
	if err := w.client.Do(ctx, ch.Query{Body: lostWritesQuery, Result: proto.Results{{Name: "lost", Data: &lost}}}); err != nil {
		w.close()
		return false
	}
	return lost.Row(0) > w.harmless
}

func (w *writeWatch) close() {
	if w.client != nil {
		_ = w.client.Close()
		w.client = nil
	}
}

// attend returns why the process ended, or nil once it has stopped it because ctx is done.
func (l launcher) attend(ctx context.Context, p *process, resting func() bool) error {
	watch := newWriteWatch(l)
	defer watch.close()
	var lookedAt time.Time
	for {
		select {
		case <-p.exited:
			return p.failure()
		case <-ctx.Done():
		case <-beat.After(lostWritesInterval):
			if resting() && time.Since(lookedAt) < restingInterval {
				continue
			}
		}
		lookedAt = time.Now()
		// Also before a clean stop, which is free to delete replaced parts.
		if watch.lostAny() {
			_ = p.cmd.Process.Kill()
			<-p.exited
			return errLostWrite
		}
		if ctx.Err() != nil {
			watch.close()
			p.stop()
			return nil
		}
	}
}
