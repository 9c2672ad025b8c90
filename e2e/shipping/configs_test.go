package shipping

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

func TestExampleConfigsAreValid(t *testing.T) {
	root, collector := enginetest.Root(t), harness.Binary(t, "otelcol-spanledger")
	example := filepath.Join(root, "config.example.yaml")
	validate(t, collector, nil, "--config", example)

	overlays := map[string]string{}
	files, err := filepath.Glob(filepath.Join(root, "examples", "collector", "*.yaml"))
	require.NoError(t, err)
	require.NotEmpty(t, files)
	for _, file := range files {
		overlays[filepath.Base(file)] = read(t, "", file)
	}
	collectorSection := regexp.MustCompile(`(?m)^(receivers|processors|exporters|extensions|service):`)
	for _, page := range markdownFiles(t) {
		for i, block := range captures("(?s)```yaml\n(.*?)```", source(t, page)) {
			if collectorSection.MatchString(block) {
				overlays[fmt.Sprint(page, " ", i+1)] = block
			}
		}
	}

	for name, overlay := range overlays {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "overlay.yaml")
			require.NoError(t, os.WriteFile(path, []byte(overlay), 0o600))
			validate(t, collector, readersVariables(overlay), "--config", example, "--config", path)
		})
	}
}

// readersVariables makes up the variables that a config leaves to its reader.
func readersVariables(config string) (variables []string) {
	for _, name := range captures(`\$\{env:(\w+)\}`, config) {
		switch {
		case strings.HasSuffix(name, "_DSN"):
			variables = append(variables, name+"=clickhouse://user:password@127.0.0.1:9000/spanledger")
		case strings.HasSuffix(name, "_URL"):
			variables = append(variables, name+"=https://example.com/hook")
		default:
			variables = append(variables, name+"="+name+"-0123456789abcdef0123456789abcdef")
		}
	}
	return variables
}

func validate(t *testing.T, collector string, variables []string, args ...string) {
	t.Helper()
	cmd := exec.Command(collector, append([]string{"validate"}, args...)...)
	cmd.Dir, cmd.Env = t.TempDir(), harness.Environ(variables...)
	output(t, cmd)
}

// assertConfigReads catches a misspelt variable, which validate would pass over.
func assertConfigReads(t *testing.T, variables []string) {
	t.Helper()
	assert.Subset(t, exampleVariables(t), captures(`(?m)^(\w+)=`, strings.Join(variables, "\n")))
}

func exampleVariables(t *testing.T) []string {
	return captures(`\$\{env:(\w+)`, source(t, "config.example.yaml"))
}
