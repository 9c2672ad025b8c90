package conn

import (
	"context"
	"fmt"
	"net"
	"slices"
	"strconv"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"

	"github.com/spanledger/spanledger/internal/store/schema"
)

const errNoCluster Mistake = "the server knows no such cluster: see system.clusters"

// ddlTimeout is how long a statement of Nodes may take. Left alone, ClickHouse gives up on the
// other nodes after three minutes, and the driver on the server after five.
const ddlTimeout = time.Hour

// ClusterAddresses lists the nodes of the layout's cluster.
func (c *Conn) ClusterAddresses(ctx context.Context) (addresses []string, err error) {
	var host string
	var port uint16
	err = c.node.Each(ctx, "SELECT host_name, port FROM system.clusters WHERE cluster = ?", []any{c.Cluster}, []any{&host, &port}, func() error {
		addresses = append(addresses, net.JoinHostPort(host, strconv.Itoa(int(port))))
		return nil
	})
	if err == nil && len(addresses) == 0 {
		err = fmt.Errorf("cluster %q: %w", c.Cluster, errNoCluster)
	}
	return addresses, err
}

// Nodes is where a DDL statement must be run to reach the whole cluster.
type Nodes []Node

// Exec runs a statement on each node in turn.
func (nodes Nodes) Exec(ctx context.Context, statement string) error {
	for _, node := range nodes {
		if err := node.Exec(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

// WithNodes lends the nodes, on connections that wait for a long mutation.
func (c *Conn) WithNodes(ctx context.Context, use func(Nodes) error) error {
	options := *c.options
	options.ReadTimeout = max(options.ReadTimeout, ddlTimeout+time.Minute)
	each := []clickhouse.Options{options}
	if c.Layout == schema.Sharded {
		addresses, err := c.ClusterAddresses(ctx)
		if err != nil {
			return err
		}
		each = atEach(options, addresses)
	}
	return c.lend(each, func() clickhouse.Settings { return c.settings.Load().ddl }, use)
}

// WithSamples lends, for each host of the DSN, count nodes that have a connection of their own.
// Behind a balancer they may reach different servers.
func (c *Conn) WithSamples(count int, use func(Nodes) error) error {
	return c.lend(atEach(*c.options, slices.Repeat(c.options.Addr, count)), c.querySettings, use)
}

func atEach(options clickhouse.Options, addresses []string) (each []clickhouse.Options) {
	for _, address := range addresses {
		options.Addr = []string{address}
		each = append(each, options)
	}
	return each
}

func (c *Conn) lend(each []clickhouse.Options, settings func() clickhouse.Settings, use func(Nodes) error) error {
	var nodes Nodes
	for _, options := range each {
		pool, err := c.openPool(options, settings)
		if err != nil {
			return err
		}
		defer pool.Close()
		nodes = append(nodes, Node{pool, pool})
	}
	return use(nodes)
}
