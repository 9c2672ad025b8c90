package migrate

import (
	"crypto/tls"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
	"github.com/spanledger/spanledger/internal/store/schema"
)

func TestWhatIsAtTheDSN(t *testing.T) {
	t.Parallel()
	server := enginetest.Start(t)
	native := hostOf(t, server)
	parsed, err := url.Parse(server.DSN())
	require.NoError(t, err)
	password, _ := parsed.User.Password()

	web, secureWeb := httptest.NewServer(http.NotFoundHandler()), httptest.NewTLSServer(http.NotFoundHandler())
	t.Cleanup(web.Close)
	t.Cleanup(secureWeb.Close)
	serving := &tls.Config{Certificates: secureWeb.TLS.Certificates}
	trusting := secureWeb.Client().Transport.(*http.Transport).TLSClientConfig
	ofVersion := func(year, month byte) string {
		return listen(t, nil, func(client net.Conn, _ int) {
			relay(client, native, func(hello []byte) {
				// The packet's type, the server's name after its length, and the version.
				nameLength, _ := binary.Uvarint(hello[1:])
				copy(hello[2+nameLength:], []byte{year, month})
			})
		})
	}

	type attempt struct {
		host, rest string
		secure     *tls.Config
	}
	try := func(t *testing.T, a attempt) start {
		return startWithTLS(t, dsnOf(server, a.host, a.rest), schema.Single, "", a.secure)
	}
	for name, c := range map[string]struct {
		attempt
		want string
	}{
		"another driver's parameter": {attempt{native, "?sslmode=disable", nil}, "parameter sslmode"},
		"a word for a number":        {attempt{native, "?max_threads=lots&max_block_size=100", nil}, "parameter max_threads"},
		"a wrong choice":             {attempt{native, "?load_balancing=best", nil}, "parameter load_balancing"},
		"an HTTP port":               {attempt{web.Listener.Addr().String(), "", nil}, web.Listener.Addr().String() + " is an HTTP port"},
		"an HTTP port with TLS":      {attempt{web.Listener.Addr().String(), "?secure=true", nil}, "is an HTTP port"},
		"an HTTPS port":              {attempt{secureWeb.Listener.Addr().String(), "", trusting}, "is an HTTP port"},
		"TLS to a plain port":        {attempt{native, "?secure=true", nil}, native + " does not speak TLS"},
		"no TLS to a port for it": {
			attempt{listen(t, serving, func(client net.Conn, _ int) { relay(client, native, nil) }), "", nil}, "add secure=true",
		},
		"a port that greets in another protocol": {attempt{listen(t, nil, func(client net.Conn, _ int) {
			_, _ = io.WriteString(client, "SSH-2.0-test\r\n")
			_, _ = io.Copy(io.Discard, client)
		}), "", nil}, "does not speak the native protocol"},
		"an old server": {attempt{ofVersion(24, 8), "", nil}, "ClickHouse 24.8, and Spanledger needs 24.12 or newer"},
	} {
		t.Run(name+" is refused", func(t *testing.T) {
			t.Parallel()
			s := try(t, c.attempt)
			s.requireRefused(t, c.want)
			assert.NotContains(t, s.err.Error(), password)
		})
	}

	hangUp := func(net.Conn, int) {}
	for name, a := range map[string]attempt{
		"a closed port":                 {fmt.Sprint("127.0.0.1:", enginetest.FreePort(t)), "", nil},
		"a balancer with no server":     {listen(t, nil, hangUp), "", nil},
		"the same, in place of TLS":     {listen(t, nil, hangUp), "", trusting},
		"a TLS balancer with no server": {listen(t, serving, func(client net.Conn, _ int) { _, _ = client.Read(make([]byte, 1)) }), "", trusting},
		"a silent server":               {listen(t, nil, func(client net.Conn, _ int) { _, _ = io.Copy(io.Discard, client) }), "?dial_timeout=200ms", nil},
		"a server that is just coming up": {listen(t, nil, func(client net.Conn, number int) {
			if number > 0 {
				relay(client, native, nil)
			}
		}), "", nil},
	} {
		t.Run(name+" is an outage", func(t *testing.T) {
			t.Parallel()
			s := try(t, a)
			require.Error(t, s.err)
			assert.False(t, conn.NeedsPerson(s.err), s.err)
		})
	}

	t.Run("the oldest version passes, and an overruled setting is named", func(t *testing.T) {
		s := try(t, attempt{ofVersion(24, 12), "?async_insert=1", nil})
		require.NoError(t, s.err)
		assert.Contains(t, s.warnings, "async_insert is ignored")
	})
}
