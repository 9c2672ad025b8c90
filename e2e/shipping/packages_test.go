// Package shipping tests what a user is handed: the packages, the deployment files, the example configs and the manual.
package shipping

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

// tree is an unpacked archive or an installation. share is the folder of all but the binaries and the engine.
type tree struct {
	root, share string
}

func (p tree) collector() string { return filepath.Join(p.root, "bin", "otelcol-spanledger") }
func (p tree) cli() string       { return filepath.Join(p.root, "bin", "spanledger") }
func (p tree) config() string    { return filepath.Join(p.share, "config.example.yaml") }

// TestFromAClone builds everything in one clone, as linking a collector is what takes the time.
func TestFromAClone(t *testing.T) {
	checkout, elsewhere := cloneCheckout(t), publicDir(t)
	prefix := filepath.Join(elsewhere, "my prefix")
	installed := tree{prefix, filepath.Join(prefix, "share", "spanledger")}
	run(t, checkout, "make", "install", "PREFIX="+prefix)
	require.NoError(t, os.WriteFile(filepath.Join(checkout, "deploy", ".env"), []byte("CLICKHOUSE_PASSWORD=ours"), 0o600))
	run(t, checkout, "make", "dist", "GZIP_LEVEL=1")
	full, slim := unpack(t, checkout, "spanledger", elsewhere), unpack(t, checkout, "spanledger-slim", elsewhere)
	assert.Empty(t, run(t, checkout, "git", "status", "--porcelain"), "a build changes no file that git sees")

	t.Run("README", func(t *testing.T) { followReadme(t, checkout) })
	t.Run("a team's own manifest", func(t *testing.T) { ownCollector(t, checkout, installed) })
	require.NoError(t, os.RemoveAll(checkout))

	for name, p := range map[string]tree{"installation": installed, "full archive": full} {
		t.Run(name, func(t *testing.T) {
			checkContents(t, p, true)
			newStranger(t, harness.Backend{}).doesTheMainJob(t, p.cli(), p.collector(), "--config", p.config())
		})
	}
	t.Run("slim archive", func(t *testing.T) {
		checkContents(t, slim, false)
		refusal, err := newStranger(t, harness.Backend{}).command(slim.collector(), "--config", slim.config()).CombinedOutput()
		require.Error(t, err)
		assert.Contains(t, string(refusal), "name a ClickHouse server in SPANLEDGER_CLICKHOUSE_DSN")
		server := harness.Backend{DSN: enginetest.Start(t).DSN()}
		newStranger(t, server).doesTheMainJob(t, slim.cli(), slim.collector(), "--config", slim.config())
	})
	t.Run("systemd unit", func(t *testing.T) { checkUnit(t, full) })
	t.Run("Dockerfile", func(t *testing.T) { checkDockerfile(t, installed) })
	t.Run("Compose file", func(t *testing.T) { checkCompose(t, installed) })
	t.Run("Helm values", func(t *testing.T) { runHelmValues(t, slim) })
}

// cloneCheckout commits the working tree to a repository of its own, so that edits not yet committed are tested too.
func cloneCheckout(t *testing.T) string {
	dir := t.TempDir()
	origin := filepath.Join(dir, "origin.git")
	run(t, dir, "git", "init", "--quiet", "--bare", origin)
	git := func(args ...string) {
		run(t, enginetest.Root(t), "git", append([]string{
			"--git-dir", origin, "--work-tree", ".", "-c", "user.name=test", "-c", "user.email=test@example.com",
		}, args...)...)
	}
	git("add", "--all")
	git("commit", "--quiet", "--no-gpg-sign", "--message", "The working tree")
	run(t, dir, "git", "clone", "--quiet", "file://"+origin, "spanledger")
	return filepath.Join(dir, "spanledger")
}

func unpack(t *testing.T, checkout, product, into string) tree {
	name := strings.Join([]string{product, version(t), runtime.GOOS, runtime.GOARCH}, "_")
	dist := filepath.Join(checkout, "dist")
	sum := run(t, dist, "sha256sum", name+".tar.gz")
	assert.Contains(t, read(t, dist, "SHA256SUMS"), sum)
	run(t, into, "tar", "-xzf", filepath.Join(dist, name+".tar.gz"))
	return tree{filepath.Join(into, name), filepath.Join(into, name)}
}

func checkContents(t *testing.T, p tree, withEngine bool) {
	user := newStranger(t, harness.Backend{})
	assert.Equal(t, "spanledger "+version(t)+"\n", output(t, user.command(p.cli(), "version")))
	assert.Equal(t, "otelcol-spanledger version "+version(t)+"\n", output(t, user.command(p.collector(), "--version")))

	for _, name := range []string{"LICENSE", "NOTICE", "README.md", "docs/installing.md", "examples/collector/redaction.yaml"} {
		assert.FileExists(t, filepath.Join(p.share, name))
	}
	assert.NoFileExists(t, filepath.Join(p.share, "deploy", ".env"))
	notices := read(t, p.share, "THIRD_PARTY_NOTICES")
	for _, work := range []string{"go.opentelemetry.io/collector/otelcol@", "github.com/ClickHouse/ch-go@", "github.com/spf13/cobra@", "genai-prices"} {
		assert.True(t, strings.Contains(notices, "\n"+work), "no notice for %s", work)
	}
	assert.Equal(t, withEngine, strings.Contains(notices, "\nengine: zstd"), "the notices of the engine's libraries")
}

// ownCollector does what the example manifest's comment says, in a folder beside the checkout.
func ownCollector(t *testing.T, checkout string, installed tree) {
	team := filepath.Join(filepath.Dir(checkout), "team")
	manifest := read(t, checkout, "examples/ocb/manifest.yaml")
	require.NoError(t, os.Mkdir(team, 0o755))
	require.NoError(t, os.WriteFile(filepath.Join(team, "manifest.yaml"), []byte(manifest), 0o600))
	assert.Contains(t, manifest, "builder@"+capture(t, `OCB_VERSION := (.*)`, read(t, checkout, "Makefile")))
	run(t, team, "sh", "-c", capture(t, `(?m)^# +(go run .*)$`, manifest))

	binary := filepath.Join(publicDir(t), "otelcol-custom")
	require.NoError(t, os.Rename(filepath.Join(team, "build", "otelcol-custom"), binary))
	require.NoError(t, os.Symlink(filepath.Join(installed.root, "lib/spanledger/libchdb.so"), filepath.Join(filepath.Dir(binary), "libchdb.so")))
	newStranger(t, harness.Backend{}).doesTheMainJob(t, installed.cli(), binary, "--config", installed.config())
}
