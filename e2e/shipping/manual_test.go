package shipping

import (
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

var (
	codeBlock   = regexp.MustCompile("(?s)```.*?```")
	notInAnchor = regexp.MustCompile(`[^\pL\pN_ -]`)
)

func TestLinksResolve(t *testing.T) {
	checkout := os.DirFS(enginetest.Root(t))
	for _, page := range markdownFiles(t) {
		for _, link := range captures(`\]\(([^):]+)\)`, prose(t, page)) {
			file, anchor, _ := strings.Cut(link, "#")
			target := page
			if file != "" {
				target = path.Join(path.Dir(page), file)
			}
			if _, err := fs.Stat(checkout, target); assert.NoError(t, err, "%s links to %s", page, link) && anchor != "" {
				assert.Contains(t, anchors(t, target), anchor, "%s links to %s", page, link)
			}
		}
	}
}

func TestReadmeListsEveryPage(t *testing.T) {
	listed := captures(`(?m)^\| \[.*?\]\((docs/.*?)\)`, source(t, "README.md"))
	pages := slices.DeleteFunc(markdownFiles(t), func(page string) bool { return path.Dir(page) != "docs" })
	assert.ElementsMatch(t, pages, listed)
}

func TestConfigurationPageIsComplete(t *testing.T) {
	page := source(t, "docs/configuration.md")
	variables := exampleVariables(t)
	slices.Sort(variables)
	assert.ElementsMatch(t, slices.Compact(variables), captures("(?m)^\\| `(SPANLEDGER_\\w+)`", page))

	built := captures(`- name: (\w+)`, output(t, exec.Command(harness.Binary(t, "otelcol-spanledger"), "components")))
	require.NotEmpty(t, built)
	assert.Subset(t, captures("`(\\w+)`", prose(t, "docs/configuration.md")), built)

	for _, folder := range captures(`import: github.com/spanledger/spanledger/(.*)`, source(t, "builder-config.yaml")) {
		assert.FileExists(t, filepath.Join(enginetest.Root(t), folder, "README.md"))
		componentType := capture(t, `(?m)^type: (\w+)$`, source(t, folder+"/metadata.yaml"))
		assert.Contains(t, built, componentType)
		assert.Contains(t, page, "[`"+componentType+"`](../"+folder+"/README.md)")
	}
}

// markdownFiles lists the project's own pages, by their paths from the root.
func markdownFiles(t *testing.T) (pages []string) {
	require.NoError(t, fs.WalkDir(os.DirFS(enginetest.Root(t)), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && slices.Contains([]string{".git", ".build", "data", "dist", "node_modules"}, path.Base(name)) {
			return fs.SkipDir
		}
		if path.Ext(name) == ".md" {
			pages = append(pages, name)
		}
		return err
	}))
	require.Contains(t, pages, "README.md")
	return pages
}

func prose(t *testing.T, page string) string {
	return codeBlock.ReplaceAllString(source(t, page), "")
}

// anchors names a page's headings as GitHub does.
func anchors(t *testing.T, page string) (names []string) {
	for _, heading := range captures(`(?m)^#+ (.*)$`, prose(t, page)) {
		names = append(names, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(heading), ""), " ", "-"))
	}
	return names
}
