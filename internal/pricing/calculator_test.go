package pricing

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func runNode(t *testing.T, arguments ...string) []byte {
	t.Helper()
	if _, err := os.Stat("generate/node_modules"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("needs the npm packages that make test installs")
	}
	command := exec.CommandContext(t.Context(), "node", arguments...)
	command.Stderr = t.Output()
	output, err := command.Output()
	require.NoError(t, err)
	return output
}

func TestTableIsWhatThePinnedPackageGives(t *testing.T) {
	path := filepath.Join(t.TempDir(), "prices.json")
	runNode(t, "generate/table.mjs", path)
	generated, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.True(t, bytes.Equal(generated, pricesJSON), "prices.json is out of date: run make prices")
}

func TestEstimatesAgreeWithThePackagesCalculator(t *testing.T) {
	var sample []struct {
		Provider, Model string
		Time            time.Time
		Tokens          Tokens
		Dollars         float64
	}
	require.NoError(t, json.Unmarshal(runNode(t, "generate/sample.mjs"), &sample))
	require.Greater(t, len(sample), 10000)

	catalog := newCatalog(t)
	var compared [unitCount]bool
	for _, call := range sample {
		model := catalog.Find(Call{Provider: call.Provider, Model: call.Model})
		if model == nil {
			// The calculator gives 0 for the tokens of a model that is sold by the page or the hour.
			assert.Zero(t, call.Dollars, "%s at %s has no price", call.Model, call.Provider)
			continue
		}
		nanos, ok := model.Estimate(call.Tokens, call.Time.Unix())
		assert.True(t, ok)
		assert.InDelta(t, call.Dollars*1e9, nanos, 1, "%+v", call)
		inForce, _ := model.ratesFor(&call.Tokens, call.Time.Unix())
		counts, _ := call.Tokens.split(&inForce)
		for u, count := range counts {
			compared[u] = compared[u] || count > 0 && inForce[u] != nil
		}
	}
	for u, name := range unitNames {
		assert.True(t, compared[u], "no call in the sample is charged at the rate %s", name)
	}
}
