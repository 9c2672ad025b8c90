// Package web serves the console's pages. They are rendered on the server, and
// read and change everything through the service layer, as the JSON API does.
package web

import (
	"net/http"

	"github.com/spanledger/spanledger/extension/consoleextension/internal/session"
	"github.com/spanledger/spanledger/extension/consoleextension/internal/sso"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/service"
)

const (
	signInPath    = "/sign-in"
	dashboardPath = "/governance"
	tracesPath    = "/traces"
	sourcesPath   = "/settings/governance/ingestion-sources"
	projectsPath  = "/settings/projects"
)

// contentPolicy allows the console's own files and nothing else: no inline script or style, and no framing.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

const (
	maxFormBytes   = 64 << 10
	maxUploadBytes = service.MaxPeopleFile + maxFormBytes
)

type console struct {
	service  *service.Service
	sessions *session.Manager
}

// New returns the handler of every page, to be mounted at "/".
func New(s *service.Service) http.Handler {
	return NewWith(s, session.Options{})
}

// NewWith is New with other sessions than the default ones.
func NewWith(s *service.Service, options session.Options) http.Handler {
	c := console{service: s, sessions: session.New(s, options)}
	sameOrigin := http.NewCrossOriginProtection()
	sameOrigin.SetDenyHandler(c.open(func(*visit) error { return errCrossSite }))
	return withPolicy(withBodyLimit(sameOrigin.Handler(&c.routes().mux)))
}

func (c console) routes() *router {
	mux := &router{}
	mux.Handle("GET /{$}", http.RedirectHandler(dashboardPath, http.StatusSeeOther))
	mux.HandleFunc("GET /static/{version}/{file}", serveAsset)
	mux.Handle("GET "+signInPath, c.open(showSignIn))
	mux.Handle("POST "+signInPath, c.open(signIn))
	mux.Handle("GET "+providerPath, c.open(leaveForProvider))
	mux.Handle("GET "+sso.CallbackPath, c.open(returnFromProvider))
	mux.Handle("POST /sign-out", c.open(signOut))

	mux.Handle("GET "+dashboardPath, c.page(showDashboard))
	mux.Handle("GET "+dashboardPath+"/{table}", c.page(downloadTable))

	mux.Handle("GET "+explorePath, c.page(showExplore))
	mux.Handle("GET "+explorePath+"/spend.csv", c.page(downloadAnswer))
	mux.Handle("GET "+conversationsPath, c.page(showConversations))
	mux.Handle("GET "+conversationPath, c.page(showConversation))

	mux.Handle("GET "+traceListPath, c.page(showTraceList))
	mux.Handle("GET "+tracesPath, c.page(showSearch))
	mux.Handle("GET "+tracesPath+"/{id}", c.page(showTrace))
	mux.Handle("GET "+tracesPath+"/{id}/span", c.fragment(showSpan))

	c.budgetRoutes(mux)
	mux.Handle("GET "+alertsPath, c.page(showAlerts))
	mux.Handle("GET "+channelsPath, c.page(showChannels))
	mux.Handle("POST "+channelsPath, c.form(createChannel, showChannels))
	mux.Handle("POST "+channelsPath+"/{id}/url", c.form(changeChannelURL, showChannels))
	mux.Handle("POST "+channelsPath+"/{id}/rotate", c.form(rotateChannelSecret, showChannels))
	mux.Handle("POST "+channelsPath+"/{id}/test", c.form(testChannel, showChannels))
	mux.Handle("POST "+channelsPath+"/{id}/delete", c.form(deleteChannel, showChannels))

	mux.Handle("GET "+sourcesPath, c.page(showSources))
	mux.Handle("POST "+sourcesPath, c.form(createSource, showSources))
	mux.Handle("GET "+sourcesPath+"/{id}", c.page(showSource))
	mux.Handle("GET "+sourcesPath+"/{id}/live", c.fragment(showSourceChanges))
	mux.Handle("POST "+sourcesPath+"/{id}/settings", c.form(updateSource, showSource))
	mux.Handle("POST "+sourcesPath+"/{id}/rotate", c.form(rotateSource, showSource))
	mux.Handle("POST "+sourcesPath+"/{id}/disable", c.form(setSourceStatus((*service.Org).DisableSource), showSource))
	mux.Handle("POST "+sourcesPath+"/{id}/enable", c.form(setSourceStatus((*service.Org).EnableSource), showSource))
	mux.Handle("POST "+sourcesPath+"/{id}/archive", c.form(setSourceStatus((*service.Org).ArchiveSource), showSource))

	mux.Handle("GET "+pricesPath, c.page(showPrices))
	mux.Handle("POST "+pricesPath, c.form(setPrice, showPrices))
	mux.Handle("POST "+pricesPath+"/remove", c.form(removePrice, showPrices))
	mux.Handle("POST "+pricesPath+"/reprice", c.form(reprice, showPrices))

	mux.Handle("GET "+projectsPath, c.page(showProjects))
	mux.Handle("POST "+projectsPath, c.form(createProject, showProjects))
	mux.Handle("POST "+projectsPath+"/{slug}/settings", c.form(updateProject, showProjects))
	mux.Handle("POST "+projectsPath+"/{slug}/rename", c.form(renameProject, showProjects))
	mux.Handle("POST "+projectsPath+"/{slug}/archive", c.form(archiveProject, showProjects))
	mux.Handle("POST "+organizationPath, c.form(updateOrganization, showProjects))
	mux.Handle("POST /settings/keys", c.form(createKey, showProjects))
	mux.Handle("POST /settings/keys/{id}/revoke", c.form(revokeKey, showProjects))
	mux.Handle("POST /settings/tokens", c.form(createToken, showProjects))
	mux.Handle("POST /settings/tokens/{id}/revoke", c.form(revokeToken, showProjects))

	mux.Handle("GET "+peoplePath, c.page(showPeople))
	mux.Handle("POST "+peoplePath, c.form(setPerson, showPeople))
	mux.Handle("POST "+peopleImportPath, c.uploading(importPeople, showPeople))
	mux.Handle("POST "+peoplePath+"/remove", c.form(removePerson, showPeople))

	mux.Handle("/", c.open(func(*visit) error {
		return registry.Errorf(registry.ErrNotFound, "there is no page at this address")
	}))
	return mux
}

func withBodyLimit(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		limit := int64(maxFormBytes)
		if r.URL.Path == peopleImportPath {
			limit = maxUploadBytes
		}
		http.MaxBytesHandler(next, limit).ServeHTTP(w, r)
	})
}

func withPolicy(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentPolicy)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cross-Origin-Opener-Policy", "same-origin")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		// Pages hold prompts, and some a secret.
		header.Set("Cache-Control", "no-store")
		next.ServeHTTP(w, r)
	})
}
