package main

import (
	"context"
	"os"

	"github.com/ClickHouse/clickhouse-go/v2"

	"github.com/spanledger/spanledger/internal/store/engine"
)

// engineNotices starts the engine and asks it for the licences of the libraries that it was built with.
func engineNotices(ctx context.Context, library string) ([]notice, error) {
	dir, err := os.MkdirTemp("", "spanledger-package-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	running, err := engine.Start(ctx, engine.Options{DataDir: dir, Library: library})
	if err != nil {
		return nil, err
	}
	defer running.Stop()

	options, err := clickhouse.ParseDSN(running.DSN())
	if err != nil {
		return nil, err
	}
	options.Auth.Database = "system"
	conn, err := clickhouse.Open(options)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	rows, err := conn.Query(ctx, "SELECT format('engine: {} ({})', library_name, license_type), license_text FROM system.licenses ORDER BY 1")
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var notices []notice
	for rows.Next() {
		var n notice
		if err := rows.Scan(&n.work, &n.text); err != nil {
			return nil, err
		}
		notices = append(notices, n)
	}
	return notices, rows.Err()
}
