package forward

import (
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/pmetric"

	"github.com/spanledger/spanledger/internal/genai"
)

// Metrics readies metrics in place.
func (s *Sender) Metrics(metrics pmetric.Metrics) {
	metrics.ResourceMetrics().RemoveIf(func(resource pmetric.ResourceMetrics) bool {
		owner, found := s.stamp(resource.Resource().Attributes())
		if owner.dropContent {
			genai.RemovePossibleContent(resource.Resource().Attributes())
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
			scope.Metrics().RemoveIf(func(metric pmetric.Metric) bool {
				owner.clean(metric.Metadata())
				return owner.readyMetric(metric, unowned) == 0
			})
			return scope.Metrics().Len() == 0
		})
		return resource.ScopeMetrics().Len() == 0
	})
}

func (t tenant) clean(attributes pcommon.Map) {
	removeStamps(attributes)
	if t.dropContent {
		genai.RemovePossibleContent(attributes)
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
