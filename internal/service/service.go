// Package service is the one layer of queries and admin actions. The JSON API
// and the pages both call it, so they share their figures and their access rules.
package service

import (
	"context"
	"crypto/sha256"
	"strings"
	"sync"

	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/delivery"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
)

// Storage is where spans are read, erased and verified.
type Storage interface {
	ledger.Reader
	records
}

// records is all of storage but the reading of spans, which goes through a guard.
type records interface {
	ledger.Eraser
	ledger.Verifier
	ledger.Repricer
	ledger.TagReader
	ledger.DirectoryStore
	ledger.StandInEraser
	ledger.TrailLog
	ledger.AlertLog
	ledger.Watcher
	delivery.Storage
}

// Config is what a Service is made from.
type Config struct {
	Registry   *registry.Registry
	Storage    Storage
	AdminToken string
	// PublicURL is the base of the OTLP/HTTP address that senders use.
	PublicURL string
	// ConsoleURL is where people reach the pages.
	ConsoleURL string
	// AlertNetworks are the internal networks that channels may reach.
	AlertNetworks delivery.Networks
	Logger        *zap.Logger
}

// Service answers authenticated callers.
type Service struct {
	registry  *registry.Registry
	storage   records
	unguarded ledger.Reader
	adminHash [sha256.Size]byte
	publicURL string
	logger    *zap.Logger
	alerting  alerting

	directories directories

	// running and retries are of the audit records that are still to be stored.
	running context.Context
	stop    context.CancelFunc
	retries sync.WaitGroup

	trail    trailWriter
	refusals refusalLimiter
}

// New returns a Service, which must be closed.
func New(config Config) *Service {
	running, stop := context.WithCancel(context.Background())
	return &Service{
		registry:  config.Registry,
		storage:   config.Storage,
		unguarded: config.Storage,
		adminHash: sha256.Sum256([]byte(config.AdminToken)),
		publicURL: strings.TrimRight(config.PublicURL, "/"),
		logger:    config.Logger,
		alerting:  newAlerting(config),
		running:   running,
		stop:      stop,
	}
}

// TracesURL is where a key sends spans.
func (s *Service) TracesURL() string {
	return s.publicURL + "/v1/traces"
}
