package service

import (
	"context"
	"net/http"
	"net/netip"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
)

const (
	maxRecordedText = 300
	maxProxies      = 8
)

type requestKey struct{}

// NoteClient lets the audit trail say where the requests to a handler came from.
func NoteClient(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), requestKey{}, r)))
	})
}

func clientOf(ctx context.Context) (client ledger.Client) {
	r, ok := ctx.Value(requestKey{}).(*http.Request)
	if !ok {
		return client
	}
	client.IP, client.UserAgent = plainIP(r.RemoteAddr), clipped(r.UserAgent())
	for hop := range strings.SplitSeq(strings.Join(r.Header.Values("X-Forwarded-For"), ","), ",") {
		if ip := plainIP(strings.TrimSpace(hop)); ip != "" {
			client.ForwardedFor = append(client.ForwardedFor, ip)
		}
	}
	// The last ones are those that the operator's own proxies added.
	client.ForwardedFor = client.ForwardedFor[max(len(client.ForwardedFor)-maxProxies, 0):]
	return client
}

// plainIP takes an address with or without a port, and is empty for anything else.
func plainIP(text string) string {
	ip, err := netip.ParseAddr(text)
	if err != nil {
		withPort, err := netip.ParseAddrPort(text)
		if err != nil {
			return ""
		}
		ip = withPort.Addr()
	}
	return ip.Unmap().WithZone("").String()
}

// clipped bounds what a stranger can put in a record.
func clipped(text string) string {
	return strings.ToValidUTF8(text[:min(len(text), maxRecordedText)], "")
}

func (p Principal) visit(ctx context.Context) ledger.Visit {
	return ledger.Visit{At: time.Now().UTC(), Client: clientOf(ctx), TokenName: p.token.Name, SessionID: p.sessionID}
}
