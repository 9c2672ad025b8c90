package web

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"net/http"
	"net/url"
	"path"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/service"
	"github.com/spanledger/spanledger/internal/tenancy"
)

const sessionLength = 12 * time.Hour

var errCrossSite = registry.Errorf(service.ErrForbidden, "nothing was changed, as the request came from another site or an earlier session: reload the page and try again")

// sessionCookie holds the token itself, so every collector knows the session and a revocation ends it.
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
	return cookie
}

func (v *visit) sessionToken() string {
	cookie, err := v.r.Cookie(v.sessionCookie().Name)
	if err != nil {
		return ""
	}
	token, err := base64.RawURLEncoding.DecodeString(cookie.Value)
	if err != nil {
		return ""
	}
	return string(token)
}

func (v *visit) endSession() {
	cookie := v.sessionCookie()
	cookie.MaxAge = -1
	http.SetCookie(v.w, cookie)
}

// formToken proves that a form came from one of the session's own pages, in browsers that send no origin too.
func formToken(sessionToken string) string {
	mac := hmac.New(sha256.New, []byte(sessionToken))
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
	if !hmac.Equal([]byte(v.field("form-token")), []byte(formToken(v.sessionToken()))) {
		return errCrossSite
	}
	return nil
}

type signInPage struct {
	frame
	Next string
}

func (v *visit) askToSignIn() error {
	if v.sessionToken() != "" {
		v.endSession()
	}
	if next := v.r.URL.RequestURI(); v.r.Method == http.MethodGet && next != dashboardPath {
		return v.goTo(signInPath + "?next=" + url.QueryEscape(next))
	}
	return v.goTo(signInPath)
}

func showSignIn(v *visit) error {
	return v.render("sign-in", signInPage{v.framed("Sign in", signInPath), localAddress(v.r.FormValue("next"))})
}

func signIn(v *visit) error {
	if err := v.parseForm(); err != nil {
		return err
	}
	token := v.field("token")
	_, err := v.service.Authenticate(token)
	if errors.Is(err, tenancy.ErrUnauthorized) {
		v.status, v.frame.Problem = http.StatusUnauthorized, "This is not a current admin or viewer token. Keys and source secrets cannot sign in."
		return showSignIn(v)
	}
	if err != nil {
		return err
	}
	cookie := v.sessionCookie()
	cookie.Value = base64.RawURLEncoding.EncodeToString([]byte(token))
	cookie.MaxAge = int(sessionLength / time.Second)
	http.SetCookie(v.w, cookie)
	return v.goTo(localAddress(v.field("next")))
}

// signOut asks nothing of storage, so it works during an outage.
func signOut(v *visit) error {
	if v.sessionToken() != "" {
		if err := v.checkForm(); err != nil {
			return err
		}
		v.endSession()
	}
	return v.goTo(signInPath)
}

// localAddress returns address if it is one of the console's pages, and else the dashboard's.
func localAddress(address string) string {
	parsed, err := url.Parse(address)
	if err != nil || parsed.Scheme != "" || parsed.Host != "" {
		return dashboardPath
	}
	local := url.URL{Path: path.Clean(parsed.Path), RawQuery: parsed.Query().Encode()}
	for _, section := range []string{dashboardPath, tracesPath, sourcesPath, projectsPath} {
		if local.Path == section || strings.HasPrefix(local.Path, section+"/") {
			return local.String()
		}
	}
	return dashboardPath
}
