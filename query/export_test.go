package query

// Tuning forces the strategies that real data would take megabytes to reach.
type Tuning struct {
	Plan string // "scan", "visit", or "" for the planner's choice
	Tiny bool   // jobs and batches hold a few bytes or hits
}

// Apply returns the function that undoes it.
func (t Tuning) Apply() (restore func()) {
	a, b, c, d, e := prefersScan, stretchSize, visitSize, cheapTime, cheapHits
	if t.Plan != "" {
		prefersScan = func(costs, int64, int64, float64) bool { return t.Plan == "scan" }
	}
	if t.Tiny {
		stretchSize, visitSize, cheapTime, cheapHits = 64, 3, 100, 8
	}
	return func() { prefersScan, stretchSize, visitSize, cheapTime, cheapHits = a, b, c, d, e }
}
