package forward

import (
	"sync"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/pmetric"

	"github.com/spanledger/spanledger/internal/genai"
	"github.com/spanledger/spanledger/internal/genai/strict"
)

// safeKeys lacks the operator's own precedence lists, which are the governance processor's.
var safeKeys = sync.OnceValue(func() strict.Keys { return strict.NewKeys(genai.NewIndex(genai.Precedence{})) })

// Metrics readies metrics in place.
func (s *Sender) Metrics(metrics pmetric.Metrics) {
	var filter *strict.Filter
	if rule := s.Caller.Strictest(); rule != nil {
		filter = &strict.Filter{Keys: safeKeys(), Allowed: rule.AllowedKeys, Organization: s.Caller.OrganizationID}
	}
	metrics.ResourceMetrics().RemoveIf(func(resource pmetric.ResourceMetrics) bool {
		owner, found := s.stamp(resource.Resource().Attributes())
		owner.filter = filter
		owner.dropKnownContent(resource.Resource().Attributes())
		if filter != nil {
			filter.StampedResource(resource.Resource())
			resource.SetSchemaUrl(strict.SchemaURL(resource.SchemaUrl()))
		}
		unowned := func(attributes pcommon.Map) bool {
			if found && owner.owns(attributes) {
				return false
			}
			s.Discard(NoTenant, 1)
			return true
		}
		resource.ScopeMetrics().RemoveIf(func(scope pmetric.ScopeMetrics) bool {
			owner.clean(scope.Scope().Attributes())
			if filter != nil {
				filter.Scope(scope.Scope(), resource.Resource())
				scope.SetSchemaUrl(strict.SchemaURL(scope.SchemaUrl()))
			}
			scope.Metrics().RemoveIf(func(metric pmetric.Metric) bool {
				owner.clean(metric.Metadata())
				if filter != nil {
					filter.Metric(metric)
				}
				return owner.readyMetric(metric, unowned) == 0
			})
			return scope.Metrics().Len() == 0
		})
		return resource.ScopeMetrics().Len() == 0
	})
}

func (t tenant) clean(attributes pcommon.Map) {
	removeStamps(attributes)
	t.dropKnownContent(attributes)
	if t.filter != nil {
		t.filter.Attributes(attributes)
	}
}

func (t tenant) dropKnownContent(attributes pcommon.Map) {
	if t.filter != nil {
		genai.RemovePossibleContent(attributes, t.filter.Allowed)
	} else if t.dropContent {
		genai.RemovePossibleContent(attributes, nil)
	}
}

// readyMetric gives the number of points that are left.
func (t tenant) readyMetric(metric pmetric.Metric, unowned func(pcommon.Map) bool) int {
	switch metric.Type() {
	case pmetric.MetricTypeGauge:
		return readyPoints(t, metric.Gauge().DataPoints(), unowned)
	case pmetric.MetricTypeSum:
		return readyPoints(t, metric.Sum().DataPoints(), unowned)
	case pmetric.MetricTypeHistogram:
		return readyPoints(t, metric.Histogram().DataPoints(), unowned)
	case pmetric.MetricTypeExponentialHistogram:
		return readyPoints(t, metric.ExponentialHistogram().DataPoints(), unowned)
	case pmetric.MetricTypeSummary:
		return readyPoints(t, metric.Summary().DataPoints(), unowned)
	default:
		return 0
	}
}

type point interface{ Attributes() pcommon.Map }

type pointSlice[P point] interface {
	RemoveIf(func(P) bool)
	Len() int
}

func readyPoints[P point](owner tenant, points pointSlice[P], unowned func(pcommon.Map) bool) int {
	points.RemoveIf(func(p P) bool {
		if unowned(p.Attributes()) {
			return true
		}
		owner.clean(p.Attributes())
		if sampled, ok := point(p).(interface{ Exemplars() pmetric.ExemplarSlice }); ok {
			for _, exemplar := range sampled.Exemplars().All() {
				if removeStamps(exemplar.FilteredAttributes()); owner.dropContent {
					exemplar.FilteredAttributes().Clear()
				}
			}
		}
		return false
	})
	return points.Len()
}
