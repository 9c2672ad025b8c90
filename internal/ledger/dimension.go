package ledger

import (
	"slices"
	"strings"
)

// Dimension is what totals are grouped by, or what a Match compares.
type Dimension string

// The dimensions. Filter.ValueOf says what an event's value is in each.
const (
	ByUser     Dimension = "user"
	ByModel    Dimension = "model"
	ByProject  Dimension = "project"
	BySource   Dimension = "source"
	ByDay      Dimension = "day"
	ByTeam     Dimension = "team"
	ByCustomer Dimension = "customer"
	ByService  Dimension = "service"
	ByProvider Dimension = "provider"
	ByTool     Dimension = "tool"
	ByThread   Dimension = "thread"
	ByTrace    Dimension = "trace"
	ByMonth    Dimension = "month"
)

// Dimensions lists all but those of tags.
var Dimensions = []Dimension{ByUser, ByTeam, ByCustomer, ByModel, ByProvider, ByTool, ByService, ByProject, BySource, ByThread, ByTrace, ByDay, ByMonth}

const tagPrefix = "tag:"

// ByTag is the dimension of a tag.
func ByTag(key string) Dimension { return Dimension(tagPrefix + key) }

// Tag returns the key of a dimension that ByTag made.
func (d Dimension) Tag() (key string, ok bool) { return strings.CutPrefix(string(d), tagPrefix) }

// Known reports whether d is one of Dimensions, or that of a tag.
func (d Dimension) Known() bool {
	key, isTag := d.Tag()
	return isTag && key != "" || slices.Contains(Dimensions, d)
}

// IsTime reports whether the values are days or months.
func (d Dimension) IsTime() bool { return d == ByDay || d == ByMonth }

// IsFine reports whether the values are about as many as the spans, so that no totals are kept by them.
func (d Dimension) IsFine() bool { return d == ByThread || d == ByTrace }
