package shipping

import (
	"bytes"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

// developerCommand has the test's own tools and caches, and none of the flags of a make that runs the test.
func developerCommand(dir, name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Dir = dir
	cmd.Env = harness.Environ("MAKEFLAGS=", "MAKELEVEL=", "no_proxy=127.0.0.1,"+os.Getenv("no_proxy"))
	if cache := os.Getenv("SPANLEDGER_CACHE"); cache != "" {
		cmd.Env = append(cmd.Env, "SPANLEDGER_CACHE="+cache)
	}
	return cmd
}

func run(t *testing.T, dir, name string, args ...string) string {
	t.Helper()
	return output(t, developerCommand(dir, name, args...))
}

// output runs a command that must succeed, and returns its standard output.
func output(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	require.NoError(t, err, "%s\n%s%s", cmd, stdout, &stderr)
	return string(stdout)
}

func read(t *testing.T, dir, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(dir, name))
	require.NoError(t, err)
	return string(content)
}

// source reads a file of the checkout.
func source(t *testing.T, name string) string {
	t.Helper()
	return read(t, enginetest.Root(t), name)
}

func version(t *testing.T) string {
	t.Helper()
	return capture(t, `(?m)^  version: (.*)$`, source(t, "builder-config.yaml"))
}

// captures lists what the pattern's first group matches.
func captures(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

// capture is the first of captures, which must exist.
func capture(t *testing.T, pattern, text string) string {
	t.Helper()
	found := captures(pattern, text)
	require.NotEmpty(t, found, "no %s in:\n%s", pattern, text)
	return found[0]
}

func statusOf(t *testing.T, url string) int {
	t.Helper()
	response, err := http.Get(url)
	require.NoError(t, err)
	require.NoError(t, response.Body.Close())
	return response.StatusCode
}
