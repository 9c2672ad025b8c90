package console

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
)

const declaringOverlay = `
extensions:
  registry:
    organizations:
      - slug: acme
        projects: [{slug: chat, retention: one_year}]
        keys: [{name: app, project: chat, secret: "${env:APP_KEY}"}]
        sources: [{name: laptops, type: claude_code, secret: "${env:FEED_SECRET}"}]
  console:
    public_url: https://otlp.example.com/llm/
`

func TestCollectorsShareTheRegistry(t *testing.T) {
	const appKey, feedSecret, adminToken = "key-0123456789abcdef0123456789abcdef", "feed-0123456789abcdef0123456789abcdef", "admin-0123456789abcdef"
	one := harness.Start(t, harness.Options{})
	backend := one.Backend
	backend.DSN = one.DSN(t)
	two := harness.Start(t, harness.Options{
		Backend: &backend, Overlay: declaringOverlay,
		Env: []string{"APP_KEY=" + appKey, "FEED_SECRET=" + feedSecret, "SPANLEDGER_ADMIN_TOKEN=" + adminToken},
	})

	t.Run("a change on one reaches the other within 2 s", func(t *testing.T) {
		source := one.Default().NewSource(t)
		reaches := func(c *harness.Collector, want bool) {
			t.Helper()
			// The promise is about a request that begins after the 2 s, however long a busy machine takes to answer it.
			for deadline := time.Now().Add(2 * time.Second); ; time.Sleep(20 * time.Millisecond) {
				late := time.Now().After(deadline)
				if credentialWorks(t, c.HTTP+"/api/ingest/otel/"+source.ID, source.Secret) == want {
					return
				}
				require.False(t, late, "the other collector still has the old state")
			}
		}
		reaches(two, true)
		two.Default().CLI(t, "ingest", "archive", source.ID)
		reaches(one, false)
	})

	t.Run("what one has just made, the other's API knows", func(t *testing.T) {
		org := one.NewOrg(t, "chat")
		assert.Zero(t, harness.JSON[api.Spend](t, harness.Org{Collector: two, Slug: org.Slug}, "spend", "--project", "chat").Total.Events)
	})

	t.Run("declared in YAML", func(t *testing.T) {
		acme := harness.Org{Collector: two, Slug: "acme"}
		source := harness.JSON[[]api.Source](t, acme, "ingest", "list")[0]
		assert.Equal(t, "https://otlp.example.com/llm/api/ingest/otel/"+source.ID, source.OTLPURL)
		assert.Equal(t, http.StatusAccepted, postLedgerCall(t, two.HTTP+"/api/ingest/otel/"+source.ID, feedSecret).Status)
		assert.Equal(t, http.StatusOK, postLedgerCall(t, two.HTTP+"/v1/traces", appKey).Status)
		assert.EqualValues(t, 2, harness.JSON[api.Spend](t, harness.Org{Collector: one, Slug: "acme"}, "spend").Total.Events)
		assert.False(t, credentialWorks(t, one.HTTP+"/v1/traces", appKey), "this collector does not declare the key")
		assert.Contains(t, cliError(t, acme, "ingest", "rotate", source.ID), "declared in the collector's config")
		assert.NoFileExists(t, two.DataDir+"/admin-token")
		assert.NotContains(t, two.Output(), "0123456789abcdef")
	})
}
