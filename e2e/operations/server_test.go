package operations

import (
	"crypto/tls"
	"encoding/pem"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/faults"
	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

func TestTLSToAServer(t *testing.T) {
	t.Parallel()
	// httptest has a certificate for loopback, which no system trusts.
	issuer := httptest.NewTLSServer(nil)
	issuer.Close()
	authority := filepath.Join(t.TempDir(), "ca.pem")
	require.NoError(t, os.WriteFile(authority, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: issuer.Certificate().Raw}), 0o600))
	dsn := faults.NewProxy(t, enginetest.Start(t).DSN(), &tls.Config{Certificates: issuer.TLS.Certificates}).DSN
	trusting := func(dsn, settings string) harness.Options {
		options := on(dsn)
		options.Overlay = "extensions: {store: {tls: {ca_file: '" + authority + "', " + settings + "}}}"
		return options
	}

	c := harness.Start(t, trusting(dsn, ""))
	harness.Send(t, c.HTTP+"/v1/traces", c.Default().NewKey(t, "--project", "default").Secret, calls(5, "hello"))
	requireCalls(t, c.Default(), 5)

	assert.Contains(t, refusal(t, on(dsn+"?secure=true")), "failed to verify certificate")
	assert.Contains(t, refusal(t, trusting(dsn, "server_name_override: another.test")), "not another.test")
	output := refusal(t, trusting(asUser(t, dsn, "spanledger", "not-the-password"), ""))
	assert.Contains(t, output, "Authentication failed")
	assert.NotContains(t, output, "not-the-password")
}

// useEverything makes each kind of query that a collector has. It leaves 20 calls, and no complaint in the log but the warnings given.
func useEverything(t *testing.T, org harness.Org, warnings ...string) {
	t.Helper()
	source, traces := org.NewSource(t), calls(20, "hello")
	harness.Send(t, source.OTLPURL, source.Secret, traces)
	harness.Send(t, source.OTLPURL, source.Secret, traces)
	requireCalls(t, org, 20)
	for _, read := range reads(source, firstTraceID(traces)) {
		assert.NotEmpty(t, org.CLI(t, read...), read)
	}
	org.CLI(t, "erase", "--user", caller)
	assert.NotContains(t, org.CLI(t, "spans", "--json"), caller)
	assert.Equal(t, len(warnings), strings.Count(org.Output(), "\twarn\t"), org.Output())
	for _, warning := range warnings {
		assert.Contains(t, org.Output(), warning)
	}
	assert.NotContains(t, org.Output(), "\terror\t")
}

// reads is every command that reads spans.
func reads(source harness.Credential, traceID string) [][]string {
	return [][]string{
		{"spend", "--by", "user", "--csv"},
		{"spans", "--json", "--limit", "0"},
		{"trace", traceID, "--json"},
		{"ingest", "health", source.ID, "--json"},
		{"ingest", "tail", source.ID, "--json"},
		{"ocsf", "export"},
	}
}
