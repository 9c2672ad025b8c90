// Package engine runs ClickHouse as a supervised child process on loopback.
package engine

import (
	"context"
	"fmt"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/cenkalti/backoff/v5"
	"github.com/gofrs/flock"
	"go.uber.org/zap"
)

// Options says where and how the engine runs.
type Options struct {
	DataDir string
	// Library is the path of libchdb. Empty means near the running binary.
	Library string
	// Port and Password are chosen, and then kept in the data folder, where they are zero.
	Port     int
	Password string
	// Sync makes an insert reach the disk before it is acknowledged.
	Sync         bool
	MaxMemoryMiB int
	// NoMerges leaves every part as it is, so that nothing expires.
	NoMerges bool
	// ExtraConfig is XML to put inside the engine's <clickhouse> element.
	ExtraConfig string
	Logger      *zap.Logger
}

// Engine is a running ClickHouse that is restarted whenever it dies.
type Engine struct {
	launcher launcher
	lock     *flock.Flock
	logger   *zap.Logger
	pid      atomic.Int64
	resting  atomic.Pointer[func() bool]
	cancel   context.CancelFunc
	stopped  chan struct{}
}

// Start returns once the engine accepts connections.
func Start(ctx context.Context, options Options) (*Engine, error) {
	if err := makeDataDir(options.DataDir); err != nil {
		return nil, fmt.Errorf("create the data folder: %w", err)
	}
	lock := flock.New(filepath.Join(options.DataDir, "lock"))
	locked, err := lock.TryLock()
	if err != nil {
		return nil, fmt.Errorf("lock the data folder: %w", err)
	}
	if !locked {
		return nil, fmt.Errorf("the data folder %s is in use by another collector: stop that one, "+
			"or give this one its own folder with SPANLEDGER_DATA_DIR", options.DataDir)
	}
	engine := &Engine{lock: lock, logger: options.Logger, stopped: make(chan struct{})}
	if engine.logger == nil {
		engine.logger = zap.NewNop()
	}
	var first *process
	if engine.launcher, err = newLauncher(ctx, options); err == nil {
		first, err = engine.launch(ctx)
	}
	if err != nil {
		_ = lock.Close()
		return nil, err
	}
	supervision, cancel := context.WithCancel(context.WithoutCancel(ctx))
	engine.cancel = cancel
	go engine.supervise(supervision, first)
	return engine, nil
}

// DSN is the clickhouse-go DSN of the engine. It holds the password.
func (e *Engine) DSN() string {
	return e.launcher.login.dsn()
}

// PID is the id of the latest engine process.
func (e *Engine) PID() int {
	return int(e.pid.Load())
}

// WatchLessWhile spares the engine most looks for failed writes while resting says that no table changes.
func (e *Engine) WatchLessWhile(resting func() bool) { e.resting.Store(&resting) }

func (e *Engine) isResting() bool {
	resting := e.resting.Load()
	return resting != nil && (*resting)()
}

// Stop ends the engine and frees the data folder. It is safe to call twice.
func (e *Engine) Stop() {
	e.cancel()
	<-e.stopped
	_ = e.lock.Close()
}

func (e *Engine) launch(ctx context.Context) (*process, error) {
	running, err := e.launcher.launch(ctx)
	if err != nil {
		return nil, err
	}
	e.pid.Store(int64(running.cmd.Process.Pid))
	e.logger.Info("Embedded ClickHouse is running", zap.Int("pid", e.PID()), zap.String("address", e.launcher.login.address()))
	return running, nil
}

func (e *Engine) supervise(ctx context.Context, running *process) {
	defer close(e.stopped)
	pause := backoff.NewExponentialBackOff()
	pause.InitialInterval, pause.MaxInterval = 200*time.Millisecond, 10*time.Second
	for {
		startedAt := time.Now()
		failure := e.launcher.attend(ctx, running, e.isResting)
		if failure == nil {
			return
		}
		if time.Since(startedAt) > pause.MaxInterval {
			pause.Reset()
		}
		for err := failure; err != nil; running, err = e.launch(ctx) {
			wait := pause.NextBackOff()
			e.logger.Error("Embedded ClickHouse is down and will be restarted", zap.Error(err), zap.Duration("after", wait))
			select {
			case <-ctx.Done():
				return
			case <-time.After(wait):
			}
		}
	}
}
