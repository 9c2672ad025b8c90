package upgrade

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
)

// answers is what some commands printed with --json, by command.
type answers map[string][]any

func ask(t *testing.T, org harness.Org, commands ...string) answers {
	given := answers{}
	for _, command := range commands {
		values := slices.DeleteFunc(harness.Lines[any](t, org, strings.Fields(command)...), isReading)
		require.NotEmpty(t, values, command)
		given[org.Slug+": "+command] = values
	}
	return given
}

// isReading picks out the audit records that the test's own questions leave.
func isReading(line any) bool {
	event, _ := line.(map[string]any)
	return event["class_name"] == "Datastore Activity"
}

func spendBy(dimension string) string {
	return "spend --by " + dimension + " --since " + started.AddDate(0, 0, -1).Format(time.DateOnly)
}

func (s *oldStore) totals(t *testing.T) answers {
	given := ask(t, s.org, spendBy("user"))
	maps.Copy(given, ask(t, s.bulk, spendBy("user")))
	return given
}

// everything asks each reading command of the release.
func (s *oldStore) everything(t *testing.T) answers {
	commands := []string{
		"org list", "project list --all", "key list", "token list", "ingest list --all", "ocsf export",
		"spans --limit 0", "spans --user " + person, "spans --thread thread-1", "spans --meta ticket=T-1", "spans --failed",
		spendBy("model"), spendBy("project"), spendBy("source"), spendBy("day"),
	}
	for _, source := range s.sources {
		commands = append(commands, "ingest tail "+source, "ingest health "+source)
	}
	for trace := range s.traces {
		commands = append(commands, "trace "+traceID(trace+1).String())
	}
	given := ask(t, s.org, commands...)
	maps.Copy(given, s.totals(t))
	return given
}

// requireKept allows later answers to have more fields, and nothing else.
func (a answers) requireKept(t *testing.T, later answers) {
	t.Helper()
	for command, values := range a {
		assert.Empty(t, losses("", values, later[command]), command)
	}
}

// versionPath is where an OCSF event names the program that exported it.
const versionPath = ".metadata.product.version"

func losses(path string, old, later any) (found []string) {
	switch old := old.(type) {
	case map[string]any:
		fields, _ := later.(map[string]any)
		for name, value := range old {
			if kept, ok := fields[name]; ok {
				found = append(found, losses(path+"."+name, value, kept)...)
			} else {
				found = append(found, path+"."+name+" is gone")
			}
		}
	case []any:
		items, ok := later.([]any)
		if !ok || len(items) != len(old) {
			return []string{fmt.Sprintf("%s had %d items, and is %.200v", path, len(old), later)}
		}
		for i := range old {
			found = append(found, losses(fmt.Sprintf("%s[%d]", path, i), old[i], items[i])...)
		}
	default:
		if old != later && !strings.HasSuffix(path, versionPath) {
			return []string{fmt.Sprintf("%s was %v, and is %v", path, old, later)}
		}
	}
	return found
}

func decodeLines(t *testing.T, text string) (values []any) {
	for line := range strings.Lines(text) {
		var value any
		require.NoError(t, json.Unmarshal([]byte(line), &value))
		if !isReading(value) {
			values = append(values, value)
		}
	}
	require.NotEmpty(t, values)
	return values
}

// view is a public view as the release had it.
type view struct {
	name    string
	columns []string
}

func publicViews(t *testing.T, c *harness.Collector) (views []view) {
	for _, name := range []string{"recorded_spans", "governance_kpis", "governance_ocsf_events"} {
		columns := harness.Query[[]string](t, c, "SELECT groupArray(name) FROM system.columns WHERE database = currentDatabase() AND table = ?", name)
		views = append(views, view{name, columns})
	}
	return views
}

// viewContents is each released column's place and type, the small organization's rows, and the number of all rows.
func (s *oldStore) viewContents(t *testing.T, views []view) (contents []string) {
	c := s.org.Collector
	for _, v := range views {
		contents = append(contents, harness.Query[[]string](t, c, `SELECT arraySort(groupArray(concat(name, ' ', position, ' ', type)))
			FROM system.columns WHERE database = currentDatabase() AND table = ? AND has(?, name)`, v.name, v.columns)...)
		contents = append(contents, harness.Query[[]string](t, c, fmt.Sprintf(`
			SELECT arrayPushBack(arraySort(groupArray(toString((%s)))), toString(assumeNotNull((SELECT count() FROM %[2]s))))
			FROM %[2]s WHERE startsWith(trace_id, ?)`, strings.Join(v.columns, ", "), v.name), strings.Repeat("0", 24))...)
	}
	return contents
}

func copyOf(t *testing.T, path string) string {
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	copied := filepath.Join(t.TempDir(), filepath.Base(path))
	require.NoError(t, os.WriteFile(copied, content, 0o600))
	return copied
}
