package format

import "slices"

// A Variant is one string that a segment holds, and the ranks that start with it.
type Variant struct {
	Range
	Text []byte
}

// FindVariants finds the strings that are made of one choice from each step, by
// branching over rank ranges. No choice may be empty.
//
// Where it would have to try more than limit strings at one step, it stops and
// returns false. The variants then cover a run of the steps, so that every full
// match contains one of them; if it could not take even one step, there is one
// variant, with no text and every rank.
func (s *Segment) FindVariants(steps [][][]byte, limit int) (variants []Variant, whole bool) {
	variants = []Variant{{Range: Range{0, s.length}}}
	left := s.suffixes.growsLeft()
	for i := range steps {
		step := steps[i]
		if left {
			step = steps[len(steps)-1-i]
		}
		if len(variants)*len(step) > limit {
			for j, v := range variants {
				variants[j].Range = s.suffixes.narrow(v.Range, v.Text, 0, false)
			}
			return variants, false
		}
		var next []Variant
		for _, v := range variants {
			for _, choice := range step {
				text := slices.Concat(v.Text, choice)
				if left {
					text = slices.Concat(choice, v.Text)
				}
				if r := s.suffixes.narrow(v.Range, text, len(choice), i < len(steps)-1); r.Len() > 0 {
					next = append(next, Variant{r, text})
				}
			}
		}
		variants = next
	}
	return variants, true
}
