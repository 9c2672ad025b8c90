package storeextension

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/confmap"
)

// The end-to-end tests have the real exporters' defaults. These are the cases that the built collector cannot show, or only warns of.
func TestFeedCheck(t *testing.T) {
	const exporters = `exporters: {
		queued: {sending_queue: {wait_for_result: false}}, direct: {sending_queue: null}, disk: {sending_queue: {storage: file_storage, wait_for_result: false}},
		file: {append: true, rotation: null}, kafka: {producer: {required_acks: 0}}}`
	for pipelines, want := range map[string]string{
		`logs: {receivers: [audit_trail], exporters: [direct]}, logs/other: {receivers: [otlp], processors: [batch], exporters: [queued]}`: "[] <nil>",
		`logs: {receivers: [audit_trail/a], processors: [batch/b], exporters: [direct]}`:                                                   "the batch processor",
		`logs: {receivers: [audit_trail], exporters: [forward]}, logs/next: {receivers: [forward], exporters: [queued]}`:                   "[] exporters::queued::sending_queue",
		`logs: {receivers: [audit_trail], exporters: [disk]}`:                                                                              "[exporters::disk::sending_queue::storage",
		`logs: {receivers: [audit_trail], exporters: [file]}`:                                                                              "[exporters::file: without rotation",
		`logs: {receivers: [audit_trail], exporters: [kafka]}`:                                                                             "[] exporters::kafka::producer::required_acks",
	} {
		retrieved, err := confmap.NewRetrievedFromYAML([]byte("{" + exporters + ", service: {pipelines: {" + pipelines + "}}}"))
		require.NoError(t, err)
		config, err := retrieved.AsConf()
		require.NoError(t, err)
		assert.Contains(t, fmt.Sprint(checkFeeds(config)), want, pipelines)
	}
}
