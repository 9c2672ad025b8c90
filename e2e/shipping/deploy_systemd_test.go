package shipping

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// deployedAt is where the unit and the image expect Spanledger.
const deployedAt = "/opt/spanledger"

func checkUnit(t *testing.T, archive tree) {
	unit := strings.ReplaceAll(read(t, archive.share, "deploy/spanledger.service"), deployedAt, archive.root)
	command := strings.Fields(capture(t, `(?m)^ExecStart=(.*)$`, unit))
	variables := captures(`(?m)^Environment=(.*)$`, unit)
	assertConfigReads(t, variables)
	validate(t, command[0], variables, command[1:]...)
	assert.Equal(t, slices.Insert(command, 1, "validate"), strings.Fields(capture(t, `(?m)^ExecReload=(.*)$`, unit)), "a reload validates first")
	assert.Contains(t, variables, "SPANLEDGER_DATA_DIR=/var/lib/"+capture(t, `(?m)^StateDirectory=(.*)$`, unit), "the one folder that it may write")

	if _, err := exec.LookPath("systemd-analyze"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("systemd-analyze is not on PATH")
	}
	path := filepath.Join(t.TempDir(), "spanledger.service")
	require.NoError(t, os.WriteFile(path, []byte(unit), 0o644))
	report, err := exec.Command("systemd-analyze", "verify", path).CombinedOutput()
	require.NoError(t, err, "%s", report)
	// An unknown setting or a bad value is only a warning.
	assert.NotContains(t, string(report), "spanledger.service")
}
