package storeextension

import (
	"errors"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/config/configopaque"
	"go.opentelemetry.io/collector/config/configoptional"
	"go.opentelemetry.io/collector/config/configtls"

	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/schema"
)

// Config is the store extension's settings. README.md describes each.
type Config struct {
	DSN         configopaque.String                             `mapstructure:"dsn"`
	TLS         configoptional.Optional[configtls.ClientConfig] `mapstructure:"tls"`
	DataDir     string                                          `mapstructure:"data_dir"`
	Layout      schema.Layout                                   `mapstructure:"layout"`
	Cluster     string                                          `mapstructure:"cluster"`
	Migrate     bool                                            `mapstructure:"migrate"`
	HealthCheck *component.ID                                   `mapstructure:"health_check"`
	Embedded    EmbeddedConfig                                  `mapstructure:"embedded"`
}

// EmbeddedConfig applies where there is no DSN.
type EmbeddedConfig struct {
	Sync         bool   `mapstructure:"sync"`
	Port         int    `mapstructure:"port"`
	MaxMemoryMiB int    `mapstructure:"max_memory_mib"`
	Library      string `mapstructure:"library"`
	ExtraConfig  string `mapstructure:"extra_config"`
}

// Validate implements the collector's config validation.
func (c *Config) Validate() error {
	switch {
	case c.TLS.HasValue() && c.TLS.Get().Insecure:
		return errors.New("tls::insecure: to connect without TLS, remove tls and the DSN's secure=true")
	case c.DSN != "":
		_, _, err := conn.ParseDSN(string(c.DSN), c.Layout, c.Cluster)
		return err
	case c.DataDir == "":
		return errors.New("data_dir: the embedded ClickHouse needs a folder; or set dsn")
	case c.Layout != schema.Single || c.Cluster != "":
		return errors.New("layout and cluster apply to a ClickHouse server: set dsn")
	case c.TLS.HasValue():
		return errors.New("tls applies to a ClickHouse server: set dsn")
	case c.Embedded.Port < 0 || c.Embedded.Port > 65535:
		return errors.New("embedded::port must be from 0 to 65535")
	case c.Embedded.MaxMemoryMiB < 0:
		return errors.New("embedded::max_memory_mib must not be negative")
	}
	return nil
}
