package conn

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/ClickHouse/ch-go"
	"github.com/ClickHouse/clickhouse-go/v2"

	"github.com/spanledger/spanledger/internal/store/schema"
)

// Session is the connections for inserts of columns, all to one node.
type Session struct {
	// Commit holds the insert into event_store open while the others write span_store, trace_index and text_store.
	Commit, Spans, Index, Text Inserter
	clock                      clock
	target                     schema.Target
}

// WithSession lends a session that is connected.
func (c *Conn) WithSession(ctx context.Context, use func(*Session) error) error {
	s, ok := c.sessions.Take()
	if !ok {
		s = &Session{target: c.Target}
	}
	defer c.sessions.Put(s)
	options := *c.options
	options.Settings = c.settings.Load().inserts
	if err := s.connect(ctx, &options); err != nil {
		return fmt.Errorf("connect to ClickHouse: %w", err)
	}
	err := use(s)
	if err != nil {
		s.disconnect()
	}
	return err
}

func (s *Session) inserters() []*Inserter { return []*Inserter{&s.Commit, &s.Spans, &s.Index, &s.Text} }

func (s *Session) disconnect() {
	for _, inserter := range s.inserters() {
		if inserter.client != nil {
			_ = inserter.client.Close()
		}
		inserter.client = nil
	}
}

// connect makes sure of connections that worked just now, and of the node's clock.
func (s *Session) connect(ctx context.Context, options *clickhouse.Options) (err error) {
	if s.Commit.client != nil {
		if s.clock.fresh() {
			return nil
		}
		isBroken := func(inserter *Inserter) bool { return inserter.client.Ping(ctx) != nil }
		if s.clock, err = readClock(ctx, s.Commit.client, s.target); err == nil && !slices.ContainsFunc(s.inserters(), isBroken) {
			return nil
		}
		s.disconnect()
	}
	first := 0
	if options.ConnOpenStrategy != clickhouse.ConnOpenInOrder {
		first = rand.IntN(len(options.Addr))
	}
	var failures error
	for i := range options.Addr {
		err := s.dial(ctx, dialOptions(options, options.Addr[(first+i)%len(options.Addr)]))
		if err == nil {
			return nil
		}
		s.disconnect()
		failures = errors.Join(failures, err)
	}
	return failures
}

func (s *Session) dial(ctx context.Context, options ch.Options) (err error) {
	for _, inserter := range s.inserters() {
		if inserter.client, err = ch.Dial(ctx, options); err != nil {
			return err
		}
		inserter.holdsBlock = s.target.Layout == schema.Single && holdsBlock(inserter.client.ServerInfo(), options.Settings)
	}
	s.clock, err = readClock(ctx, s.Commit.client, s.target)
	return err
}

func dialOptions(options *clickhouse.Options, address string) ch.Options {
	dial := ch.Options{
		Address:          address,
		User:             options.Auth.Username,
		Password:         options.Auth.Password,
		Dialer:           dialFunc(options.DialContext),
		HandshakeTimeout: options.DialTimeout,
		ClientName:       "spanledger",
	}
	if options.Compression != nil && options.Compression.Method != clickhouse.CompressionNone {
		dial.Compression = ch.CompressionLZ4
	}
	for key, value := range options.Settings {
		dial.Settings = append(dial.Settings, ch.Setting{Key: key, Value: fmt.Sprint(value), Important: true})
	}
	return dial
}
