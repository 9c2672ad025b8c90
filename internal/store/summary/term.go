package summary

import "slices"

// Term is what an event adds to one of Arrays in the organization's totals.
func Term(array string) string { return "(" + countedTerms[slices.Index(Arrays, array)] + ")" }
