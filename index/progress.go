package index

// Progress says how far a long operation has come.
type Progress struct {
	Phase string
	// Done is the share of the work that is behind, from 0 to 1. It is negative
	// if the size of the input is unknown.
	Done float64
}

// A meter turns parts of the work into Progress.
type meter struct {
	report      func(Progress)
	done, total float64 // in bytes of input; the total is negative if unknown
}

func (m *meter) at(phase string, done float64) {
	if m.report == nil {
		return
	}
	if m.total < 0 {
		m.report(Progress{phase, -1})
	} else {
		m.report(Progress{phase, min(1, done/max(m.total, 1))})
	}
}

// take sets aside the next part of the work, and returns the function that
// reports what share of that part is done.
func (m *meter) take(size float64) func(phase string, share float64) {
	start := m.done
	m.done += size
	return func(phase string, share float64) { m.at(phase, start+share*size) }
}
