package conn

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/ClickHouse/ch-go"
	"github.com/ClickHouse/ch-go/proto"
)

// Inserter runs one insert at a time.
type Inserter struct {
	client *ch.Client
	// holdsBlock is set where an insert's one block is known to be stored only if the insert is then ended.
	holdsBlock bool
}

// holdsBlock goes by what the connection really sends, as the DSN or a profile may have overruled a setting.
func holdsBlock(server proto.ServerHello, sent []ch.Setting) bool {
	for name, value := range holdingSettings {
		if !slices.ContainsFunc(sent, func(s ch.Setting) bool { return s.Key == name && s.Value == fmt.Sprint(value) }) {
			return false
		}
	}
	return uint64(server.Major) == holdingTested.year && uint64(server.Minor) == holdingTested.month
}

func insertStatement(table string, input proto.Input) string {
	return "INSERT INTO " + table + " " + input.Columns() + " VALUES"
}

// Insert stores columns.
func (i Inserter) Insert(ctx context.Context, table string, input proto.Input, settings ...ch.Setting) error {
	return doInsert(ctx, i.client, ch.Query{Body: insertStatement(table, input), Input: input, Settings: settings})
}

// InsertLate starts an insert, calls work once the server lists it as running, and stores input if work succeeds.
// The first column must be empty until then: that is what makes ch-go ask.
// Once work has called filled, it must leave input alone. Where that is safe, the server then writes the files while work goes on.
func (i Inserter) InsertLate(ctx context.Context, queryID, table string, input proto.Input, work func(ctx context.Context, filled func()) error) error {
	var failure error
	var working sync.WaitGroup
	early, worked := make(chan struct{}), make(chan struct{})
	filled := func() {}
	if i.holdsBlock {
		filled = sync.OnceFunc(func() { close(early) })
	}
	awaitWork := func() error {
		if <-worked; failure == nil {
			return nil
		}
		// Not the failure itself: ch-go takes one that wraps io.EOF for the end of the input, and reports success.
		return errors.New("the insert is abandoned")
	}
	begun := false
	err := doInsert(ctx, i.client, ch.Query{
		QueryID: queryID,
		Body:    insertStatement(table, input),
		Input:   input,
		OnInput: func(ctx context.Context) error {
			if begun {
				if err := awaitWork(); err != nil {
					return err
				}
				input.Reset()
				return io.EOF
			}
			begun = true
			working.Go(func() {
				defer close(worked)
				if failure = work(ctx, filled); failure != nil {
					// Left open, the connection would hold the insert and the senders until its read timed out.
					_ = i.client.Close()
				}
			})
			select {
			case <-early:
				return nil
			case <-worked:
				return awaitWork()
			}
		},
	})
	if working.Wait(); failure != nil && !errors.Is(failure, context.Canceled) {
		return failure
	}
	return err
}
