package ingestreceiver

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/component/componentstatus"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/receiver"
	"go.opentelemetry.io/collector/receiver/receiverhelper"
	"google.golang.org/grpc"

	"github.com/spanledger/spanledger/internal/cores"
	"github.com/spanledger/spanledger/internal/extensionlookup"
	"github.com/spanledger/spanledger/internal/ingestmetrics"
	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/memlease"
)

type ingestReceiver struct {
	config   *Config
	settings receiver.Settings

	// Each is nil where the receiver is in no pipeline of that signal.
	next        consumer.Traces
	nextLogs    consumer.Logs
	nextMetrics consumer.Metrics
	// The collector starts and stops the receiver once for each signal.
	starting, stopping sync.Once

	directory tenancy.Directory
	memory    *memlease.Pool
	rates     *rateLimiter
	turns     cores.Turns

	recorder               *ingestmetrics.Recorder
	httpReport, grpcReport *receiverhelper.ObsReport

	httpServer *http.Server
	grpcServer *grpc.Server
	serving    sync.WaitGroup
}

func newReceiver(set receiver.Settings, config *Config) (*ingestReceiver, error) {
	report := func(transport string) (*receiverhelper.ObsReport, error) {
		return receiverhelper.NewObsReport(receiverhelper.ObsReportSettings{
			ReceiverID: set.ID, Transport: transport, ReceiverCreateSettings: set,
		})
	}
	httpReport, httpErr := report("http")
	grpcReport, grpcErr := report("grpc")
	recorder, recorderErr := ingestmetrics.NewRecorder(set.TelemetrySettings, set.ID)
	if err := errors.Join(httpErr, grpcErr, recorderErr); err != nil {
		return nil, err
	}
	return &ingestReceiver{
		config: config, settings: set,
		memory: memlease.New(config.Limits.MaxInFlightBytes), rates: newRateLimiter(&config.Limits), turns: cores.NewTurns(),
		recorder: recorder, httpReport: httpReport, grpcReport: grpcReport,
	}, nil
}

func (r *ingestReceiver) Start(ctx context.Context, host component.Host) (err error) {
	r.starting.Do(func() { err = r.start(ctx, host) })
	return err
}

func (r *ingestReceiver) start(ctx context.Context, host component.Host) (err error) {
	if r.directory, err = extensionlookup.Find[tenancy.Directory](host, "registry", r.config.Registry); err != nil {
		return err
	}
	if config := r.config.Protocols.HTTP.Get(); config != nil {
		if err := r.startHTTP(ctx, host, *config); err != nil {
			return fmt.Errorf("protocols::http: %w", err)
		}
	}
	if config := r.config.Protocols.GRPC.Get(); config != nil {
		if err := r.startGRPC(ctx, host, config); err != nil {
			return errors.Join(fmt.Errorf("protocols::grpc: %w", err), r.Shutdown(ctx))
		}
	}
	return nil
}

func (r *ingestReceiver) serve(host component.Host, serve func() error) {
	r.serving.Go(func() {
		if err := serve(); err != nil && !errors.Is(err, http.ErrServerClosed) && !errors.Is(err, grpc.ErrServerStopped) {
			componentstatus.ReportStatus(host, componentstatus.NewFatalErrorEvent(err))
		}
	})
}

// Shutdown lets the requests in flight finish, for as long as ctx allows.
func (r *ingestReceiver) Shutdown(ctx context.Context) (err error) {
	receivers.CompareAndDelete(r.config, r)
	r.stopping.Do(func() { err = r.stop(ctx) })
	return err
}

func (r *ingestReceiver) stop(ctx context.Context) (err error) {
	if r.grpcServer != nil {
		defer context.AfterFunc(ctx, r.grpcServer.Stop)()
		r.serving.Go(r.grpcServer.GracefulStop)
	}
	if r.httpServer != nil {
		if err = r.httpServer.Shutdown(ctx); err != nil {
			err = errors.Join(err, r.httpServer.Close())
		}
	}
	r.serving.Wait()
	return err
}
