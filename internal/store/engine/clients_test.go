package engine_test

import (
	"net"
	"net/url"
	"testing"
	"time"

	"github.com/ClickHouse/ch-go"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/store/engine"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

func TestFailedConnectionsLeaveTheEngineRunning(t *testing.T) {
	server := enginetest.Start(t)
	dsn, err := url.Parse(server.DSN())
	require.NoError(t, err)
	password, _ := dsn.User.Password()
	login := ch.Options{Address: dsn.Host, User: engine.User, Password: password}
	bystander, err := ch.Dial(t.Context(), login)
	require.NoError(t, err)
	defer bystander.Close()

	_, err = ch.Dial(t.Context(), ch.Options{Address: dsn.Host, User: engine.User, Password: "mistyped"})
	require.ErrorContains(t, err, "Authentication failed")

	socket, err := net.Dial("tcp", dsn.Host)
	require.NoError(t, err)
	_, err = ch.Connect(t.Context(), socket, login)
	require.NoError(t, err)
	require.NoError(t, socket.(*net.TCPConn).SetLinger(0))
	require.NoError(t, socket.Close())

	require.Never(t, func() bool { return bystander.Ping(t.Context()) != nil }, 2*time.Second, 100*time.Millisecond)
}

func TestBadSettingIsNamed(t *testing.T) {
	_, err := engine.Start(t.Context(), engine.Options{
		DataDir: t.TempDir(), Library: enginetest.Library(t), ExtraConfig: "<max_connections>many</max_connections>",
	})
	require.ErrorContains(t, err, "max_connections")
}
