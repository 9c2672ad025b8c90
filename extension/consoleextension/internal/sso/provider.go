package sso

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
	"golang.org/x/sync/singleflight"
)

const requestTimeout = 10 * time.Second

// Provider talks to the identity provider, and only while somebody signs in. It keeps
// nothing in between, so a provider that is back, or has changed its keys, works at once.
type Provider struct {
	config     Config
	consoleURL string
	client     *http.Client
	// discovery keeps strangers from having many requests made at a time.
	discovery singleflight.Group
}

// New takes the address at which people reach the console.
func New(ctx context.Context, config Config, consoleURL string) (*Provider, error) {
	tlsConfig, err := config.TLS.LoadTLSConfig(ctx)
	if err != nil {
		return nil, fmt.Errorf("tls: %w", err)
	}
	config.GroupsClaim = cmp.Or(config.GroupsClaim, "groups")
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: tlsConfig, DisableKeepAlives: true}
	return &Provider{config: config, consoleURL: consoleURL, client: &http.Client{Transport: transport, Timeout: requestTimeout}}, nil
}

// Name is what the sign-in page calls the provider.
func (p *Provider) Name() string { return cmp.Or(p.config.Name, "single sign-on") }

// Issuer is the provider's identifier.
func (p *Provider) Issuer() string { return p.config.Issuer }

// ConsoleURL is where the browser comes back to, and so where it must set out from.
func (p *Provider) ConsoleURL() string { return p.consoleURL }

// Rules say who gets what.
func (p *Provider) Rules() Rules { return p.config.Access }

// Attempt ties the provider's answer to the browser that asked for it.
type Attempt struct {
	State    string `json:"state"`
	Nonce    string `json:"nonce"`
	Verifier string `json:"verifier"`
}

// Begin returns the provider's address to send the browser to. With afresh, the provider is asked not to go by its own session.
func (p *Provider) Begin(ctx context.Context, afresh bool) (Attempt, string, error) {
	provider, err := p.discover(ctx)
	if err != nil {
		return Attempt{}, "", err
	}
	attempt := Attempt{State: rand.Text(), Nonce: rand.Text(), Verifier: oauth2.GenerateVerifier()}
	options := []oauth2.AuthCodeOption{oidc.Nonce(attempt.Nonce), oauth2.S256ChallengeOption(attempt.Verifier)}
	if afresh {
		options = append(options, oauth2.SetAuthURLParam("prompt", "login"))
	}
	return attempt, p.oauth(provider).AuthCodeURL(attempt.State, options...), nil
}

// Finish takes the query that the browser came back with. Its errors are Refusals.
func (p *Provider) Finish(ctx context.Context, attempt Attempt, answer url.Values) (Person, error) {
	switch code := answer.Get("error"); {
	case attempt.State == "" || answer.Get("state") != attempt.State:
		return Person{}, refuse(UnknownAttempt, nil, "This sign-in was not begun in this browser, or took too long. Begin again.")
	case answer.Has("iss") && answer.Get("iss") != p.config.Issuer:
		return Person{}, refuse(UnknownAttempt, nil, "The answer came from another identity provider. Begin again.")
	case code == "access_denied":
		return Person{}, refuse(ProviderRefused, nil, "The identity provider did not let you in, or you cancelled there.")
	case code != "" || answer.Get("code") == "":
		return Person{}, refuse(ProviderRefused, fmt.Errorf("%.60q: %.200q", code, answer.Get("error_description")),
			"The identity provider refused the request. The collector's log has its reason.")
	}
	ctx = oidc.ClientContext(ctx, p.client)
	provider, err := p.discover(ctx)
	if err != nil {
		return Person{}, err
	}
	tokens, err := p.oauth(provider).Exchange(ctx, answer.Get("code"), oauth2.VerifierOption(attempt.Verifier))
	if err != nil {
		return Person{}, exchangeRefusal(err)
	}
	idToken, stated, err := p.verify(ctx, provider, tokens, attempt.Nonce)
	if err != nil {
		return Person{}, err
	}
	return p.identify(ctx, provider, tokens, idToken.Subject, stated)
}

func (p *Provider) discover(ctx context.Context) (*oidc.Provider, error) {
	found, err, _ := p.discovery.Do("", func() (any, error) {
		return oidc.NewProvider(oidc.ClientContext(context.WithoutCancel(ctx), p.client), p.config.Issuer)
	})
	if err != nil {
		return nil, unavailable(err)
	}
	return found.(*oidc.Provider), nil
}

func (p *Provider) oauth(provider *oidc.Provider) *oauth2.Config {
	config := &oauth2.Config{
		ClientID: p.config.ClientID, ClientSecret: strings.TrimSpace(string(p.config.ClientSecret)),
		Endpoint: provider.Endpoint(), RedirectURL: p.consoleURL + CallbackPath, Scopes: p.scopes(provider),
	}
	if config.ClientSecret == "" {
		config.Endpoint.AuthStyle = oauth2.AuthStyleInParams
	}
	return config
}

// scopes has groups only where the provider offers it, as some refuse a scope that they do not know.
func (p *Provider) scopes(provider *oidc.Provider) []string {
	scopes := slices.Clone(p.config.Scopes)
	if len(scopes) == 0 {
		scopes = []string{"email", "profile"}
		var offered struct {
			Scopes []string `json:"scopes_supported"`
		}
		if provider.Claims(&offered) == nil && p.config.Access.useGroups() && slices.Contains(offered.Scopes, "groups") {
			scopes = append(scopes, "groups")
		}
	}
	if !slices.Contains(scopes, oidc.ScopeOpenID) {
		scopes = slices.Insert(scopes, 0, oidc.ScopeOpenID)
	}
	return scopes
}

// exchangeRefusal leaves out the reply's body, which may repeat what was sent.
func exchangeRefusal(err error) *Refusal {
	reply, answered := errors.AsType[*oauth2.RetrieveError](err)
	if !answered {
		return unavailable(err)
	}
	detail := fmt.Errorf("the token endpoint answered %s: %.60q", reply.Response.Status, reply.ErrorCode)
	switch {
	case reply.Response.StatusCode >= http.StatusInternalServerError:
		return unavailable(detail)
	case reply.ErrorCode == "invalid_client":
		return refuse(ProviderRefused, detail, "The identity provider does not accept this console's client_id or client_secret. Tell an admin.")
	}
	return refuse(ProviderRefused, detail, "The identity provider did not accept this sign-in, which may have been used already. Begin again.")
}
