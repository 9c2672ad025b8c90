package sql

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

func TestTheSQLPageIsTrue(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(enginetest.Root(t), "docs", "sql.md"))
	require.NoError(t, err)
	c := harness.Start(t, harness.Options{})
	c.Default().CLI(t, "demo")

	examples := regexp.MustCompile("(?s)```sql\n(.*?);\n```").FindAllSubmatch(page, -1)
	require.NotEmpty(t, examples)
	for _, example := range examples {
		assert.Positive(t, harness.Query[uint64](t, c, "SELECT count() FROM (\n"+string(example[1])+")"), "%s", example[1])
	}

	sections := strings.Split(string(page), "\n## ")
	require.GreaterOrEqual(t, len(sections), 5)
	for _, section := range sections[1:] {
		view, _, _ := strings.Cut(section, "\n")
		columns := harness.Query[[]string](t, c, "SELECT groupArray(name) FROM system.columns WHERE database = currentDatabase() AND table = ?", view)
		require.NotEmpty(t, columns, view)
		for _, column := range columns {
			assert.True(t, strings.Contains(sections[0]+section, "`"+column+"`"), "%s.%s is not documented", view, column)
		}
	}
}
