package alertlog

import (
	"context"
	"errors"
	"fmt"

	"github.com/ClickHouse/clickhouse-go/v2"
	"go.opentelemetry.io/collector/config/configopaque"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// PutChannelSecret implements ledger.ChannelSecrets. The secret travels as data, as ClickHouse logs the text of a query.
func (b *Book) PutChannelSecret(ctx context.Context, organizationID, id string, secret ledger.ChannelSecret) error {
	return b.db.InsertRows(ctx, "channel_secrets", [][]any{{organizationID, id, string(secret.URL), string(secret.SigningKey)}})
}

// ChannelSecret implements ledger.ChannelSecrets.
func (b *Book) ChannelSecret(ctx context.Context, organizationID, id string) (ledger.ChannelSecret, error) {
	var url, key string
	err := b.db.QueryRow(ctx, fmt.Sprintf("SELECT url, signing_key FROM %s WHERE %s", b.db.Table("channel_secrets"), isSecret(organizationID, id)), nil, &url, &key)
	if err == nil && url == "" {
		err = conn.Unavailable(errors.New("the channel's URL is not stored: it has just been changed, or a replica lags"))
	}
	return ledger.ChannelSecret{URL: configopaque.String(url), SigningKey: configopaque.String(key)}, err
}

// ForgetChannelSecret implements ledger.ChannelSecrets.
func (b *Book) ForgetChannelSecret(ctx context.Context, organizationID, id string) error {
	ctx = clickhouse.Context(ctx, clickhouse.WithSettings(clickhouse.Settings{"mutations_sync": 2}))
	return conn.Unavailable(b.db.WithNodes(ctx, func(nodes conn.Nodes) error {
		return nodes.Exec(ctx, fmt.Sprintf("ALTER TABLE %s%s UPDATE url = '', signing_key = '' WHERE %s",
			b.db.Local("channel_secrets"), b.db.OnCluster(), isSecret(organizationID, id)))
	}))
}

func isSecret(organizationID, id string) string {
	return "organization_id = " + sqltext.Text(organizationID) + " AND id = " + sqltext.Text(id)
}
