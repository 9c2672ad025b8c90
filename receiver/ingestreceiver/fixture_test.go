package ingestreceiver

import (
	"context"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/consumer/consumertest"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/processor/processortest"
	"go.opentelemetry.io/collector/receiver"
	"go.opentelemetry.io/collector/receiver/receivertest"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/processor/routingprocessor"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/memlease"
)

// The secrets that the directory knows.
const (
	projectKey      = "project-key"
	organizationKey = "organization-key"
	sourceSecret    = "source-secret"
	droppingSecret  = "dropping-secret"
	unreadable      = "unreadable"
	sourcePath      = "/api/ingest/otel/feed"
)

type directory struct {
	component.StartFunc
	component.ShutdownFunc

	mutex       sync.Mutex
	activations int
	seen        tenancy.Tally
}

func (*directory) Identify(secret string) (*tenancy.Caller, error) {
	caller := &tenancy.Caller{OrganizationID: "org", CredentialID: secret, Projects: map[string]*tenancy.Project{"app": {ID: "1", Slug: "app"}}}
	switch secret {
	case organizationKey:
	case projectKey, "second-key", "third-key", "fourth-key":
		caller.DefaultSlug = "app"
	case sourceSecret:
		caller.Source = &tenancy.Source{ID: "feed", Type: "claude_code", ProjectID: "2"}
	case unreadable:
		return nil, tenancy.ErrUnavailable
	case droppingSecret:
		caller.Source = &tenancy.Source{ID: "feed", ProjectID: "2", DropContent: true}
	default:
		return nil, tenancy.ErrUnauthorized
	}
	return caller, nil
}

func (d *directory) Activate(context.Context, *tenancy.Caller) error {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	d.activations++
	return nil
}

func (d *directory) Observe(_ *tenancy.Caller, stored int, rejections []tenancy.Rejection) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	d.seen.Accepted += stored
	d.seen.Rejections = append(d.seen.Rejections, rejections...)
}

func (d *directory) GetExtensions() map[component.ID]component.Component {
	return map[component.ID]component.Component{component.MustNewID("registry"): d}
}

// fixture is a receiver on real listeners, in front of the real routing processor.
type fixture struct {
	*directory
	sink                     consumertest.TracesSink
	httpAddress, grpcAddress string
	client                   *http.Client
	memory                   *memlease.Pool
}

func loadConfig(settings ...map[string]any) (*Config, error) {
	merged := confmap.New()
	for _, more := range settings {
		if err := merged.Merge(confmap.NewFromStringMap(more)); err != nil {
			return nil, err
		}
	}
	config := createDefaultConfig().(*Config)
	if err := merged.Unmarshal(config); err != nil {
		return nil, err
	}
	return config, confmap.Validate(config)
}

// start runs a receiver. before, if not nil, is the rest of the pipeline: its error fails the request.
// more puts it in pipelines of other signals.
func start(t *testing.T, settings map[string]any, before func() error, more ...func(receiver.Settings, *Config) component.Component) *fixture {
	t.Helper()
	config, err := loadConfig(map[string]any{"protocols::http::endpoint": "127.0.0.1:0", "protocols::grpc::endpoint": "127.0.0.1:0"}, settings)
	require.NoError(t, err)
	f := &fixture{directory: new(directory), client: &http.Client{Transport: new(http.Transport)}}
	last, err := consumer.NewTraces(func(ctx context.Context, traces ptrace.Traces) error {
		if before != nil {
			if err := before(); err != nil {
				return err
			}
		}
		return f.sink.ConsumeTraces(ctx, traces)
	})
	require.NoError(t, err)
	routingFactory := routingprocessor.NewFactory()
	routing, err := routingFactory.CreateTraces(t.Context(), processortest.NewNopSettings(routingFactory.Type()), routingFactory.CreateDefaultConfig(), last)
	require.NoError(t, err)

	core, logs := observer.New(zap.InfoLevel)
	set := receivertest.NewNopSettings(NewFactory().Type())
	set.Logger = zap.New(core)
	made, err := NewFactory().CreateTraces(t.Context(), set, config, routing)
	require.NoError(t, err)
	for _, create := range more {
		require.NoError(t, create(set, config).Start(t.Context(), f.directory))
	}
	require.NoError(t, made.Start(t.Context(), f.directory))
	t.Cleanup(func() {
		f.client.CloseIdleConnections()
		require.NoError(t, made.Shutdown(context.Background()))
		require.NoError(t, made.Shutdown(context.Background()))
	})
	address := func(protocol string) string {
		return logs.FilterMessageSnippet(protocol).All()[0].ContextMap()["endpoint"].(string)
	}
	f.memory = made.(*ingestReceiver).memory
	f.httpAddress, f.grpcAddress = address("OTLP/HTTP"), address("OTLP/gRPC")
	return f
}

type reply struct {
	status int
	header http.Header
	body   string
}

// do sends JSON with the project key, unless the header pairs say otherwise. An empty value removes a header.
func (f *fixture) do(t *testing.T, method, path string, body io.Reader, headers ...string) reply {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, "http://"+f.httpAddress+path, body)
	require.NoError(t, err)
	headers = append([]string{"Authorization", "Bearer " + projectKey, "Content-Type", "application/json"}, headers...)
	for i := 0; i < len(headers); i += 2 {
		if request.Header.Set(headers[i], headers[i+1]); headers[i+1] == "" {
			request.Header.Del(headers[i])
		}
	}
	response, err := f.client.Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return reply{status: response.StatusCode, header: response.Header, body: string(answer)}
}

func (f *fixture) post(t *testing.T, path, body string, headers ...string) reply {
	t.Helper()
	if strings.Contains(path, "feed") {
		headers = append([]string{"Authorization", "Bearer " + sourceSecret}, headers...)
	}
	return f.do(t, http.MethodPost, path, strings.NewReader(body), headers...)
}

const (
	goodSpan    = `{"traceId":"0123456789abcdef0123456789abcdef","spanId":"0123456789abcdef"}`
	spanSansIDs = `{"name":"no ids"}`
)

func batch(spans ...string) string {
	return `{"resourceSpans":[{"scopeSpans":[{"spans":[` + strings.Join(spans, ",") + `]}]}]}`
}

func TestShutdownWithoutStart(t *testing.T) {
	made, err := NewFactory().CreateTraces(t.Context(), receivertest.NewNopSettings(NewFactory().Type()), createDefaultConfig(), consumertest.NewNop())
	require.NoError(t, err)
	require.NoError(t, made.Shutdown(t.Context()))
	require.ErrorContains(t, made.Start(t.Context(), componenttest.NewNopHost()), "registry")
}
