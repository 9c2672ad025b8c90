package access

import (
	"crypto/rand"
	"crypto/rsa"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/coreos/go-oidc/v3/oidc/oidctest"
	"github.com/stretchr/testify/require"
)

// provider signs ownUser in without asking, in the group that the request names. Only single sign-on gives a person's own scope.
// It stands in for a real one here; e2e/signin tests the flow itself.
type provider struct {
	*httptest.Server
}

func startProvider(t *testing.T) *provider {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	require.NoError(t, err)
	discovery := &oidctest.Server{PublicKeys: []oidctest.PublicKey{{PublicKey: key.Public(), KeyID: "one", Algorithm: oidc.RS256}}}
	mux := http.NewServeMux()
	p := &provider{httptest.NewServer(mux)}
	t.Cleanup(p.Close)
	discovery.SetIssuer(p.URL)
	mux.Handle("/", discovery)
	mux.HandleFunc("/channelurl", func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write([]byte("ok")) })
	mux.HandleFunc("/token", func(w http.ResponseWriter, r *http.Request) {
		group, nonce, _ := strings.Cut(r.FormValue("code"), " ")
		claims := fmt.Sprintf(`{"iss":%q,"aud":"console","sub":"1","exp":%d,"iat":%d,"nonce":%q,"email":%q,"email_verified":true,"groups":[%q]}`,
			p.URL, time.Now().Add(time.Hour).Unix(), time.Now().Unix(), nonce, ownUser, group)
		w.Header().Set("Content-Type", "application/json")
		_, _ = fmt.Fprintf(w, `{"access_token":"unused","token_type":"Bearer","id_token":%q}`, oidctest.SignIDToken(key, "one", oidc.RS256, claims))
	})
	return p
}

func (p *provider) overlay() string {
	return fmt.Sprintf(`
extensions:
  console:
    alert_wait: 1s
    oidc:
      issuer: %s
      client_id: console
      client_secret: unused
      access:
        - {groups: [viewer], organization: default, role: viewer, own: true}
        - {groups: [reporter], organization: default, role: reporter, own: true}
`, p.URL)
}

// answer is where the provider would send back a browser that the console sent to it.
func (*provider) answer(t *testing.T, sentTo, group string) string {
	address, err := url.Parse(sentTo)
	require.NoError(t, err)
	asked := address.Query()
	return asked.Get("redirect_uri") + "?" + url.Values{"state": {asked.Get("state")}, "code": {group + " " + asked.Get("nonce")}}.Encode()
}
