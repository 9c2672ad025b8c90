package conn

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"time"

	"github.com/ClickHouse/ch-go/proto"
)

// sniffTimeout is how long a port has to show which protocol it speaks.
const sniffTimeout = 2 * time.Second

// wrongPort returns a Mistake if an address shows that it speaks another protocol. One that
// is closed, silent or hangs up shows nothing: so does a balancer whose servers are down.
func (l *link) wrongPort(ctx context.Context, addresses []string) error {
	ctx, cancel := context.WithTimeout(ctx, sniffTimeout)
	defer cancel()
	found := make([]error, len(addresses))
	var sniffing sync.WaitGroup
	for i, address := range addresses {
		sniffing.Go(func() {
			if fault := l.sniff(ctx, address); fault != "" {
				found[i] = Mistake(fmt.Sprintf("dsn: %s %s; the form is %s", address, fault, nativeForms))
			}
		})
	}
	sniffing.Wait()
	return cmp.Or(found...)
}

func (l *link) sniff(ctx context.Context, address string) (fault string) {
	const (
		isHTTP  = "is an HTTP port, and Spanledger needs the native protocol"
		isOther = "does not speak the native protocol of ClickHouse"
	)
	if l.tls == nil && speaksTLS(ctx, address) {
		return "expects TLS: add secure=true"
	}
	answer, err := l.firstBytes(ctx, address)
	header, plain := errors.AsType[tls.RecordHeaderError](err)
	if plain {
		answer = header.RecordHeader
	}
	// ClickHouse answers whatever is not its greeting with an exception.
	native := answer[0] == byte(proto.ServerCodeException)
	switch {
	case err != nil && !plain:
		return ""
	case string(answer[:]) == "HTTP/":
		return isHTTP
	case !native:
		return isOther
	case plain:
		return "does not speak TLS: remove secure=true and store::tls, or name the port for TLS"
	}
	return ""
}

func speaksTLS(ctx context.Context, address string) bool {
	// Half of the time is left for the other question.
	ctx, cancel := context.WithTimeout(ctx, sniffTimeout/2)
	defer cancel()
	socket, err := new(tls.Dialer).DialContext(ctx, "tcp", address)
	if err == nil {
		_ = socket.Close()
		return true
	}
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	failure, ok := errors.AsType[*net.OpError](err)
	// The second is a TLS alert.
	return untrusted || ok && failure.Op == "remote error"
}

// firstBytes is the start of the answer to a request in HTTP.
func (l *link) firstBytes(ctx context.Context, address string) (answer [5]byte, err error) {
	socket, err := l.dialWithin(ctx, address)
	if err != nil {
		return answer, err
	}
	defer socket.Close()
	defer context.AfterFunc(ctx, func() { _ = socket.Close() })()
	// Not GET or POST, to which the native port too replies in HTTP.
	if _, err = io.WriteString(socket, "HEAD /ping HTTP/1.0\r\n\r\n"); err == nil {
		_, err = io.ReadFull(socket, answer[:])
	}
	return answer, err
}
