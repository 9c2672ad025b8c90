// Package browser drives a headless Chromium for end-to-end tests.
package browser

import (
	"os"
	"os/exec"
	"regexp"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
)

var (
	programs    = []string{"chromium", "chromium-browser", "google-chrome"}
	devToolsURL = regexp.MustCompile(`DevTools listening on (ws://\S+)\n`)
)

// Browser is a Chromium that runs until the test ends.
type Browser struct {
	rod *rod.Browser
}

// Start runs the Chromium on PATH, cut off from everything but loopback.
func Start(t testing.TB) Browser {
	t.Helper()
	program := find(t)
	profile, err := os.MkdirTemp("", "spanledger-chromium") //nolint:usetesting // Helper processes outlive the browser, and TempDir fails a test if they write.
	require.NoError(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(profile) })
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--disable-dev-shm-usage", "--no-proxy-server", "--hide-scrollbars",
		"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
		"--remote-debugging-port=0", "--user-data-dir=" + profile,
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox")
	}
	process := harness.Run(t, exec.Command(program, append(args, "about:blank")...))
	require.Eventually(t, func() bool { return devToolsURL.MatchString(process.Output()) }, harness.Patience, 25*time.Millisecond, "Chromium did not start")

	connected := rod.New().NoDefaultDevice().ControlURL(devToolsURL.FindStringSubmatch(process.Output())[1])
	require.NoError(t, connected.Connect())
	t.Cleanup(func() { _ = connected.Close() })
	return Browser{connected}
}

func find(t testing.TB) string {
	t.Helper()
	for _, name := range programs {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("CI") == "true" {
		t.Fatalf("none of %v is on PATH", programs)
	}
	t.Skipf("none of %v is on PATH", programs)
	return ""
}
