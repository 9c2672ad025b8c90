// Package enginetest runs the embedded engine for tests.
package enginetest

import (
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest"

	"github.com/spanledger/spanledger/internal/store/engine"
)

// Cluster is the name of the cluster that StartShards forms.
const Cluster = "test_shards"

// Root is the top of the checkout.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	require.NoError(t, err)
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "builder-config.yaml")); err == nil {
			return dir
		}
	}
	t.Fatal("the test does not run inside the checkout")
	return ""
}

// Library is the engine that `make build` fetched.
func Library(t testing.TB) string {
	t.Helper()
	path := filepath.Join(Root(t), "bin", "libchdb.so")
	require.FileExists(t, path, "run `make test`, or `make bin/libchdb.so` first")
	return path
}

// Server is an engine that a test may stop and start again, at the same DSN.
type Server struct {
	*engine.Engine
	options engine.Options
}

// Start runs an engine that lasts as long as the test.
func Start(t testing.TB) *Server {
	t.Helper()
	return StartWith(t, engine.Options{})
}

// StartWith is Start with options. The data folder and the library may be left out.
func StartWith(t testing.TB, options engine.Options) *Server {
	t.Helper()
	if options.DataDir == "" {
		options.DataDir = t.TempDir()
	}
	if options.Port == 0 {
		options.Port = FreePort(t)
	}
	if options.Logger == nil {
		options.Logger = zaptest.NewLogger(t, zaptest.Level(zap.WarnLevel))
	}
	options.Library = Library(t)
	server := &Server{options: options}
	server.Restart(t)
	t.Cleanup(func() { server.Stop() })
	return server
}

// Restart starts a stopped server.
func (s *Server) Restart(t testing.TB) {
	t.Helper()
	started, err := engine.Start(t.Context(), s.options)
	require.NoError(t, err)
	s.Engine = started
}

// DataDir is the server's data folder.
func (s *Server) DataDir() string { return s.options.DataDir }

// StartShards runs engines that know each other as the shards of Cluster.
func StartShards(t testing.TB, count int) []*Server {
	t.Helper()
	const password = "shards-share-one-password"
	ports := make([]int, count)
	var shards strings.Builder
	for i := range ports {
		ports[i] = FreePort(t)
		fmt.Fprintf(&shards, "<shard><replica><host>127.0.0.1</host><port>%d</port><user>%s</user><password>%s</password></replica></shard>",
			ports[i], engine.User, password)
	}
	config := fmt.Sprintf("<remote_servers><%[1]s>%[2]s</%[1]s></remote_servers>", Cluster, shards.String())
	servers := make([]*Server, count)
	for i, port := range ports {
		servers[i] = StartWith(t, engine.Options{Port: port, Password: password, ExtraConfig: config})
	}
	return servers
}

// FreePort returns a loopback port that nothing listens on. It lies below the range that the
// system hands to outgoing connections, one of which could otherwise take it before it is used.
func FreePort(t testing.TB) int {
	t.Helper()
	const first, count = 14000, 18000
	for range count {
		port := first + int(nextPort.Add(1)+portOffset)%count
		if listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port)); err == nil {
			release(t, listener.(*net.TCPListener))
			return port
		}
	}
	t.Fatal("no port is free")
	return 0
}

// release frees the port at once. Close alone would not, while a process that another test has just forked holds a copy.
func release(t testing.TB, listener *net.TCPListener) {
	t.Helper()
	raw, err := listener.SyscallConn()
	require.NoError(t, err)
	// Only Linux shuts a listener down.
	require.NoError(t, raw.Control(func(fd uintptr) { _ = syscall.Shutdown(int(fd), syscall.SHUT_RD) }))
	require.NoError(t, listener.Close())
}

var (
	nextPort atomic.Uint32
	// portOffset keeps the test binaries that run at once apart.
	portOffset = rand.Uint32N(1 << 20)
)
