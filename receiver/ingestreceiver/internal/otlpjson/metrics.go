package otlpjson

import (
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/decodelimit"
)

// maxMetricLevels is the number of objects from a resource's metrics down to an exemplar.
const maxMetricLevels = 6

// CountMetrics holds a metrics export to the limits and gives the number of its data points. It reserves
// the memory for pdata to decode plain, which is the export as one request in UTF-8.
func CountMetrics(body []byte, meter *decodelimit.Meter) (plain []byte, points int, shape Shape, err error) {
	plain = []byte(`{"resourceMetrics":[`)
	separator := ""
	shape, err = decode(body, meter, ShapeMetrics, func(d *decoder) {
		start := d.pos
		points += d.metricsPart(1)
		if d.charge(d.pos - start); d.err == nil {
			plain = append(append(plain, separator...), d.data[start:d.pos]...)
			separator = ","
		}
	})
	return append(plain, "]}"...), points, shape, err
}

func (d *decoder) metricsPart(level int) (points int) {
	if level > maxMetricLevels {
		d.fail(decodelimit.ErrTooDeep)
		return 0
	}
	for c := d.object(); d.field(&c); {
		switch string(c.key) {
		case "attributes", "metadata", "filteredAttributes", "filtered_attributes":
			d.attributes(pcommon.NewMap(), 0, 0)
		case "dataPoints", "data_points":
			for list := d.list(); d.element(&list); points++ {
				if err := d.meter.Count(1); err != nil {
					d.fail(err)
				}
				d.charge(decodelimit.ItemCost)
				d.metricsPart(level + 1)
			}
		case "scopeMetrics", "scope_metrics", "deprecatedScopeMetrics", "deprecated_scope_metrics", "metrics", "exemplars",
			"quantileValues", "quantile_values", "entityRefs", "entity_refs":
			for list := d.list(); d.element(&list); {
				d.charge(decodelimit.GroupCost)
				points += d.metricsPart(level + 1)
			}
		case "resource", "scope", "gauge", "sum", "histogram", "exponentialHistogram", "exponential_histogram", "summary":
			// A histogram's point has a sum that is a number.
			if d.peek() == '{' {
				points += d.metricsPart(level + 1)
			} else {
				d.skip()
			}
		default:
			d.skip()
		}
	}
	return points
}
