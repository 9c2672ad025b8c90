package web

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/browser"
	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
)

func (w website) testCodingAgent(t *testing.T) {
	org := w.NewOrg(t)
	tab := w.asAdmin(t, org, sourcesPage)
	tab.Type("#new-source [name=name]", "Laptops")
	tab.Choose("#new-source [name=type]", "claude_code")
	tab.Choose("#new-source [name=content]", "strict")
	tab.Type("#new-source [name=keys]", "team, cost.center")
	checkLooks(t, tab, "new-strict-source")
	tab.Follow("#new-source button")
	address, secret := tab.Text("#otlp-url"), tab.Text("#secret")
	assert.Contains(t, tab.Text("#setup details[open] pre"), "Authorization=Bearer "+secret)
	source := harness.JSON[[]api.Source](t, org, "ingest", "list")[0]
	assert.Equal(t, api.ContentSetting{Content: "strict", AllowedKeys: []string{"cost.center", "team"}}, source.ContentSetting)

	harness.Post(t, address, secret, []byte(`{"hello":1}`))
	tab.AwaitText("#notices", "not OTLP")
	tab.Reload()
	assert.NotContains(t, browser.Eval[string](tab, `() => document.body.innerHTML`), secret)
	assert.Contains(t, tab.Text("#setup details[open] pre"), "YOUR_SOURCE_SECRET")
	assert.Equal(t, "Nothing was rejected.", tab.Text("#rejections"))
	assert.Contains(t, tab.Text("#events"), "Requests have arrived")
	checkLooks(t, tab, "agent-source")

	tab.Click("[popovertarget=settings]")
	tab.Choose("#settings [name=content]", "keep")
	tab.Follow("#settings button.primary")
	assert.Equal(t, api.ContentSetting{Content: "keep", AllowedKeys: []string{}}, harness.JSON[[]api.Source](t, org, "ingest", "list")[0].ContentSetting)

	content, err := os.ReadFile("../../testdata/corpus/agent-claude-l-edit.json")
	require.NoError(t, err)
	var recording struct {
		Requests []struct{ Body json.RawMessage }
	}
	require.NoError(t, json.Unmarshal(content, &recording))
	harness.Post(t, address, secret, recording.Requests[0].Body)
	tab.AwaitText("#events", "Denied")
	checkLooks(t, tab, "agent-events")

	tab.Open("/traces?org=" + org.Slug)
	tab.Click("[name=denied]")
	tab.Submit()
	require.Len(t, tab.Texts("#results tbody tr"), 1)
	checkLooks(t, tab, "denials")
	tab.Follow("#results tbody a")
	assert.Contains(t, tab.Text("#denied"), "Denied Bash by config")
	checkLooks(t, tab, "denial")

	key := org.NewKey(t)
	harness.Post(t, key.OTLPURL, key.Secret, []byte(`{}`))
	tab.Open("/settings/projects?org=" + org.Slug)
	tab.Click("#keys .notices summary")
	assert.Contains(t, tab.Text("#keys .notices"), "1 request")
	checkLooks(t, tab, "key-notices")
}
