package conn

import (
	"context"
	"errors"

	"github.com/ClickHouse/ch-go"
)

// The embedded engine reports success for an insert whose files it failed to write, as on a full
// disk. Only the query's profile events tell. Package engine sees to the part that is left behind.
const failedWriteEvent = "WriteBufferFromFileDescriptorWriteFailed"

var errLostWrite = errors.New("ClickHouse could not write the rows to its disk, which may be full")

// doInsert is client.Do for a query that stores rows.
func doInsert(ctx context.Context, client *ch.Client, query ch.Query) error {
	query.OnProfileEvents = func(_ context.Context, events []ch.ProfileEvent) error {
		for _, event := range events {
			if event.Name == failedWriteEvent && event.Value > 0 {
				return errLostWrite
			}
		}
		return nil
	}
	return client.Do(ctx, query)
}
