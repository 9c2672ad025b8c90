package ingestreceiver

import (
	"context"
	"fmt"
	"io"
	"math"
	"net/http"
	"slices"
	"strings"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/config/confighttp"
	"go.opentelemetry.io/collector/config/configoptional"
	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/memlease"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/requestbody"
)

func (r *ingestReceiver) startHTTP(ctx context.Context, host component.Host, config confighttp.ServerConfig) error {
	// confighttp would inflate before the credential is checked, and refuse with bodies of its own.
	config.CompressionAlgorithms = []string{}
	config.MaxRequestBodySize = math.MaxInt64
	config.ReadTimeout = 0
	if cors := config.CORS.Get(); cors != nil && len(cors.AllowedOrigins) > 0 {
		widened := *cors
		widened.AllowedHeaders = slices.Concat(cors.AllowedHeaders,
			[]string{"Authorization", "Content-Type", "Content-Encoding", tenancy.ProjectHeader})
		widened.ExposedHeaders = slices.Concat(cors.ExposedHeaders, []string{"Retry-After", hintHeader})
		config.CORS = configoptional.Some(widened)
	}
	server, err := config.ToServer(ctx, host.GetExtensions(), r.settings.TelemetrySettings, http.HandlerFunc(r.serveHTTP))
	if err != nil {
		return err
	}
	listener, err := config.ToListener(ctx)
	if err != nil {
		return err
	}
	r.settings.Logger.Info("Listening for OTLP/HTTP", zap.Stringer("endpoint", listener.Addr()))
	r.httpServer = server
	r.serve(host, func() error { return server.Serve(listener) })
	return nil
}

func (r *ingestReceiver) serveHTTP(w http.ResponseWriter, req *http.Request) {
	// These calls fail only behind a middleware that hides the connection; the request is served all the same.
	control := http.NewResponseController(w)
	_ = control.SetReadDeadline(time.Now().Add(r.config.Limits.BodyTimeout))

	request := &export{
		format: parseFormat(req.Header.Get("Content-Type")), projectHeader: req.Header.Get(tenancy.ProjectHeader), report: r.httpReport,
	}
	found, refused := r.admit(req, request)
	if refused != nil {
		// Otherwise net/http reads the body before it sends the reply, to keep the connection.
		w.Header().Set("Connection", "close")
		writeRefusal(w, request.format, refused)
		return
	}
	var done *receipt
	if refused = r.prepareRead(req, request); refused == nil {
		done, refused = r.handle(req.Context(), request)
	}
	if refused == nil {
		writeReceipt(w, request.format, found, done)
		return
	}

	// Many clients read no reply until they have sent everything, and would see only a broken connection.
	_ = control.EnableFullDuplex()
	writeRefusal(w, request.format, refused)
	_ = control.Flush()
	if _, err := io.CopyN(io.Discard, req.Body, 2*int64(r.config.Limits.MaxRequestBytes)); err != io.EOF && req.ProtoMajor == 1 { //nolint:errorlint // Only a bare EOF is a clean end.
		// What is left of the body must not be read as the next request.
		panic(http.ErrAbortHandler)
	}
}

// admit checks the path, the method and the credential, without touching the body.
func (r *ingestReceiver) admit(req *http.Request, request *export) (route, *refusal) {
	found, ok := parseRoute(req.URL.Path)
	switch {
	case !ok:
		return found, &refusal{cause: causeNotFound, message: "unknown path; " + routeList}
	case req.Method != http.MethodPost:
		return found, &refusal{cause: causeWrongMethod, message: "wrong method; " + routeList}
	}
	secret := bearerSecret(req.Header.Get("Authorization"))
	if _, password, isBasic := req.BasicAuth(); isBasic && found.takesBasic {
		secret = strings.TrimSpace(password)
	}
	caller, refused := r.identify(secret)
	if refused == nil && !found.admits(caller) {
		refused = unauthorized
	}
	if refused != nil {
		return found, r.count(req.Context(), caller, refused)
	}
	request.caller, request.signal, request.anySignal = caller, found.signal, found.anySignal
	return found, nil
}

func (r *ingestReceiver) prepareRead(req *http.Request, request *export) *refusal {
	if request.format == formatUnknown {
		return r.count(req.Context(), request.caller, unknownType(req.Header.Get("Content-Type")))
	}
	encodingName := strings.Join(req.Header.Values("Content-Encoding"), ", ")
	encoding, ok := requestbody.ParseEncoding(encodingName)
	if !ok {
		return r.count(req.Context(), request.caller, unknownEncoding(encodingName))
	}
	limit := r.config.Limits.MaxRequestBytes
	request.read = func(lease *memlease.Lease) (*requestbody.Buffer, error) {
		if req.ContentLength > int64(limit) {
			return nil, requestbody.ErrTooLarge
		}
		source := io.Reader(req.Body)
		if req.ContentLength == 0 && request.format != formatProtobuf && req.Header.Get("X-Test-Connection") != "" {
			// OpenRouter tries a destination with this header before it saves it.
			source = strings.NewReader("{}")
		}
		sent, err := requestbody.Receive(source, int(max(req.ContentLength, 0)), limit, lease)
		if err != nil {
			return nil, fmt.Errorf("reading the body: %w", err)
		}
		return requestbody.Inflate(sent, encoding, limit)
	}
	return nil
}
