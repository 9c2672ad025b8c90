package delivery

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/spanledger/spanledger/internal/version"
)

const maxRetryAfter = time.Hour

// A request is one POST of JSON.
type request struct {
	url    *url.URL
	header http.Header
	body   []byte
}

// An outcome is what became of a request.
type outcome struct {
	// failure is empty for a success. It is made of fixed words alone, as errors and replies can hold the URL.
	failure    string
	retryAfter time.Duration
	// at is when the request ended.
	at time.Time
}

// newTransport uses no proxy, which would connect in the guard's place. With no http.Client over it, it follows no redirect.
func newTransport(allowed Networks) *http.Transport {
	return &http.Transport{
		DialContext:            (&net.Dialer{Control: allowed.control}).DialContext,
		DisableKeepAlives:      true,
		MaxResponseHeaderBytes: 64 << 10,
	}
}

func (c *Courier) post(ctx context.Context, r request) outcome {
	ctx, cancel := context.WithTimeout(ctx, c.pace.timeout)
	defer cancel()
	out, err := http.NewRequestWithContext(ctx, http.MethodPost, r.url.String(), bytes.NewReader(r.body))
	if err != nil {
		return outcome{failure: "the URL cannot be used"}
	}
	if r.header != nil {
		out.Header = r.header
	}
	out.Header.Set("Content-Type", "application/json")
	out.Header.Set("User-Agent", "Spanledger/"+version.Version)
	if user := r.url.User; user != nil {
		password, _ := user.Password()
		out.SetBasicAuth(user.Username(), password)
	}
	reply, err := c.transport.RoundTrip(out)
	if err != nil {
		return outcome{failure: c.explain(err)}
	}
	defer reply.Body.Close()
	if reply.StatusCode/100 == 2 {
		return outcome{}
	}
	return outcome{failure: explainReply(reply), retryAfter: retryAfter(reply.Header.Get("Retry-After"))}
}

func (c *Courier) explain(err error) string {
	_, unresolved := errors.AsType[*net.DNSError](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	_, notTLS := errors.AsType[tls.RecordHeaderError](err)
	network, isNetwork := errors.AsType[net.Error](err)
	errno, isErrno := errors.AsType[syscall.Errno](err)
	switch {
	case errors.Is(err, errGuarded):
		return "refused to connect to a loopback, private or link-local address: the operator can list its network in " + NetworksVariable
	case unresolved:
		return "the host's name cannot be resolved"
	case untrusted:
		return "the receiver's certificate is not trusted, has expired or is for another name"
	case notTLS:
		return "the receiver does not speak TLS: try http://"
	case isNetwork && network.Timeout():
		return fmt.Sprintf("no answer within %s", c.pace.timeout)
	case isErrno:
		return errno.Error()
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return "the receiver closed the connection without an answer"
	}
	return "the connection failed, or the answer was not HTTP"
}

// slackErrors are the only bodies of a reply that are ever shown.
var slackErrors = []string{
	"action_prohibited", "channel_is_archived", "channel_not_found", "invalid_blocks", "invalid_payload", "invalid_token",
	"no_active_hooks", "no_service", "no_service_id", "no_team", "posting_to_general_channel_denied", "team_disabled",
}

func explainReply(reply *http.Response) string {
	failure := strings.TrimSpace(fmt.Sprintf("the receiver answered %d %s", reply.StatusCode, http.StatusText(reply.StatusCode)))
	if reply.StatusCode/100 == 3 {
		return failure + ", and redirects are not followed"
	}
	body, _ := io.ReadAll(io.LimitReader(reply.Body, 64)) // The status says enough.
	if word := string(bytes.TrimSpace(body)); slices.Contains(slackErrors, word) {
		return failure + " (" + word + ")"
	}
	return failure
}

func retryAfter(header string) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 32); err == nil {
		return min(time.Duration(seconds)*time.Second, maxRetryAfter)
	}
	if at, err := http.ParseTime(header); err == nil {
		return min(time.Until(at), maxRetryAfter)
	}
	return 0
}
