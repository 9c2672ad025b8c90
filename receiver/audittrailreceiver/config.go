package audittrailreceiver

import (
	"errors"
	"fmt"
	"time"

	"go.opentelemetry.io/collector/component"

	"github.com/spanledger/spanledger/internal/api"
)

const (
	startAtBeginning = "beginning"
	startAtEnd       = "end"
)

// Config holds the settings of the audit trail receiver.
type Config struct {
	Store    component.ID `mapstructure:"store"`
	Registry component.ID `mapstructure:"registry"`
	// Feed names the cursor. It is the receiver's id when empty.
	Feed string `mapstructure:"feed"`
	// Organizations are slugs. Empty means all, and those to come.
	Organizations []string `mapstructure:"organizations"`
	// StartAt is where a feed that has no cursor yet begins.
	StartAt      string        `mapstructure:"start_at"`
	PollInterval time.Duration `mapstructure:"poll_interval"`
	BatchSize    int           `mapstructure:"batch_size"`

	_ struct{} // keeps callers from unkeyed literals, so that fields can be added
}

// Validate checks the settings.
func (c *Config) Validate() error {
	switch {
	case c.StartAt != startAtBeginning && c.StartAt != startAtEnd:
		return fmt.Errorf("start_at: must be %s or %s", startAtBeginning, startAtEnd)
	case c.PollInterval < 100*time.Millisecond:
		return errors.New("poll_interval: must be at least 100ms")
	case c.BatchSize < 1 || c.BatchSize > api.MaxExportLimit:
		return fmt.Errorf("batch_size: must be between 1 and %d", api.MaxExportLimit)
	}
	return nil
}
