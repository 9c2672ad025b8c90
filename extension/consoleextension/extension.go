package consoleextension

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"sync"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/component/componentstatus"
	"go.opentelemetry.io/collector/extension/extensioncapabilities"

	"github.com/spanledger/spanledger/extension/consoleextension/internal/apiserver"
	"github.com/spanledger/spanledger/extension/consoleextension/internal/metrics"
	"github.com/spanledger/spanledger/extension/consoleextension/internal/web"
	"github.com/spanledger/spanledger/internal/admintoken"
	"github.com/spanledger/spanledger/internal/delivery"
	"github.com/spanledger/spanledger/internal/extensionlookup"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/service"
)

const (
	// drainTimeout is how long a shutdown waits for requests. An export can run for hours, and can resume.
	drainTimeout = 3 * time.Second
	// shortToken is the length below which an admin token gets a warning.
	shortToken = 20
)

var (
	_ extensioncapabilities.Dependent             = (*console)(nil)
	_ extensioncapabilities.PipelineWatcher       = (*console)(nil)
	_ extensioncapabilities.ConfigSnapshotWatcher = (*console)(nil)
)

type console struct {
	config    *Config
	telemetry component.TelemetrySettings
	stdout    io.Writer

	service *service.Service
	server  *http.Server
	serving sync.WaitGroup
	// The banner shows these.
	address, publicURL string
	grpcEndpoints      []string
}

func (c *console) Dependencies() []component.ID {
	return []component.ID{c.config.Store, c.config.Registry}
}

func (c *console) Start(ctx context.Context, host component.Host) error {
	sessions, err := c.sessionOptions(ctx)
	if err != nil {
		return err
	}
	svc, err := c.newService(host)
	if err != nil {
		return err
	}
	c.service = svc
	svc.DeliverAlerts()
	svc.EvaluateAlerts(cmp.Or(c.config.AlertWait, service.DefaultAlertWait))
	mux := http.NewServeMux()
	mux.Handle(metrics.Pattern, metrics.New(svc))
	mux.Handle("/api/", apiserver.New(svc))
	mux.Handle("/", web.NewWith(svc, sessions))

	server, err := c.config.ServerConfig.ToServer(ctx, host.GetExtensions(), c.telemetry, service.NoteClient(mux))
	if err != nil {
		return err
	}
	listener, err := c.config.ServerConfig.ToListener(ctx)
	if err != nil {
		return fmt.Errorf("endpoint: %w", err)
	}
	c.server, c.address = server, boundAddress(c.config.ServerConfig.NetAddr.Endpoint, listener.Addr())
	c.serving.Go(func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			componentstatus.ReportStatus(host, componentstatus.NewFatalErrorEvent(err))
		}
	})
	return nil
}

// boundAddress keeps the configured host, which a certificate may name, and takes the port that was bound.
func boundAddress(endpoint string, bound net.Addr) string {
	host, _, hostErr := net.SplitHostPort(endpoint)
	_, port, portErr := net.SplitHostPort(bound.String())
	if hostErr != nil || portErr != nil {
		return endpoint
	}
	return dialable(net.JoinHostPort(host, port))
}

func (c *console) newService(host component.Host) (*service.Service, error) {
	storage, err := extensionlookup.Find[service.Storage](host, "store", c.config.Store)
	if err != nil {
		return nil, err
	}
	provider, err := extensionlookup.Find[registry.Provider](host, "registry", c.config.Registry)
	if err != nil {
		return nil, err
	}
	if c.publicURL, err = c.config.publicURL(); err != nil {
		return nil, err
	}
	token := c.config.adminToken()
	if token == "" {
		if token, err = admintoken.ReadOrCreate(c.config.DataDir, registry.NewSecret(registry.AdminPrefix)); err != nil {
			return nil, fmt.Errorf("data_dir: %w", err)
		}
	}
	if len(token) < shortToken {
		c.telemetry.Logger.Warn("The admin token is short enough to guess; use the output of `openssl rand -hex 32`")
	}
	networks, err := delivery.ParseNetworks(c.config.AlertNetworks)
	if err != nil {
		return nil, err
	}
	return service.New(service.Config{
		Registry: provider.Registry(), Storage: storage, AdminToken: token, PublicURL: c.publicURL, Logger: c.telemetry.Logger,
		ConsoleURL: c.config.externalURL(), AlertNetworks: networks,
	}), nil
}

func (c *console) Shutdown(ctx context.Context) error {
	if c.service != nil {
		defer c.service.Close()
	}
	if c.server == nil {
		return nil
	}
	defer c.serving.Wait()
	ctx, cancel := context.WithTimeout(ctx, drainTimeout)
	defer cancel()
	if c.server.Shutdown(ctx) != nil {
		return c.server.Close()
	}
	return nil
}
