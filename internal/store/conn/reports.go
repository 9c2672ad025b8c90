package conn

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// reportTimeout bounds one query of a report, with the time that its caller takes over the rows.
const reportTimeout = 5 * time.Minute

var errTooLong = errors.New("the report took too long: ask for a shorter period")

// Reports is c with connections of its own and a limit on each read's time, so that no number of slow
// reports keeps settlement or the registry waiting. It is ready when c is, and is closed with c.
func (c *Conn) Reports() *Conn {
	return &Conn{Target: c.Target, server: c.server, node: Node{c.reports, c.probes}, readLimit: reportTimeout}
}

// limited runs a read within the limit. It cancels, and sets no deadline: the driver would
// send that as max_execution_time, over any lower one in the DSN or the user's profile.
func (c *Conn) limited(ctx context.Context, read func(context.Context) error) error {
	if c.readLimit == 0 {
		return read(ctx)
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer time.AfterFunc(c.readLimit, func() { cancel(errTooLong) }).Stop()
	err := read(ctx)
	if err != nil && errors.Is(context.Cause(ctx), errTooLong) {
		return Unavailable(fmt.Errorf("%w (the limit is %s)", errTooLong, c.readLimit))
	}
	return err
}
