package otlptest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// RecordedTraces gives the bodies in testdata/recorded/traces of the checkout at root, by name.
func RecordedTraces(tb testing.TB, root string) map[string][]byte {
	tb.Helper()
	bodies := readBodies(tb, filepath.Join(root, "testdata", "recorded", "traces"))
	require.NotEmpty(tb, bodies)
	return bodies
}

// CapturedTraces gives other projects' requests, which may not be part of this one, if any lie beside the checkout.
func CapturedTraces(tb testing.TB, root string) map[string][]byte {
	tb.Helper()
	return readBodies(tb, filepath.Join(root, "..", "shared", "captures"))
}

func readBodies(tb testing.TB, folder string) map[string][]byte {
	tb.Helper()
	paths, err := filepath.Glob(filepath.Join(folder, "*.json"))
	require.NoError(tb, err)
	bodies := map[string][]byte{}
	for _, path := range paths {
		bodies[strings.TrimSuffix(filepath.Base(path), ".json")], err = os.ReadFile(path)
		require.NoError(tb, err)
	}
	return bodies
}
