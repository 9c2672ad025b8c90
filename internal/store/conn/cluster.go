package conn

import (
	"context"
	"fmt"
	"net"
	"strconv"

	"github.com/ClickHouse/clickhouse-go/v2"

	"github.com/spanledger/spanledger/internal/store/schema"
)

const errNoCluster Mistake = "the server knows no such cluster: see system.clusters"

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

// WithNodes lends the nodes.
func (c *Conn) WithNodes(ctx context.Context, use func(Nodes) error) error {
	if c.Layout != schema.Sharded {
		return use(Nodes{c.node})
	}
	addresses, err := c.ClusterAddresses(ctx)
	if err != nil {
		return err
	}
	var nodes Nodes
	for _, address := range addresses {
		options := *c.options
		options.Addr = []string{address}
		pool, err := clickhouse.Open(&options)
		if err != nil {
			return err
		}
		defer pool.Close()
		nodes = append(nodes, Node{pool, pool})
	}
	return use(nodes)
}
