package conn

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"

	"github.com/spanledger/spanledger/internal/store/schema"
)

// maxReplicaDelay is the lag at which a replica is no longer read. ClickHouse counts it in whole
// seconds, so a much smaller one would at times rule out every replica of a healthy shard.
const maxReplicaDelay = 5 * time.Second

// requiredSettings are those that the store's promises rest on, whatever the server's profile or the DSN says.
func requiredSettings(target schema.Target) clickhouse.Settings {
	settings := clickhouse.Settings{
		"async_insert":                  0,
		"distributed_foreground_insert": 1,
		"skip_unavailable_shards":       0,
		// A trace's positions are sent as a list.
		"max_query_size":   16 << 20,
		"max_ast_elements": 1_000_000,
	}
	switch {
	case target.Replicates():
		settings["insert_quorum"] = "auto"
		settings["max_replica_delay_for_distributed_queries"] = int(maxReplicaDelay.Seconds())
		settings["fallback_to_stale_replicas_for_distributed_queries"] = 0
	case target.Layout == schema.Cloud:
		settings["select_sequential_consistency"] = 1
	}
	return settings
}

// settings are ClickHouse's, by where they are sent.
type settings struct {
	// all go with every query, and the others on top of them.
	all, inserts, ddl clickhouse.Settings
}

// holdingSettings have a MergeTree table write the files of an insert's one block at once, in all of its
// partitions, and commit none of them before the insert ends. ClickHouse does not promise that.
var holdingSettings = clickhouse.Settings{
	"max_insert_delayed_streams_for_parallel_write":        1_000_000,
	"use_strict_insert_block_limits":                       0,
	"wait_for_part_commit_in_dependent_materialized_views": 0,
}

// optionalSettings are those without which every result is still right.
func optionalSettings(server version) settings {
	virtualRow := 0
	if !server.before(soundVirtualRows) {
		virtualRow = 1
	}
	optional := settings{
		all: clickhouse.Settings{
			// All versions of a row are in one partition.
			"do_not_merge_across_partitions_select_final": 1,
			// Few rows have several versions, and dividing them among threads takes longer than merging them.
			"split_intersecting_parts_ranges_into_layers_final": 0,
			// A tail then opens only the newest parts.
			"read_in_order_use_virtual_row": virtualRow,
			// Compiling holds a short query up by 40 ms, and makes no long one faster.
			"compile_expressions":           0,
			"compile_aggregate_expressions": 0,
			"compile_sort_description":      0,
			// No expression here is costly enough to be worth skipping for some rows.
			"short_circuit_function_evaluation": "disable",
			// A block of events then stays in the processor's cache.
			"max_block_size": 16384,
			// Each block works out its functions of names anew, and at the default of 1 MB it holds few rows of summaries.
			"preferred_block_size_bytes": 8_000_000,
		},
		inserts: clickhouse.Settings{
			// An insert whose collector has frozen holds the horizon back until the server gives up on it.
			"receive_timeout": 60,
			// No two rows of an insert are alike, nor are two inserts, so these only cost time.
			"optimize_on_insert": 0,
			"insert_deduplicate": 0,
			"deduplicate_insert": "disable",
			// A new part is small enough to scan, and each index is two more files to sync. Merges add them.
			"materialize_skip_indexes_on_insert": 0,
			// An insert is one block, which gains nothing from being handed between threads or gathered.
			"max_threads":                 1,
			"max_insert_threads":          1,
			"min_insert_block_size_rows":  0,
			"min_insert_block_size_bytes": 0,
		},
		ddl: clickhouse.Settings{"distributed_ddl_task_timeout": int(ddlTimeout.Seconds())},
	}
	if server == holdingTested {
		maps.Copy(optional.inserts, holdingSettings)
	}
	return optional
}

func (s settings) groups() []clickhouse.Settings {
	return []clickhouse.Settings{s.all, s.inserts, s.ddl}
}

// merged lets the later of two values win.
func merged(layers ...clickhouse.Settings) clickhouse.Settings {
	all := clickhouse.Settings{}
	for _, layer := range layers {
		maps.Copy(all, layer)
	}
	return all
}

// over lays the DSN's settings, and then the required ones, over the optional ones.
func (c *Conn) over(optional settings) *settings {
	given := merged(c.options.Settings, requiredSettings(c.Target))
	return &settings{
		all:     merged(optional.all, given),
		inserts: merged(optional.all, optional.inserts, given),
		ddl:     merged(optional.all, optional.ddl, given),
	}
}

// OverruledSettings names those of the DSN for which the store keeps its own value.
func (c *Conn) OverruledSettings() (names []string) {
	for name, own := range requiredSettings(c.Target) {
		if value, ok := c.options.Settings[name]; ok && fmt.Sprint(value) != fmt.Sprint(own) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// InOneThread is a clause that keeps a read to one thread, and so to little memory. It is empty where the user's profile forbids that.
func (c *Conn) InOneThread() string {
	if c.settings.Load().inserts["max_threads"] == nil {
		return ""
	}
	return " SETTINGS max_threads = 1"
}
