package engine

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

const libraryName = "libchdb.so"

// findLibrary returns the configured library, or the one that `make build`, `make install` or an archive put near the binary.
func findLibrary(configured, executable string) (string, error) {
	candidates := []string{configured}
	if configured == "" {
		dir := filepath.Dir(executable)
		candidates = []string{
			filepath.Join(dir, libraryName),
			filepath.Join(dir, "..", "lib", "spanledger", libraryName),
		}
	}
	for _, path := range candidates {
		if _, err := os.Stat(path); err == nil {
			return filepath.Abs(path)
		}
	}
	return "", fmt.Errorf("the embedded ClickHouse is not at %s: run `make build`, use the full archive, "+
		"or name a ClickHouse server in SPANLEDGER_CLICKHOUSE_DSN (the store extension's dsn)", strings.Join(candidates, " or "))
}
