package storeextension

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/extension/extensioncapabilities"
	"go.uber.org/zap"
)

var _ extensioncapabilities.ConfigSnapshotWatcher = (*storeExtension)(nil)

// NotifyConfigSnapshot refuses a pipeline that would let the audit_trail receiver's cursor pass events that are then lost.
// The store keeps that cursor, and the check is here because only an extension is shown the whole config.
func (e *storeExtension) NotifyConfigSnapshot(_ context.Context, snapshot extensioncapabilities.ConfigSnapshot) error {
	config := snapshot.Effective()
	if config == nil {
		return nil
	}
	warnings, err := checkFeeds(config)
	for _, warning := range warnings {
		e.telemetry.Logger.Warn("Events of the audit trail can be lost after the cursor has passed them", zap.String("cause", warning))
	}
	return err
}

type pipeline struct {
	Receivers  []string `mapstructure:"receivers"`
	Processors []string `mapstructure:"processors"`
	Exporters  []string `mapstructure:"exporters"`
}

func checkFeeds(config *confmap.Conf) (warnings []string, err error) {
	var pipelines map[string]pipeline
	section, err := config.Sub("service::pipelines")
	if err == nil {
		err = section.Unmarshal(&pipelines, confmap.WithIgnoreUnused())
	}
	if err != nil {
		return nil, err
	}
	// fed grows by the exporters of each pipeline that the trail reaches, as one may be a connector to another.
	var fed []string
	for grown := true; grown; {
		grown = false
		for name, p := range pipelines {
			if !slices.ContainsFunc(p.Receivers, func(id string) bool { return isOfType(id, "audit_trail") || slices.Contains(fed, id) }) {
				continue
			}
			if slices.ContainsFunc(p.Processors, func(id string) bool { return isOfType(id, "batch") }) {
				return nil, fmt.Errorf("service::pipelines::%s: the batch processor answers audit_trail before its events are sent, so they could be lost: remove it", name)
			}
			delete(pipelines, name)
			fed, grown = append(fed, p.Exporters...), true
		}
	}
	slices.Sort(fed)
	for _, id := range slices.Compact(fed) {
		warning, err := checkFeedExporter(config, id)
		if err != nil {
			return nil, err
		}
		if warning != "" {
			warnings = append(warnings, warning)
		}
	}
	return warnings, nil
}

// checkFeedExporter reads the effective config, which has every default, and nil for a section that is turned off.
func checkFeedExporter(config *confmap.Conf, id string) (warning string, err error) {
	path := "exporters::" + id
	get := func(key string) any { return config.Get(path + "::" + key) }
	switch {
	case get("sending_queue::storage") != nil:
		return path + "::sending_queue::storage: a queue on disk drops what the destination refuses, and the trail needs none: set sending_queue::enabled to false", nil
	case get("sending_queue::wait_for_result") == false && get("sending_queue::enabled") != false:
		return "", fmt.Errorf("%s::sending_queue: the queue answers audit_trail before its events are sent, so they could be lost: set enabled to false, or wait_for_result to true", path)
	case isOfType(id, "file") && get("rotation") == nil && get("append") != true:
		return "", fmt.Errorf("%s: the file is emptied at each start, and audit_trail does not send its events again: set rotation", path)
	case isOfType(id, "file") && get("rotation") == nil:
		return path + ": without rotation, a crash loses what the exporter holds in memory: set rotation in place of append", nil
	case isOfType(id, "kafka") && fmt.Sprint(get("producer::required_acks")) == "0":
		return "", fmt.Errorf("%s::producer::required_acks: with 0, no broker confirms the events of audit_trail: set -1", path)
	}
	return "", nil
}

func isOfType(id, componentType string) bool {
	return id == componentType || strings.HasPrefix(id, componentType+"/")
}
