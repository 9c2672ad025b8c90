package delivery

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

// startAlertmanager runs Debian's on loopback, with no cluster and no memory of an earlier run. It returns the function that ends it.
func (f *fixture) startAlertmanager(address, notify string) func() {
	program, err := exec.LookPath("prometheus-alertmanager")
	needs(f.T, "Debian's prometheus-alertmanager", err)
	dir := f.TempDir()
	config := fmt.Sprintf(`
route: {receiver: test, group_by: [alert_id], group_wait: 50ms, group_interval: 200ms}
receivers: [{name: test, webhook_configs: [{url: %q, send_resolved: true}]}]`, notify)
	require.NoError(f, os.WriteFile(filepath.Join(dir, "config.yaml"), []byte(config), 0o600))
	cmd := exec.CommandContext(f.Context(), program, "--config.file="+filepath.Join(dir, "config.yaml"), "--storage.path="+dir,
		"--web.listen-address="+address, "--cluster.listen-address=")
	cmd.Env = []string{}
	require.NoError(f, cmd.Start())
	stop := func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	}
	f.Cleanup(stop)
	return stop
}

func (f *fixture) testAlertmanager() {
	notified, address := newReceiver(f.T, nil), fmt.Sprint("127.0.0.1:", enginetest.FreePort(f))
	await := func(since int, id, status string) (alert gjson.Result) {
		require.Eventually(f, func() bool {
			for _, request := range notified.all()[since:] {
				if alert = gjson.Get(request.body, "alerts.0"); alert.Get("labels.alert_id").Str == id && alert.Get("status").Str == status {
					return true
				}
			}
			return false
		}, patience, glance, "%s is never %s", id, status)
		return alert
	}
	stop := f.startAlertmanager(address, notified.url)
	channel, _ := f.channel("oncall", registry.Alertmanager, "http://"+address+"/")
	alert, over := f.alert("monthly", "oncall"), f.alert("ended in an outage", "oncall")
	over.EndsAt = time.Now().Add(-time.Minute)
	f.raise(alert, over)
	courier := f.courier(loopback)
	f.run(courier)

	got := await(0, alert.ID, "firing")
	assert.JSONEq(f, fmt.Sprintf(`{"alertname":"SpanledgerBudget","alert_id":%q,"organization":%q,"rule":"monthly","severity":"warning","team":"support"}`,
		alert.ID, f.organization.Slug), got.Get("labels").Raw)
	assert.JSONEq(f, `{"summary":"monthly (team support, user dev@example.com)","description":"Spend of $82.10 passed 80% of $100.",
		"contributors":"model gpt-5: $60.50"}`, got.Get("annotations").Raw)
	assert.Equal(f, "https://ledger.example.com/governance?team=support&user=dev", got.Get("generatorURL").Str)
	await(0, over.ID, "firing")

	stop()
	before := len(notified.all())
	f.startAlertmanager(address, notified.url)
	await(before, alert.ID, "firing")

	require.NoError(f, f.db.ResolveAlerts(f.Context(), f.organization.ID, []string{alert.ID}))
	await(before, alert.ID, "resolved")
	require.Eventually(f, func() bool {
		parcels, err := f.db.Parcels(f.Context(), f.organization.ID, channel.Name, channel.CreatedAt)
		return err == nil && len(parcels) == 0
	}, patience, 10*glance, "the repeats never end")

	test, err := courier.Test(f.Context(), channel, f.organization.Slug)
	require.NoError(f, err)
	assert.True(f, test.Delivered, test.Failure)
}
