package harness

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"encoding/json"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Org runs the CLI against one organization of a collector.
type Org struct {
	*Collector
	Slug string
}

// Default is the organization that a first start makes.
func (c *Collector) Default() Org {
	return Org{c, "default"}
}

// NewOrg makes an organization with the projects named, so that subtests can share a collector.
func (c *Collector) NewOrg(t testing.TB, projects ...string) Org {
	t.Helper()
	org := Org{c, "org-" + strings.ToLower(rand.Text()[:10])}
	c.Default().CLI(t, "org", "create", org.Slug)
	for _, project := range projects {
		org.CLI(t, "project", "create", project)
	}
	return org
}

// Command is bin/spanledger, signed in as the admin, not yet started.
func (o Org) Command(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.Command(cmp.Or(o.CLIProgram, Binary(t, "spanledger")), append([]string{"--org", o.Slug}, args...)...)
	cmd.Env = Environ(o.Env...)
	return cmd
}

// TryCLI runs a command that may fail.
func (o Org) TryCLI(t testing.TB, args ...string) (stdout, stderr string, err error) {
	t.Helper()
	var out, errOut bytes.Buffer
	cmd := o.Command(t, args...)
	cmd.Stdout, cmd.Stderr = &out, &errOut
	err = cmd.Run()
	return out.String(), errOut.String(), err
}

// CLI runs a command that must succeed, and returns what it printed.
func (o Org) CLI(t testing.TB, args ...string) string {
	t.Helper()
	stdout, stderr, err := o.TryCLI(t, args...)
	require.NoError(t, err, "spanledger %s: %s", strings.Join(args, " "), stderr)
	return stdout
}

// Lines runs a command with --json and decodes each value that it prints. Untyped numbers stay exact, as json.Number.
func Lines[T any](t testing.TB, o Org, args ...string) []T {
	t.Helper()
	output := o.CLI(t, append([]string{"--json"}, args...)...)
	decoder := json.NewDecoder(strings.NewReader(output))
	decoder.UseNumber()
	var values []T
	for decoder.More() {
		var value T
		require.NoError(t, decoder.Decode(&value), output)
		values = append(values, value)
	}
	return values
}

// JSON is Lines for a command that prints one value.
func JSON[T any](t testing.TB, o Org, args ...string) T {
	t.Helper()
	values := Lines[T](t, o, args...)
	require.Len(t, values, 1)
	return values[0]
}

// Credential is a new key, token or source.
type Credential struct {
	ID      string `json:"id"`
	Secret  string `json:"secret"`
	OTLPURL string `json:"otlpUrl"`
}

// NewKey makes a key. flags may hold --project.
func (o Org) NewKey(t testing.TB, flags ...string) Credential {
	t.Helper()
	return JSON[Credential](t, o, append([]string{"key", "create", "key-" + rand.Text()[:6]}, flags...)...)
}

// NewSource makes a source.
func (o Org) NewSource(t testing.TB, flags ...string) Credential {
	t.Helper()
	return JSON[Credential](t, o, append([]string{"ingest", "create", "source-" + rand.Text()[:6]}, flags...)...)
}
