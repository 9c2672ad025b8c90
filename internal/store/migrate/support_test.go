package migrate

import (
	"crypto/tls"
	"io"
	"net"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
	"github.com/spanledger/spanledger/internal/store/schema"
)

// start is the outcome of a collector's first Prepare.
type start struct {
	db       *conn.Conn
	err      error
	warnings string
}

func startOn(t *testing.T, dsn string, layout schema.Layout, cluster string) start {
	t.Helper()
	return startWithTLS(t, dsn, layout, cluster, nil)
}

func startWithTLS(t *testing.T, dsn string, layout schema.Layout, cluster string, secure *tls.Config) start {
	t.Helper()
	db, err := conn.Open(dsn, layout, cluster, secure)
	require.NoError(t, err)
	t.Cleanup(func() { _ = db.Close() })
	core, logs := observer.New(zap.WarnLevel)
	s := start{db: db, err: New(db, true, zap.New(core)).Prepare(t.Context())}
	for _, entry := range logs.All() {
		s.warnings += entry.Message + "\n"
	}
	return s
}

func (s start) requireRefused(t *testing.T, naming string) {
	t.Helper()
	require.ErrorContains(t, s.err, naming)
	require.True(t, conn.NeedsPerson(s.err), s.err)
}

func hostOf(t *testing.T, server *enginetest.Server) string {
	parsed, err := url.Parse(server.DSN())
	require.NoError(t, err)
	return parsed.Host
}

// dsnOf has the server's login, and rest after the hosts.
func dsnOf(server *enginetest.Server, hosts, rest string) string {
	login, _, _ := strings.Cut(server.DSN(), "@")
	return login + "@" + hosts + rest
}

// listen serves each connection, with its number, until the test ends.
func listen(t *testing.T, secure *tls.Config, serve func(client net.Conn, number int)) (address string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	accepting := listener
	if secure != nil {
		accepting = tls.NewListener(listener, secure)
	}
	go func() {
		for number := 0; ; number++ {
			client, err := accepting.Accept()
			if err != nil {
				return
			}
			go func() {
				defer client.Close()
				serve(client, number)
			}()
		}
	}()
	return listener.Addr().String()
}

// relay joins a client to a server. edit, if set, may change the server's first packet.
func relay(client net.Conn, address string, edit func(hello []byte)) {
	server, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	go func() {
		defer server.Close()
		_, _ = io.Copy(server, client)
	}()
	if edit != nil {
		hello := make([]byte, 4096)
		length, _ := server.Read(hello)
		edit(hello)
		_, _ = client.Write(hello[:length])
	}
	_, _ = io.Copy(client, server)
}
