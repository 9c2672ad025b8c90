package conn

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
)

// Negotiate holds the DSN against the server, and settles which of the optional settings are sent from now on.
func (c *Conn) Negotiate(ctx context.Context) error {
	bare, err := c.openPool(*c.options, func() clickhouse.Settings { return nil })
	if err != nil {
		return err
	}
	defer bare.Close()
	if err := c.probe(ctx, bare, "SELECT 1"); err != nil {
		if answered(err) {
			return err
		}
		return cmp.Or(c.link.wrongPort(ctx, c.options.Addr), err)
	}
	hello, err := bare.ServerVersion()
	if err != nil {
		return err
	}
	server := version{hello.Version.Major, hello.Version.Minor}
	if server.before(oldestServer) {
		return Mistake(fmt.Sprintf("the server is ClickHouse %s, and Spanledger needs %s or newer: upgrade it", server, oldestServer))
	}
	agreed, err := c.agree(ctx, bare, optionalSettings(server))
	if err != nil {
		return err
	}
	// A connection keeps the settings that it was made with.
	if !reflect.DeepEqual(c.settings.Swap(agreed), agreed) {
		c.link.cut()
	}
	return nil
}

// agree drops the optional settings that the server refuses. Any other that it refuses is a Mistake.
func (c *Conn) agree(ctx context.Context, bare driver.Conn, optional settings) (*settings, error) {
	wanted := merged(c.over(optional).groups()...)
	if err := c.try(ctx, bare, wanted); !answered(err) {
		return c.over(optional), err
	}
	required := requiredSettings(c.Target)
	for _, name := range slices.Sorted(maps.Keys(wanted)) {
		refusal, err := c.refusalOf(ctx, bare, clickhouse.Settings{name: wanted[name]})
		switch {
		case err != nil:
			return nil, err
		case refusal == nil:
		case required[name] != nil:
			return nil, Mistake(fmt.Sprintf("Spanledger needs the setting %s = %v, so the ClickHouse user's profile must allow it: %v", name, required[name], refusal))
		case c.options.Settings[name] != nil:
			return nil, Mistake(fmt.Sprintf("dsn: parameter %s is taken for a ClickHouse setting, and the server refuses it: %v", name, refusal))
		default:
			for _, group := range optional.groups() {
				delete(group, name)
			}
		}
	}
	agreed := c.over(optional)
	return agreed, c.try(ctx, bare, merged(agreed.groups()...))
}

// refusalOf returns the server's objection to a setting. A bad value has no error code of its own,
// so a server that is only busy is told apart by asking again, without the setting and with it.
func (c *Conn) refusalOf(ctx context.Context, bare driver.Conn, setting clickhouse.Settings) (refusal, err error) {
	if err := c.try(ctx, bare, setting); !answered(err) {
		return nil, err
	}
	if err := c.try(ctx, bare, nil); err != nil {
		return nil, err
	}
	if err = c.try(ctx, bare, setting); answered(err) && !HasCode(err, errTooManyQueries, errMemoryLimit) {
		return err, nil
	}
	return nil, err
}

func (c *Conn) try(ctx context.Context, bare driver.Conn, settings clickhouse.Settings) error {
	return c.probe(clickhouse.Context(ctx, clickhouse.WithSettings(settings)), bare, "SELECT 1")
}

// answered reports whether err came from ClickHouse itself.
func answered(err error) bool {
	exception, ok := errors.AsType[*clickhouse.Exception](err)
	return ok && exception != nil
}
