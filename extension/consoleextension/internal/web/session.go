package web

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"net/url"
	"path"
	"strings"
	"time"

	"github.com/spanledger/spanledger/extension/consoleextension/internal/session"
	"github.com/spanledger/spanledger/extension/consoleextension/internal/sso"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/service"
)

var errCrossSite = registry.Errorf(service.ErrForbidden, "nothing was changed, as the request came from another site or an earlier session: reload the page and try again")

// sessionCookie holds a ticket, which is no token and opens only the pages.
func (v *visit) sessionCookie() *http.Cookie {
	cookie := &http.Cookie{Name: "spanledger", Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode} //nolint:gosec // Secure follows.
	// Browsers share cookies between ports, and several consoles can run on one host.
	if port := (&url.URL{Host: v.r.Host}).Port(); port != "" {
		cookie.Name += "-" + port
	}
	// The Origin header tells of TLS where a proxy does not.
	cookie.Secure = v.r.TLS != nil ||
		strings.HasPrefix(v.r.Header.Get("X-Forwarded-Proto"), "https") ||
		strings.HasPrefix(v.r.Header.Get("Origin"), "https://")
	if provider := v.sessions.Provider; provider != nil && provider.ConsoleURL() == "https://"+v.r.Host {
		// No Origin header comes with the way back from the provider.
		cookie.Secure = true
	}
	return cookie
}

// attemptCookie is named for one single sign-on, as several tabs may be at the provider at once.
func (v *visit) attemptCookie(state string) *http.Cookie {
	cookie := v.sessionCookie()
	cookie.Name, cookie.Path = cookie.Name+"-"+state, sso.CallbackPath
	return cookie
}

func (v *visit) sessionTicket() string {
	return v.cookieValue(v.sessionCookie())
}

func (v *visit) cookieValue(named *http.Cookie) string {
	cookie, err := v.r.Cookie(named.Name)
	if err != nil {
		return ""
	}
	return cookie.Value
}

func (v *visit) setCookie(cookie *http.Cookie, ticket session.Ticket) {
	cookie.Value, cookie.MaxAge = ticket.Sealed, int(time.Until(ticket.Expires)/time.Second)+1
	http.SetCookie(v.w, cookie)
}

func (v *visit) clearCookie(cookie *http.Cookie) {
	cookie.MaxAge = -1
	http.SetCookie(v.w, cookie)
}

// formToken proves that a form came from one of the session's own pages, in browsers that send no origin too.
func formToken(ticket string) string {
	mac := hmac.New(sha256.New, []byte(ticket))
	mac.Write([]byte("spanledger form"))
	return base64.RawURLEncoding.EncodeToString(mac.Sum(nil))
}

func (v *visit) parseForm() error {
	if err := v.r.ParseForm(); err != nil {
		return service.Invalid("the form cannot be read: %.200v", err)
	}
	return nil
}

func (v *visit) checkForm() error {
	if err := v.parseForm(); err != nil {
		return err
	}
	if !hmac.Equal([]byte(v.field("form-token")), []byte(formToken(v.sessionTicket()))) {
		return errCrossSite
	}
	return nil
}

// localAddress returns address if it is one of the console's pages, and else the dashboard's.
func localAddress(address string) string {
	parsed, err := url.Parse(address)
	if err != nil || parsed.Scheme != "" || parsed.Host != "" {
		return dashboardPath
	}
	local := url.URL{Path: path.Clean(parsed.Path), RawQuery: parsed.Query().Encode()}
	if sectionOf(local.Path) != "" {
		return local.String()
	}
	return dashboardPath
}
