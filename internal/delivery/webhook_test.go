package delivery

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"strings"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/spanledger/spanledger/internal/registry"
)

func (f *fixture) testSignature() {
	_, err := os.Stat("testdata/verifier/node_modules")
	needs(f.T, "the npm packages that make test installs", err)
	hook := newReceiver(f.T, nil)
	_, secret := f.channel("hook", registry.Webhook, hook.url)
	alert := f.alert("Zürich <ops> \u2028 预算", "hook")
	f.raise(alert)
	f.run(f.courier(loopback))
	got := hook.await(f.T, 1)[0]

	verify := func(body string) (string, error) {
		headers := map[string]string{}
		for name := range got.header {
			headers[name] = got.header.Get(name)
		}
		input, err := json.Marshal(map[string]any{"secret": secret, "body": body, "headers": headers})
		require.NoError(f, err)
		node := exec.CommandContext(f.Context(), "node", "testdata/verifier/verify.mjs")
		node.Stdin = bytes.NewReader(input)
		output, err := node.CombinedOutput()
		return string(output), err
	}
	output, err := verify(got.body)
	require.NoError(f, err, output)
	payload := gjson.Parse(output)
	assert.Equal(f, "alert.raised", payload.Get("type").Str)
	assert.Equal(f, alert.ID, payload.Get("data.id").Str)
	assert.Equal(f, alert.RuleName+" (team support, user dev@example.com)", payload.Get("data.title").Str)
	assert.Equal(f, "https://ledger.example.com/governance?team=support&user=dev", payload.Get("data.url").Str)
	assert.JSONEq(f, `[{"by":"model","value":"gpt-5","spendUsd":60.5}]`, payload.Get("data.contributors").Raw)

	output, err = verify(strings.Replace(got.body, "82.1", "28.1", 1))
	require.Error(f, err)
	assert.Contains(f, output, "No matching signature")
}
