package web

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
)

func (w website) testSourceLifecycle(t *testing.T) {
	org := w.NewOrg(t)
	source := org.NewSource(t)
	status := func(secret string) int { return harness.Post(t, source.OTLPURL, secret, []byte(`{}`)).Status }
	// The address names no organization, as the one that the CLI's user would type.
	tab := w.signIn(t, w.AdminToken(t), sourcesPage+"/"+source.ID)
	assert.Equal(t, org.Slug, tab.Text("#organization"))

	confirmInDialog(tab, "[popovertarget=rotate]")
	second := tab.Text("#secret")
	assert.Contains(t, tab.Text("#details"), "Works until")
	assert.Equal(t, []int{202, 202}, []int{status(source.Secret), status(second)})

	tab.Click("[popovertarget=rotate]")
	tab.Choose("[name=grace]", "0")
	checkLooks(t, tab, "dialog")
	tab.Follow("#rotate .primary")
	third, unlabelled := tab.Text("#secret"), tab.Text("#curl")
	assert.Equal(t, []int{401, 401, 202}, []int{status(source.Secret), status(second), status(third)})

	tab.Click("[popovertarget=settings]")
	tab.Choose("#settings [name=content]", "drop")
	tab.Type("#settings [name=label]", "gateway")
	tab.Submit()
	assert.Contains(t, tab.Text("#details"), "dropped")
	assert.Contains(t, pasteCurl(t, unlabelled), "partialSuccess")
	tab.AwaitText("#rejections", "allowed label")

	confirmInDialog(tab, `[aria-label^="Disable"]`)
	assert.Equal(t, "Disabled", tab.Text("#status"))
	assert.Equal(t, 401, status(third))
	tab.Follow("#enable")
	assert.Equal(t, 202, status(third))

	confirmInDialog(tab, `[aria-label^="Archive"]`)
	assert.Equal(t, "Archived", tab.Text("#status"))
	assert.Equal(t, 401, status(third))
	tab.Follow("main .heading a")
	assert.Empty(t, tab.Texts("#sources tbody tr"))
	tab.Follow(`a[href*="archived"]`)
	assert.Len(t, tab.Texts("#sources tbody tr"), 1)

	tab.Click("#organization")
	tab.Follow(`#organizations a[href$="org=default"]`)
	assert.Equal(t, "default", tab.Text("#organization"))
}

func (w website) testProjectsAndKeys(t *testing.T) {
	org := w.NewOrg(t)
	tab := w.asAdmin(t, org, "/settings/projects")

	tab.Choose("#new-project [name=retention]", "seven_years")
	tab.Type("#new-project [name=slug]", "Not A Slug")
	tab.Submit()
	assert.Contains(t, tab.Text("[role=alert]"), `Slug "Not A Slug" must be`)
	tab.Type("#new-project [name=slug]", "shop")
	tab.Submit()
	assert.Contains(t, tab.Text("#projects tbody"), "7 years", "the refused form kept its choices")

	tab.Type("#new-key [name=key]", "Checkout")
	tab.Submit()
	curl := tab.Text("#curl")
	assert.Contains(t, tab.Text("#keys tbody"), "Never")
	checkLooks(t, tab, "new-key")
	assert.Equal(t, "{}", pasteCurl(t, curl))

	tab.Click(`[aria-label="Rename shop"]`)
	tab.Type(":popover-open [name=new-slug]", "store")
	tab.Submit()
	assert.Equal(t, "store", tab.Text(`#keys [data-label="Sends to"]`))
	assert.Equal(t, "just now", tab.Text(`#keys [data-label="Last used"]`))

	tab.Click(`[aria-label="Settings of store"]`)
	tab.Choose(":popover-open [name=content]", "drop")
	tab.Follow(":popover-open .primary")
	confirmInDialog(tab, `[aria-label="Revoke Checkout"]`)
	assert.Contains(t, pasteCurl(t, curl), "unauthorized")
	confirmInDialog(tab, `[aria-label="Archive store"]`)

	project := harness.JSON[[]api.Project](t, org, "project", "list", "--all")[0]
	assert.Equal(t, []any{"store", "archived", "seven_years", true}, []any{project.Slug, project.Status, project.Retention, project.DropContent})
}

func (w website) testViewer(t *testing.T) {
	org, other := w.NewOrg(t, "shop"), w.NewOrg(t)
	own, foreign := org.NewSource(t), other.NewSource(t)
	admin := w.asAdmin(t, org, "/settings/projects")
	admin.Type("#new-token [name=token]", "Finance")
	admin.Submit()

	tab := w.signIn(t, own.Secret, "/governance")
	assert.Contains(t, tab.Text("[role=alert]"), "not a current token")
	tab.Type("[name=token]", admin.Text("#secret"))
	tab.Submit()
	assert.Contains(t, tab.Text(".account"), org.Slug)
	assert.NotContains(t, tab.Text("body"), other.Slug)

	tab.Open("/governance?org=" + other.Slug)
	assert.Equal(t, "Not allowed", tab.Text("h1"))
	tab.Open(sourcesPage + "/" + foreign.ID)
	assert.Equal(t, "Not found", tab.Text("h1"))
	for _, page := range []string{"/governance", "/settings/projects", sourcesPage, sourcesPage + "/" + own.ID} {
		tab.Open(page)
		assert.Empty(t, tab.Texts("[role=alert]:not([hidden]), main form[method=post]"), page)
	}

	confirmInDialog(admin, `[aria-label="Revoke Finance"]`)
	tab.AwaitText("#live-trouble", "Your session has ended")
	tab.Reload()
	assert.Equal(t, "Sign in", tab.Text("h1"))
}
