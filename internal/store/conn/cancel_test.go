package conn_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
	"github.com/spanledger/spanledger/internal/store/schema"
)

func TestCancelledReadsEnd(t *testing.T) {
	db, err := conn.Open(enginetest.Start(t).DSN(), schema.Single, "", nil)
	require.NoError(t, err)
	defer db.Close()
	tooSlowly := func() error {
		time.Sleep(time.Millisecond)
		return nil
	}
	for name, query := range map[string]string{
		"while blocks arrive":  "SELECT number FROM numbers(1e12)",
		"before the first row": "SELECT sum(sipHash64(number)) FROM numbers(1e12)",
	} {
		for wait := range 8 {
			ctx, cancel := context.WithCancel(t.Context())
			time.AfterFunc(time.Duration(wait)*20*time.Millisecond, cancel)
			require.ErrorIs(t, db.Each(ctx, query, nil, []any{new(uint64)}, tooSlowly), context.Canceled, name)
		}
	}
}
