package conn

import (
	"context"
	"crypto/tls"
	"net"
	"sync"
	"time"
)

// link dials every connection to ClickHouse, and can cut them all. That frees at once
// the calls that would wait out their own, longer timeouts on a server gone silent.
type link struct {
	tls     *tls.Config
	timeout time.Duration

	mu sync.Mutex
	// life ends at the next cut.
	life context.Context
	end  context.CancelFunc
}

func newLink(tlsConfig *tls.Config, timeout time.Duration) *link {
	l := &link{tls: tlsConfig, timeout: timeout}
	l.life, l.end = context.WithCancel(context.Background())
	return l
}

// dial ignores the caller's deadline, so that one silent host leaves time for the next.
func (l *link) dial(_ context.Context, address string) (net.Conn, error) {
	return l.dialWithin(context.Background(), address)
}

func (l *link) dialWithin(caller context.Context, address string) (net.Conn, error) {
	l.mu.Lock()
	life := l.life
	l.mu.Unlock()
	ctx, cancel := context.WithTimeout(life, l.timeout)
	defer cancel()
	defer context.AfterFunc(caller, cancel)()
	socket, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	conn := linkConn{socket.(*net.TCPConn), context.AfterFunc(life, func() { _ = socket.Close() })}
	if l.tls == nil {
		return conn, nil
	}
	config := l.tls.Clone()
	if config.ServerName == "" {
		config.ServerName, _, _ = net.SplitHostPort(address)
	}
	secure := tls.Client(conn, config)
	if err := secure.HandshakeContext(ctx); err != nil {
		_ = conn.Close()
		return nil, err
	}
	return secure, nil
}

func (l *link) cut() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.end()
	l.life, l.end = context.WithCancel(context.Background())
}

// linkConn keeps the methods of a TCP connection, which the drivers use for vectored writes and for checks.
type linkConn struct {
	*net.TCPConn
	forget func() bool
}

func (c linkConn) Close() error {
	c.forget()
	return c.TCPConn.Close()
}

// dialFunc lets ch-go dial as clickhouse-go does.
type dialFunc func(ctx context.Context, address string) (net.Conn, error)

func (f dialFunc) DialContext(ctx context.Context, _, address string) (net.Conn, error) {
	return f(ctx, address)
}
