package console

import (
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
)

func TestConsoleAndCLI(t *testing.T) {
	c := harness.Start(t, harness.Options{})
	for name, test := range map[string]func(*testing.T, *harness.Collector){
		"first start":         consoleFirstStart,
		"source life cycle":   consoleSourceLifeCycle,
		"project life cycle":  consoleProjectLifeCycle,
		"rejections":          consoleRejections,
		"organizations apart": consoleOrganizationsApart,
		"questions":           consoleQuestions,
		"spend":               consoleSpend,
		"spans and trace":     consoleSpansAndTrace,
		"export":              consoleExport,
		"erase":               consoleErase,
	} {
		t.Run(name, func(t *testing.T) { test(t, c) })
	}
	assert.NotRegexp(t, `sl_(key|view|admin)_|lw_is_`, c.Output(), "a secret is in the log")
}

func consoleFirstStart(t *testing.T, c *harness.Collector) {
	info, err := os.Stat(filepath.Join(c.DataDir, "admin-token"))
	require.NoError(t, err)
	assert.EqualValues(t, 0o600, info.Mode().Perm())
	assert.Regexp(t, `^sl_admin_[\w-]{43}$`, c.AdminToken(t))
	assert.Equal(t, "default", harness.JSON[[]api.Project](t, c.Default(), "project", "list")[0].Slug)
	assert.Regexp(t, `^spanledger \d+\.\d+\.\d+`, c.Default().CLI(t, "--version"))
	assert.Equal(t, c.Default().CLI(t, "--version"), c.Default().CLI(t, "version"))

	require.Eventually(t, func() bool { return strings.Contains(c.Output(), "ingest create") }, harness.Patience, 10*time.Millisecond)
	for _, address := range []string{c.Console, c.HTTP, c.GRPC} {
		assert.Contains(t, c.Output(), address)
	}
	// The banner's command, and then the curl that it prints, are pasted as they stand.
	created := pasteIntoShell(t, regexp.MustCompile(`.* ingest create .*`).FindString(c.Output()))
	assert.Contains(t, pasteIntoShell(t, printedCurl.FindString(created)), `"events":1`)
	tail := c.Default().CLI(t, "ingest", "tail", regexp.MustCompile(`src_\w+`).FindString(created))
	assert.Regexp(t, `^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z  api\.call  chat\.completion → claude-3-5-sonnet  \$0\.0100  100/250 tok\n$`, tail)

	org := c.NewOrg(t, "chat")
	labelled := org.CLI(t, "ingest", "create", "x", "--allow-label", `it's "$(odd)"`)
	assert.Contains(t, pasteIntoShell(t, printedCurl.FindString(labelled)), `"events":1`)
	assert.Equal(t, "{}", strings.TrimSpace(pasteIntoShell(t, printedCurl.FindString(org.CLI(t, "key", "create", "x", "--project", "chat")))))
}

var printedCurl = regexp.MustCompile(`(?s)curl .*'\n`)

func pasteIntoShell(t *testing.T, script string) string {
	t.Helper()
	command := exec.Command("sh", "-c", script)
	command.Env = harness.Environ("no_proxy=127.0.0.1")
	output, err := command.Output()
	require.NoError(t, err, script)
	return string(output)
}

func consoleSourceLifeCycle(t *testing.T, c *harness.Collector) {
	org := c.NewOrg(t)
	source := org.NewSource(t, "--type", "claude_cowork", "--retention", "one_year", "--content", "drop")
	assert.Regexp(t, `^lw_is_[\w-]{43}$`, source.Secret)
	assert.Equal(t, c.HTTP+"/api/ingest/otel/"+source.ID, source.OTLPURL)
	listed := func() api.Source { return harness.JSON[[]api.Source](t, org, "ingest", "list", "--all")[0] }
	assert.Equal(t, "awaiting_first_event", listed().Status)
	assert.Nil(t, listed().LastEventAt)

	stored := func() api.Span {
		call := ledgerCalls(t, 1, time.Now().Add(-72*time.Hour), map[string]any{
			"gen_ai.prompt.0.role": "user", "gen_ai.prompt.0.content": "hello", "gen_ai.usage.cost_usd": 0.25,
		})
		harness.Send(t, source.OTLPURL, source.Secret, call)
		return harness.JSON[api.Trace](t, org, "trace", firstLedgerCall(call).TraceID().String()).Spans[0]
	}
	before := stored()
	assert.Empty(t, before.Input)
	assert.Equal(t, "one_year", before.Attributes["langwatch.governance.retention_class"])
	org.CLI(t, "ingest", "update", source.ID, "--content", "keep", "--retention", "seven_years")
	after := stored()
	assert.Equal(t, []api.Message{{Role: "user", Content: "hello"}}, after.Input)
	assert.Equal(t, "seven_years", after.Attributes["langwatch.governance.retention_class"])

	health := harness.JSON[api.Health](t, org, "ingest", "health", source.ID)
	assert.Equal(t, "active", health.Status)
	assert.WithinDuration(t, time.Now(), health.LastEventAt.Time, harness.Patience, "the time of receipt, not the event's")
	assert.Equal(t, []uint64{0, 2, 2}, []uint64{health.Events24h, health.Events7d, health.Events30d})
	assert.Equal(t, "0.5", health.CostUSD7d.String())
	assert.Empty(t, harness.JSON[[]api.Project](t, org, "project", "list", "--all"), "the governance project is hidden")

	works := func(credential harness.Credential) bool { return credentialWorks(t, source.OTLPURL, credential.Secret) }
	second := harness.JSON[harness.Credential](t, org, "ingest", "rotate", source.ID)
	assert.True(t, works(source) && works(second))
	assert.WithinDuration(t, time.Now().Add(24*time.Hour), listed().GraceUntil.Time, harness.Patience)
	third := harness.JSON[harness.Credential](t, org, "ingest", "rotate", source.ID, "--grace", "0")
	assert.Equal(t, []bool{false, false, true}, []bool{works(source), works(second), works(third)})

	org.CLI(t, "ingest", "disable", source.ID)
	assert.False(t, works(third))
	assert.Equal(t, "disabled", listed().Status)
	assert.Contains(t, org.CLI(t, "ingest", "enable", source.ID), "is active")
	assert.True(t, works(third))
	org.CLI(t, "ingest", "archive", source.ID)
	assert.False(t, works(third))
	assert.Contains(t, cliError(t, org, "ingest", "enable", source.ID), "is archived")
	assert.Equal(t, "[]\n", org.CLI(t, "ingest", "list", "--json"))
	assert.Len(t, harness.Lines[api.Event](t, org, "ingest", "tail", source.ID), 2)
}

func consoleProjectLifeCycle(t *testing.T, c *harness.Collector) {
	org := c.NewOrg(t, "chat")
	wide, narrow := org.NewKey(t), org.NewKey(t, "--project", "chat")
	status := func(key harness.Credential, slug string) int {
		return postLedgerCall(t, c.HTTP+"/v1/traces", key.Secret, "X-Latitude-Project", slug).Status
	}
	require.Equal(t, http.StatusOK, status(wide, "chat"))

	org.CLI(t, "project", "rename", "chat", "support")
	org.CLI(t, "project", "update", "support", "--retention", "one_year")
	assert.Equal(t, []int{400, 200, 200}, []int{status(wide, "chat"), status(wide, "support"), status(narrow, "")})
	assert.Equal(t, "one_year", harness.JSON[api.Span](t, org, "spans", "--limit", "1").Attributes["langwatch.governance.retention_class"])

	org.CLI(t, "project", "archive", "support")
	assert.Equal(t, []int{400, 400}, []int{status(wide, "support"), status(narrow, "")})
	assert.Equal(t, "[]\n", org.CLI(t, "project", "list", "--json"))
	assert.EqualValues(t, 3, harness.JSON[api.Spend](t, org, "spend", "--project", "support").Total.Events)
	assert.Contains(t, cliError(t, org, "project", "create", "support"), "rename it to free the slug")

	org.CLI(t, "key", "revoke", wide.ID)
	assert.Equal(t, http.StatusUnauthorized, status(wide, "support"))
}

func consoleRejections(t *testing.T, c *harness.Collector) {
	org := c.NewOrg(t, "chat")
	key, source := org.NewKey(t), org.NewSource(t, "--allow-label", "prod")
	for _, slug := range []string{"chta", "chta", "", "chat"} {
		postLedgerCall(t, c.HTTP+"/v1/traces", key.Secret, "X-Latitude-Project", slug)
	}
	postLedgerCall(t, source.OTLPURL, source.Secret)
	harness.Post(t, source.OTLPURL, source.Secret, []byte("{broken"))

	counts := func(rejections []api.Rejection) map[string]uint64 {
		counted := map[string]uint64{}
		for _, rejection := range rejections {
			counted[rejection.Cause] += rejection.Count
		}
		return counted
	}
	listed := harness.JSON[[]api.Key](t, org, "key", "list")[0]
	assert.NotNil(t, listed.LastUsedAt)
	assert.Equal(t, map[string]uint64{"unknown_project": 2, "no_project": 1}, counts(listed.Rejections))
	assert.Regexp(t, `2 +unknown_project +chta`, org.CLI(t, "key", "list"))
	health := harness.JSON[api.Health](t, org, "ingest", "health", source.ID)
	assert.Equal(t, map[string]uint64{"label_mismatch": 1, "malformed": 1}, counts(health.Rejections))
	assert.Contains(t, org.CLI(t, "ingest", "health", source.ID), "label_mismatch")

	org.CLI(t, "ingest", "update", source.ID, "--allow-label", "")
	assert.Contains(t, postLedgerCall(t, source.OTLPURL, source.Secret).Body, `"events":1`)
}

func consoleOrganizationsApart(t *testing.T, c *harness.Collector) {
	ours, theirs := c.NewOrg(t, "chat"), c.NewOrg(t, "chat")
	shared := ledgerCalls(t, 1, time.Now(), map[string]any{"user.email": "ours@example.com"})
	harness.Send(t, c.HTTP+"/v1/traces", ours.NewKey(t, "--project", "chat").Secret, shared)
	firstLedgerCall(shared).Attributes().PutStr("user.email", "theirs@example.com")
	theirKey, theirSource := theirs.NewKey(t, "--project", "chat"), theirs.NewSource(t)
	harness.Send(t, c.HTTP+"/v1/traces", theirKey.Secret, shared)
	harness.Send(t, theirSource.OTLPURL, theirSource.Secret, shared)

	token := harness.JSON[harness.Credential](t, ours, "token", "create", "finance")
	viewer := withCLIToken(ours, token.Secret)
	for _, read := range [][]string{
		{"trace", firstLedgerCall(shared).TraceID().String()}, {"spans"}, {"spans", "--project", "chat"}, {"spend", "--by", "user"}, {"ocsf", "export"},
	} {
		output := viewer.CLI(t, append(read, "--json")...)
		assert.Contains(t, output, "ours@example.com", read)
		assert.NotContains(t, output, "theirs@example.com", read)
		assert.NotContains(t, output, theirs.Slug, read)
		assert.Contains(t, cliError(t, withCLIToken(theirs, token.Secret), read...), "reads only organization", read)
	}
	for _, read := range [][]string{{"ingest", "tail"}, {"ingest", "health"}, {"spend", "--source"}, {"spans", "--source"}, {"ocsf", "export", "--source"}} {
		assert.Contains(t, cliError(t, viewer, append(read, theirSource.ID)...), "no source", read)
	}
	assert.Len(t, harness.JSON[[]api.Organization](t, viewer, "org", "list"), 1)
	assert.Contains(t, cliError(t, viewer, "key", "create", "x"), "can change nothing")
	assert.Contains(t, cliError(t, ours, "key", "revoke", theirKey.ID), "no key")

	assert.Contains(t, cliError(t, withCLIToken(theirs, theirKey.Secret), "spend"), "unauthorized")
	assert.False(t, credentialWorks(t, c.HTTP+"/v1/traces", token.Secret))
	assert.False(t, credentialWorks(t, c.HTTP+"/v1/traces", c.AdminToken(t)))
	ours.CLI(t, "token", "revoke", token.ID)
	assert.Contains(t, cliError(t, viewer, "spend"), "unauthorized")
}
