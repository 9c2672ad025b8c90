package summary

import "slices"

// Terms is what an event adds to Arrays in the organization's totals.
func Terms() []string { return countedTerms }

// Term is what an event adds to one of Arrays in the organization's totals.
func Term(array string) string { return "(" + countedTerms[slices.Index(Arrays, array)] + ")" }
