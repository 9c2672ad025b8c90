package conn

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/store/schema"
)

func TestAWrongDSNIsNamedWithoutItsPassword(t *testing.T) {
	const login = "clickhouse://me:hunter2@"
	for dsn, want := range map[string]string{
		"https://me:hunter2@db:8443":                      "scheme https://: Spanledger needs the native protocol",
		"https://me:hunter2@db:8443?secure=true":          "scheme https://",
		"http://me:hunter2@db:8123":                       "scheme http://",
		"postgres://me:hunter2@db:5432/x?sslmode=disable": "scheme postgres://",
		"jdbc:clickhouse://db:8123?password=hunter2":      "does not begin with clickhouse://",
		"me:hunter2@db:9000":                              "does not begin with clickhouse://",
		login + "db/x":                                    "needs a port",
		login + "one:9000,two/x":                          "port",
		login + "db:90000":                                "needs a port",
		login + "db:9000?secure=maybe":                    "secure",
		login + "db:9000?compress=gzip":                   "parameter compress",
		login + "db:9000?compress=lz5":                    "parameter compress",
		login + "db:9000?connection_open_strategy=rr":     "parameter connection_open_strategy",
		login + "db:9000?dial_timeout=-1s":                "parameter dial_timeout",
		login + "db:9000?secure=true;compress=lz4":        "not a URL",
		"clickhouse://me:1/hunter2@db:9000/x":             "percent-encode",
		"clickhouse://me:1?hunter2@db:9000/x":             "percent-encode",
		"clickhouse://me:1#hunter2@db:9000/x":             "percent-encode",
		"clickhouse://me:%hunter2@db:9000/x":              "percent-encode",
		"clickhouse://db:9000?password=a&hunter2":         "percent-encode",
	} {
		_, _, err := ParseDSN(dsn, schema.Single, "")
		if assert.ErrorContains(t, err, want, dsn) {
			assert.NotContains(t, err.Error(), "hunter2")
		}
	}
}

func TestDSNsThatPass(t *testing.T) {
	for _, dsn := range []string{
		"clickhouse://me:p%40ss@one:9000,two:9000/x?connection_open_strategy=round_robin&compress=lz4",
		"tcp://db:9000?username=me@example.com&password=p@ss&compress=false",
		"clickhouse://[::1]:9440?secure&max_threads=2",
	} {
		_, _, err := ParseDSN(dsn, schema.Single, "")
		require.NoError(t, err, dsn)
	}
}
