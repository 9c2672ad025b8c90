package conn

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"

	"github.com/spanledger/spanledger/internal/store/schema"
)

const (
	dialTimeout  = 3 * time.Second
	maxReadConns = 16
)

// ParseDSN checks a DSN and a layout without connecting. Its errors never hold the password.
func ParseDSN(dsn string, layout schema.Layout, cluster string) (*clickhouse.Options, schema.Target, error) {
	connect, err := clickhouse.ParseDSN(dsn)
	if quoting, ok := errors.AsType[*url.Error](err); ok && quoting != nil {
		err = errors.New("it is not a URL (percent-encode any special character in the password)")
	}
	if err != nil {
		return nil, schema.Target{}, fmt.Errorf("dsn: %w; the form is clickhouse://user:password@host:9000/database", err)
	}
	if connect.Protocol != clickhouse.Native {
		return nil, schema.Target{}, errors.New("dsn: Spanledger needs the native protocol: " +
			"clickhouse://host:9000, or clickhouse://host:9440?secure=true for TLS")
	}
	target := schema.Target{
		Database: cmp.Or(connect.Auth.Database, schema.DefaultDatabase),
		Layout:   cmp.Or(layout, schema.Single),
		Cluster:  cluster,
	}
	if err := target.Validate(); err != nil {
		return nil, schema.Target{}, err
	}
	// Every name in a query is qualified, so a connection works before the database exists.
	connect.Auth.Database = ""
	connect.DialTimeout = cmp.Or(connect.DialTimeout, dialTimeout)
	connect.MaxOpenConns = cmp.Or(connect.MaxOpenConns, maxReadConns)
	if connect.Settings == nil {
		connect.Settings = clickhouse.Settings{}
	}
	maps.Copy(connect.Settings, requiredSettings(target))
	return connect, target, nil
}

// requiredSettings are those that the store's promises and its speed rest on, whatever the server's profile says.
func requiredSettings(target schema.Target) clickhouse.Settings {
	settings := clickhouse.Settings{
		"async_insert":                  0,
		"distributed_foreground_insert": 1,
		"skip_unavailable_shards":       0,
		// All versions of a row are in one partition.
		"do_not_merge_across_partitions_select_final": 1,
		// Few rows have several versions, and dividing them among threads takes longer than merging them.
		"split_intersecting_parts_ranges_into_layers_final": 0,
		// A tail then opens only the newest parts.
		"read_in_order_use_virtual_row": 1,
		// Compiling holds a short query up by 40 ms, and makes no long one faster.
		"compile_expressions":           0,
		"compile_aggregate_expressions": 0,
		"compile_sort_description":      0,
		// No expression here is costly enough to be worth skipping for some rows.
		"short_circuit_function_evaluation": "disable",
		// A block of events then stays in the processor's cache.
		"max_block_size": 16384,
		// A trace's positions are sent as a list.
		"max_query_size":   16 << 20,
		"max_ast_elements": 1_000_000,
	}
	switch {
	case target.Replicates():
		settings["insert_quorum"] = "auto"
	case target.Layout == schema.Cloud:
		settings["select_sequential_consistency"] = 1
	}
	return settings
}
