package watch

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Terms as people type them, in a flag or a form.

// SplitList takes commas or spaces between the items.
func SplitList(text string) []string { return strings.Fields(strings.ReplaceAll(text, ",", " ")) }

// ParsePercentages reads a list such as 50,80,100, with or without percent signs.
func ParsePercentages(text string) ([]int, error) {
	percentages := []int{}
	for _, item := range SplitList(strings.ReplaceAll(text, "%", " ")) {
		percent, err := strconv.Atoi(item)
		if err != nil {
			return nil, fmt.Errorf("%.80q is not a list of whole percentages such as 50,80,100", text)
		}
		percentages = append(percentages, percent)
	}
	return percentages, nil
}

// Percentages writes what ParsePercentages reads.
func Percentages(percentages []int) string {
	items := make([]string, len(percentages))
	for i, percent := range percentages {
		items[i] = fmt.Sprint(percent, "%")
	}
	return strings.Join(items, ", ")
}

// ParseCount reads a whole number that is not negative.
func ParseCount(text string) (uint64, error) {
	count, err := strconv.ParseUint(text, 10, 53)
	if err != nil {
		return 0, fmt.Errorf("%.80q is not a whole number", text)
	}
	return count, nil
}

// ParseFactor reads a number such as 2.5.
func ParseFactor(text string) (float64, error) {
	factor, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(factor) || math.IsInf(factor, 0) {
		return 0, fmt.Errorf("%.80q is not a number such as 2.5", text)
	}
	return factor, nil
}
