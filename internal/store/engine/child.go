package engine

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"syscall"
	"time"

	"github.com/ebitengine/purego"
	"github.com/gofrs/flock"
)

// childMarker is the first argument of the collector binary when it is started again as the engine.
const childMarker = "spanledger-embedded-clickhouse"

// serveQuery listens until the lifeline closes.
const serveQuery = "SYSTEM START LISTEN TCP; SELECT * FROM file('" + lifelinePath + "', LineAsString) FORMAT Null"

// ocb generates main, so init is the only place where the binary can become the engine.
func init() {
	if len(os.Args) != 4 || os.Args[1] != childMarker {
		return
	}
	if err := serve(os.Args[2], os.Args[3]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

func serve(library, dir string) error {
	// A signal sent to a whole service must not stop the engine before the collector has drained.
	signal.Ignore(syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE)
	go exitWhenOrphaned(os.Getppid())

	lock := flock.New(filepath.Join(dir, engineLockFile))
	if err := lock.Lock(); err != nil {
		return fmt.Errorf("lock the engine's folder: %w", err)
	}
	defer lock.Close()

	handle, err := purego.Dlopen(library, purego.RTLD_NOW|purego.RTLD_LOCAL)
	if err != nil {
		return fmt.Errorf("load %s: %w", library, err)
	}
	var (
		setSignalHandlers func(enabled int32)
		queryCmdline      func(argc int32, argv **byte) uintptr
		resultError       func(result uintptr) string
	)
	purego.RegisterLibFunc(&setSignalHandlers, handle, "chdb_set_signal_handlers_enabled")
	purego.RegisterLibFunc(&queryCmdline, handle, "chdb_query_cmdline")
	purego.RegisterLibFunc(&resultError, handle, "chdb_result_error")

	args := []string{
		"clickhouse",
		"--path=" + filepath.Join(dir, "db"),
		"--config-file=" + filepath.Join(dir, configFile),
		"--log-level=error",
		"--query", serveQuery,
		// See lifeline.
		"--interactive", "--disable_suggestion", "--progress=off", "--progress-table=off",
		"--history_file=" + filepath.Join(dir, "prompt-history"),
	}
	argv, err := syscall.SlicePtrFromStrings(args)
	if err != nil {
		return err
	}
	setSignalHandlers(0)
	result := queryCmdline(int32(len(args)), &argv[0])
	runtime.KeepAlive(argv)
	if text := resultError(result); text != "" {
		return errors.New(text)
	}
	return nil
}

// exitWhenOrphaned bounds the clean shutdown that no parent is left to bound.
func exitWhenOrphaned(parent int) {
	// Nothing is ever written to the lifeline, so this waits for its end, and at no cost.
	_, _ = io.Copy(io.Discard, os.NewFile(lifelineFD, "lifeline"))
	for os.Getppid() == parent {
		time.Sleep(500 * time.Millisecond)
	}
	time.Sleep(3 * time.Second)
	os.Exit(1)
}
