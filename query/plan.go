package query

import (
	"context"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query/internal/match"
	"github.com/strix-index/strix/query/internal/pipeline"
)

// A Plan says how [Search] finds its lines.
type Plan struct {
	// Scan is set if all of the stored text is read. Otherwise only the lines of
	// the candidates are.
	Scan bool
	// Candidates is the number of places at which the leading terms occur, or -1
	// if a line can be selected without holding any term.
	Candidates int64
	// Terms lists what was counted.
	Terms []Term
}

// A Term is a string, or a set of them, that was counted in the index.
type Term struct {
	Text  string // for display: quoted, with alternatives in parentheses
	Count int64
	Leads bool // its places are candidates
}

// Explain returns the plan that [Search] would follow.
func Explain(ctx context.Context, ix *index.Index, patterns [][]byte, options *SearchOptions) (*Plan, error) {
	s, err := newSearch(ctx, ix, patterns, options)
	if err != nil {
		return nil, err
	}
	for _, t := range s.lead.counted {
		s.plan.Terms = append(s.plan.Terms, Term{Text: spell(t.steps), Count: t.count})
	}
	for _, i := range s.lead.terms {
		s.plan.Terms[i].Leads = !s.plan.Scan
	}
	return &s.plan, nil
}

func spell(steps [][][]byte) string {
	var b strings.Builder
	for _, step := range steps {
		choices := make([]string, len(step))
		for i, choice := range step {
			quoted := strconv.Quote(string(choice))
			choices[i] = quoted[1 : len(quoted)-1]
		}
		if len(step) == 1 {
			b.WriteString(choices[0])
		} else {
			b.WriteString("(" + strings.Join(choices, "|") + ")")
		}
	}
	return `"` + b.String() + `"`
}

// A source is a set of suffixes, such that each line that meets some need holds
// the start of one.
type source struct {
	count   int64
	ranges  []index.Range
	terms   []int  // its own among the counted ones
	whole   bool   // and each of those lines meets the need
	literal []byte // that all the suffixes start with, if there is one
}

// everywhere is the source for a need that the index cannot help with.
var everywhere = source{count: math.MaxInt64}

// A lead is the source that a search draws its candidates from.
type lead struct {
	source
	condition int // that it is for
	counted   []countedTerm
}

type countedTerm struct {
	steps [][][]byte
	count int64
}

const (
	// rareEnough candidates cost less than looking for a better source.
	rareEnough = 32
	// maxBranches bounds the strings that one term is tried as.
	maxBranches = 2048
)

func (s *search) makePlan(v *index.View) error {
	s.cuts, s.lead.source = v.Cuts(), everywhere
	for i, c := range s.conditions {
		if !c.negated && s.lead.count > rareEnough {
			if found := s.sourceOf(v, c.Need); found.count < s.lead.count {
				s.lead.source, s.lead.condition = found, i
			}
		}
	}
	if s.lead.count == everywhere.count {
		s.plan = Plan{Scan: true, Candidates: -1}
		return s.ctx.Err()
	}
	perByte := 0.2
	if s.lead.literal == nil {
		perByte = 1 + min(2, float64(len(s.lead.terms))/5000) // a large DFA misses the cache
	}
	s.plan.Candidates = s.lead.count
	s.plan.Scan = prefersScan(costsOf(s.ix), s.lead.count, s.scope.Hi-s.scope.Lo, perByte)
	return s.ctx.Err()
}

func (s *search) sourceOf(v *index.View, need match.Need) source {
	switch {
	case need.Literal() != nil:
		return s.count(need, v.Find(need.Literal()), true)
	case need.Steps != nil:
		ranges, whole := v.FindVariants(need.Steps, maxBranches)
		return s.count(need, ranges, whole)
	case need.Any && len(need.Parts) != 1:
		return s.union(v, need.Parts)
	}
	best := everywhere
	for _, part := range need.Parts {
		if found := s.sourceOf(v, part); found.count < best.count {
			best = found
		}
		if best.count <= rareEnough {
			break
		}
	}
	return best
}

func (s *search) count(need match.Need, ranges []index.Range, whole bool) source {
	found := source{ranges: ranges, terms: []int{len(s.lead.counted)}, whole: whole, literal: need.Literal()}
	for _, r := range ranges {
		found.count += r.Len()
	}
	s.lead.counted = append(s.lead.counted, countedTerm{need.Steps, found.count})
	return found
}

// union looks plain strings up in batches and on all cores, which is quicker.
func (s *search) union(v *index.View, parts []match.Need) source {
	var literals [][]byte
	for _, part := range parts {
		if literal := part.Literal(); literal != nil {
			literals = append(literals, literal)
		}
	}
	type batch struct {
		size   int
		ranges []index.Range
	}
	var found [][]index.Range // for each literal
	segments := s.ix.NumSegments()
	if pipeline.Run(s.ctx, slices.Chunk(literals, 256), func(b *batch, job [][]byte) error {
		return s.ix.View(func(v *index.View) error {
			*b = batch{len(job), v.Find(job...)}
			return nil
		})
	}, func(b *batch) error {
		for i := range b.size {
			found = append(found, slices.Clone(slices.DeleteFunc(b.ranges[i*segments:][:segments], isEmpty)))
		}
		return nil
	}) != nil {
		return everywhere // a scan needs no suffix array, and reports what it meets itself
	}
	all := source{whole: true}
	for _, part := range parts {
		var one source
		if part.Literal() != nil {
			one, found = s.count(part, found[0], true), found[1:]
		} else if one = s.sourceOf(v, part); one.count == everywhere.count || s.ctx.Err() != nil {
			return everywhere
		}
		all.count, all.whole = all.count+one.count, all.whole && one.whole
		all.terms = append(all.terms, one.terms...)
		all.ranges = append(all.ranges, slices.DeleteFunc(one.ranges, isEmpty)...)
	}
	return all
}

func isEmpty(r index.Range) bool { return r.Len() == 0 }
