package watch

// Allowance is how many alerts of one severity a budget or rule sends in an hour of the clock.
// The rest are only recorded, and a few summaries say so.
const Allowance = 20

// SummaryStep is the power of ten that a number of withheld alerts has reached. One summary is sent for each.
func SummaryStep(withheld int) (step int) {
	for next := 1; next <= withheld; next *= 10 {
		step = next
	}
	return step
}
