package engine

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

const (
	startTimeout = 5 * time.Minute
	stopTimeout  = 20 * time.Second
)

// launcher starts engine processes, all with the same files and login.
type launcher struct {
	executable string
	library    string
	dir        string
	login      login
}

func newLauncher(ctx context.Context, options Options) (l launcher, err error) {
	if l.executable, err = os.Executable(); err != nil {
		return l, err
	}
	if l.library, err = findLibrary(options.Library, l.executable); err != nil {
		return l, err
	}
	if l.dir, err = filepath.Abs(filepath.Join(options.DataDir, "clickhouse")); err != nil {
		return l, err
	}
	if err = os.MkdirAll(l.dir, 0o700); err != nil {
		return l, err
	}
	if err = awaitLastEngine(ctx, l.dir); err != nil {
		return l, err
	}
	if l.login, err = chooseLogin(options); err != nil {
		return l, err
	}
	return l, writeFiles(options, l.dir, l.login)
}

// awaitLastEngine waits for the engine of a killed collector to let go of its files and its port.
func awaitLastEngine(ctx context.Context, dir string) error {
	ctx, cancel := context.WithTimeout(ctx, stopTimeout)
	defer cancel()
	lock := flock.New(filepath.Join(dir, engineLockFile))
	if _, err := lock.TryLockContext(ctx, 20*time.Millisecond); err != nil {
		return fmt.Errorf("wait for an earlier engine to release %s: %w", lock.Path(), err)
	}
	return lock.Close()
}

// process is one life of the engine.
type process struct {
	cmd      *exec.Cmd
	lifeline *lifeline
	output   tailWriter
	exited   chan struct{}
}

func (l launcher) launch(ctx context.Context) (*process, error) {
	// Another program on the port would pass for the engine, and be sent its password.
	listener, err := net.Listen("tcp", l.login.address())
	if err != nil {
		return nil, fmt.Errorf("the embedded ClickHouse cannot have its port (embedded::port): %w", err)
	}
	_ = listener.Close()
	p := &process{cmd: exec.Command(l.executable, childMarker, l.library, l.dir), exited: make(chan struct{})}
	p.cmd.Dir = l.dir
	p.cmd.Stderr = &p.output
	// Its own session keeps a terminal's Ctrl-C from it.
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if p.lifeline, err = attachLifeline(p.cmd); err != nil {
		return nil, err
	}
	if err := p.cmd.Start(); err != nil {
		p.lifeline.close()
		return nil, fmt.Errorf("start the embedded ClickHouse: %w", err)
	}
	p.lifeline.handOver()
	go func() {
		_ = p.cmd.Wait()
		p.lifeline.close()
		close(p.exited)
	}()
	if err := p.awaitListener(ctx, l.login.address()); err != nil {
		p.stop()
		return nil, err
	}
	return p, nil
}

func (p *process) awaitListener(ctx context.Context, address string) error {
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	for {
		select {
		case <-p.exited:
			return p.failure()
		case <-ctx.Done():
			return fmt.Errorf("wait for the embedded ClickHouse: %w", ctx.Err())
		case <-time.After(20 * time.Millisecond):
		}
		if conn, err := net.DialTimeout("tcp", address, time.Second); err == nil {
			return conn.Close()
		}
	}
}

func (p *process) stop() {
	p.lifeline.close()
	select {
	case <-p.exited:
	case <-time.After(stopTimeout):
		_ = p.cmd.Process.Kill()
		<-p.exited
	}
}

// failure describes a process that has exited.
func (p *process) failure() error {
	return fmt.Errorf("the embedded ClickHouse stopped (%s) %s", p.cmd.ProcessState, strings.TrimSpace(string(p.output)))
}

// tailWriter keeps the end of what is written to it.
type tailWriter []byte

func (w *tailWriter) Write(data []byte) (int, error) {
	const keep = 2048
	*w = append(*w, data...)
	*w = (*w)[max(0, len(*w)-keep):]
	return len(data), nil
}
