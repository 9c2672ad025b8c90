// Package watch holds the terms of budgets and alert rules, and the arithmetic that judges spend by them. It does no I/O.
package watch

import (
	"fmt"
	"slices"
	"strings"
)

// Scope is the events that a budget or rule is about. It is stored as this JSON.
type Scope struct {
	// Ids outlive a change of name.
	ProjectID  string      `json:"projectId,omitempty"`
	SourceID   string      `json:"sourceId,omitempty"`
	Origin     string      `json:"origin,omitempty"`
	Conditions []Condition `json:"conditions,omitempty"`
}

// Condition is a filter of spend, spelled as its flag is.
type Condition struct {
	By    string `json:"by"`
	Value string `json:"value"`
}

// Value returns what the scope asks of a dimension, if anything.
func (s Scope) Value(by string) (string, bool) {
	switch by {
	case "project":
		return s.ProjectID, s.ProjectID != ""
	case "source":
		return s.SourceID, s.SourceID != ""
	}
	for _, condition := range s.Conditions {
		if condition.By == by {
			return condition.Value, true
		}
	}
	return "", false
}

// String is the same for scopes that differ only in the order of their conditions.
func (s Scope) String() string {
	var conditions []string
	for _, condition := range s.Conditions {
		conditions = append(conditions, fmt.Sprintf("%q=%q", condition.By, condition.Value))
	}
	slices.Sort(conditions)
	return fmt.Sprintf("%q %q %q %s", s.ProjectID, s.SourceID, s.Origin, conditions)
}

// Dimensions that a scope may be narrowed by, beside its project, source, origin and tags.
var conditionDimensions = []string{"user", "team", "customer", "model", "provider", "service", "tool", "thread", "trace"}

const (
	maxConditions = 16
	maxChannels   = 16
	maxValueBytes = 1_000
)

func (s Scope) check() error {
	if len(s.Conditions) > maxConditions {
		return fmt.Errorf("filter: give at most %d", maxConditions)
	}
	for _, condition := range s.Conditions {
		key, tagged := strings.CutPrefix(condition.By, "tag:")
		first, _ := s.Value(condition.By)
		switch {
		case !slices.Contains(conditionDimensions, condition.By) && (!tagged || key == ""):
			return fmt.Errorf("filter: cannot narrow by %.80q: use project, source, origin, %s or tag:KEY", condition.By, strings.Join(conditionDimensions, ", "))
		case condition.Value == "" || len(condition.Value) > maxValueBytes:
			return fmt.Errorf("filter: %.80s must be 1 to %d bytes", condition.By, maxValueBytes)
		case first != condition.Value:
			return fmt.Errorf("filter: %.80s is given twice, and no span has both values", condition.By)
		}
	}
	return nil
}

func checkChannels(channels []string) error {
	if len(channels) > maxChannels || slices.Contains(channels, "") {
		return fmt.Errorf("channels: give at most %d names, none of them empty", maxChannels)
	}
	return nil
}

func checkChoice[T ~string](name string, value T, choices []T) error {
	if slices.Contains(choices, value) {
		return nil
	}
	words := make([]string, len(choices))
	for i, choice := range choices {
		words[i] = string(choice)
	}
	last := len(words) - 1
	return fmt.Errorf("%s: must be %s or %s, not %.80q", name, strings.Join(words[:last], ", "), words[last], value)
}

// sortedSet makes lists that mean the same compare equal.
func sortedSet[T int | string](values []T) []T {
	return slices.Compact(slices.Sorted(slices.Values(values)))
}
