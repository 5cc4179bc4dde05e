package query

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math"
	"sync"
	"sync/atomic"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query/internal/pipeline"
)

// LocateOptions says what counts as a hit. The zero value means exact matches,
// on both strands if the index holds nucleotides.
type LocateOptions struct {
	// IgnoreCase applies Unicode simple folding to text or, with Mismatches, that of
	// ASCII. Sequences always ignore case.
	IgnoreCase  bool
	ForwardOnly bool
	// Degenerate reads IUPAC codes in a pattern. They stand for definite letters
	// only, so an N in a genome matches none.
	Degenerate bool
	// Circular lets a hit go on at the start of its document, once.
	Circular   bool
	Mismatches int   // the substitutions allowed
	MaxHits    int64 // keeps the first so many of each pattern; 0 for all

	// Only hits that start from From up to To count. A zero To is the end.
	From, To Place

	Text bool // set Hit.Text and Hit.Mismatches
}

// A Hit is one occurrence of a pattern.
type Hit struct {
	Pattern int    // its index among the patterns
	Place          // of its first byte on the forward strand
	Name    string // of the document
	Reverse bool   // it lies on the reverse strand
	// Text is what was matched, if asked for, and is valid until the next hit is
	// yielded. Sequences come in upper case, in the pattern's orientation.
	Text       []byte
	Mismatches int
}

// Locate yields every occurrence of each pattern, overlaps included: by pattern,
// then by place, and the forward strand first.
func Locate(ctx context.Context, ix *index.Index, patterns [][]byte, options *LocateOptions) iter.Seq2[Hit, error] {
	return pipeline.Stream(func(push func(Hit) error) error {
		l, err := newLocator(ctx, ix, patterns, options)
		if err != nil {
			return err
		}
		l.push = push
		return l.run()
	})
}

// Count returns the number of hits that [Locate] would yield for each pattern.
// Exact matches are counted without being visited.
func Count(ctx context.Context, ix *index.Index, patterns [][]byte, options *LocateOptions) ([]int64, error) {
	l, err := newLocator(ctx, ix, patterns, options)
	if err != nil {
		return nil, err
	}
	l.counts = make([]int64, len(patterns))
	if err := l.run(); err != nil {
		return nil, err
	}
	return l.counts, nil
}

// A locator is one call of Locate or Count. It orders the hits of a pattern by
// their key: twice the address, plus one on the reverse strand.
type locator struct {
	LocateOptions
	ctx      context.Context
	ix       *index.Index
	patterns [][]byte
	scope    pipeline.Span
	cuts     []int64
	classes  *classes

	push   func(Hit) error // one of these two is nil
	counts []int64

	// memo holds the keys of patterns that were costly and have few: reads of only
	// N or A come by the thousand.
	memo     sync.Map
	memoSize atomic.Int64
}

func newLocator(ctx context.Context, ix *index.Index, patterns [][]byte, options *LocateOptions) (l *locator, err error) {
	l = &locator{LocateOptions: *cmp.Or(options, &LocateOptions{}), ctx: ctx, ix: ix, patterns: patterns}
	if l.Mismatches < 0 || l.MaxHits < 0 {
		return nil, errors.New("a number of mismatches or hits cannot be negative")
	}
	l.MaxHits = min(cmp.Or(l.MaxHits, math.MaxInt64), math.MaxInt64/4)
	l.IgnoreCase = l.IgnoreCase && ix.Alphabet() == index.Text
	l.ForwardOnly = l.ForwardOnly || ix.Alphabet() != index.Nucleotide
	switch {
	case l.Degenerate && ix.Alphabet() == index.Text:
		return nil, refuse(ErrKind, "IUPAC codes apply to sequences, and this index holds text")
	case l.Degenerate && ix.Alphabet() == index.Protein:
		l.classes = proteinCodes()
	case l.Degenerate:
		l.classes = nucleotideCodes()
	case l.IgnoreCase && l.Mismatches > 0:
		l.classes = asciiCases()
	}
	for _, pattern := range patterns {
		if err := l.check(pattern); err != nil {
			return nil, err
		}
	}
	if l.scope, err = scopeOf(ix, l.From, l.To); err != nil {
		return nil, err
	}
	return l, ix.View(func(v *index.View) error {
		l.cuts = v.Cuts()
		return nil
	})
}

func (l *locator) check(pattern []byte) error {
	if len(pattern) == 0 {
		return index.ErrEmptyPattern
	}
	if l.ix.Alphabet() != index.Text {
		for _, c := range l.ix.Alphabet().Fold(pattern) {
			if !isSequenceLetter(c) {
				return refuse(ErrPattern, "the pattern %.60q holds %q, which no sequence does", pattern, c)
			}
			if l.Degenerate && l.classes.members[c] == "" {
				return refuse(ErrPattern, "the pattern %.60q holds %q, which is no IUPAC %v code", pattern, c, l.ix.Alphabet())
			}
		}
	}
	return checkLength(pattern)
}

// A locateBatch is the answers for consecutive patterns.
type locateBatch struct {
	hitList
	targets []target
	ends    []int // of each target's hits; -1 if it was left for all cores to work on
}

// run answers cheap patterns in batches, a batch on each core, and each costly
// pattern on all cores when its turn comes.
func (l *locator) run() error {
	batches := pipeline.Spans(0, int64(len(l.patterns)), int64(max(1, 128/min(l.ix.NumSegments()+1, 8))))
	return pipeline.Run(l.ctx, batches, func(b *locateBatch, job pipeline.Span) error {
		b.reset()
		b.ends = b.ends[:0]
		return l.ix.View(func(v *index.View) error {
			b.targets = l.aim(v, b.targets[:0], int(job.Lo), int(job.Hi))
			for i := 0; i < len(b.targets) && l.ctx.Err() == nil; i++ {
				end := -1
				if l.answerCheaply(v, &b.hitList, &b.targets[i]) {
					end = len(b.hits)
				}
				b.ends = append(b.ends, end)
			}
			return nil
		})
	}, func(b *locateBatch) (err error) {
		done := 0
		for i := 0; i < len(b.ends) && err == nil; i++ {
			if b.ends[i] < 0 {
				err = l.answerOnAllCores(&b.targets[i])
			} else {
				err, done = l.deliver(b.hits[done:b.ends[i]]), b.ends[i]
			}
		}
		return err
	})
}

func (l *locator) deliver(hits []Hit) error {
	for i := range hits {
		if err := l.push(hits[i]); err != nil {
			return err
		}
	}
	return nil
}

// cheapTime and cheapHits bound the nanoseconds that one core spends on a lone
// pattern, and the hits of a batch. Tests shrink them.
var (
	cheapTime       = 5e5
	cheapHits int64 = 1 << 14
)

// answerCheaply answers a target if that takes little time and memory.
func (l *locator) answerCheaply(v *index.View, list *hitList, t *target) bool {
	if l.counts != nil && t.certain() && l.scope.Hi-l.scope.Lo == l.ix.Len() {
		keys := l.appendJunctions(v, list, nil, t)
		l.counts[t.pattern] = min(l.MaxHits, t.candidates+int64(len(l.trim(keys))))
		return true
	}
	keys, known := l.recall(t)
	if !known {
		cost := float64(t.candidates) * costsOf(l.ix).position
		if t.scan || cost > cheapTime*float64(min(len(l.patterns), 100)) || min(t.candidates, l.MaxHits)+int64(len(list.hits)) > cheapHits && t.certain() {
			return false
		}
		list.keys = l.appendJunctions(v, list, l.appendSeeks(v, list, list.keys[:0], t.seeks), t)
		keys = l.trim(list.keys)
		l.remember(t, keys)
	}
	if l.counts != nil {
		l.counts[t.pattern] = int64(len(keys))
		return true
	}
	if int64(len(keys)+len(list.hits)) > cheapHits || len(list.text) > 16<<20 {
		return false
	}
	l.render(v, list, t, keys)
	return true
}

const (
	worthRemembering = 1 << 13 // candidates
	memoLimit        = 32 << 20
)

func (l *locator) recall(t *target) ([]int64, bool) {
	if t.candidates < worthRemembering {
		return nil, false
	}
	found, _ := l.memo.Load(string(l.patterns[t.pattern]))
	keys, ok := found.([]int64)
	return keys, ok
}

func (l *locator) remember(t *target, keys []int64) {
	pattern := l.patterns[t.pattern]
	if t.candidates >= worthRemembering && len(keys) <= 1024 && l.memoSize.Add(int64(8*len(keys)+len(pattern)+128)) < memoLimit {
		l.memo.Store(string(pattern), append([]int64{}, keys...))
	}
}

func (l *locator) answerOnAllCores(t *target) error {
	keys, known := l.recall(t)
	if !known && t.scan {
		return l.scan(t)
	}
	if !known {
		var err error
		if keys, err = l.lookUp(t); err != nil {
			return err
		}
		l.remember(t, keys)
	}
	if l.counts != nil {
		l.counts[t.pattern] = int64(len(keys))
		return nil
	}
	size := max(1, min(1<<12, 1<<20/int64(len(l.patterns[t.pattern]))))
	return pipeline.Run(l.ctx, pipeline.Spans(0, int64(len(keys)), size), func(list *hitList, job pipeline.Span) error {
		list.reset()
		return l.ix.View(func(v *index.View) error {
			l.render(v, list, t, keys[job.Lo:job.Hi])
			return nil
		})
	}, func(list *hitList) error { return l.deliver(list.hits) })
}

// lookUp returns the keys of a target's hits.
func (l *locator) lookUp(t *target) (keys []int64, err error) {
	if err := pipeline.Run(l.ctx, shares(l.ix, t.seeks), func(list *hitList, job []seek) error {
		return l.ix.View(func(v *index.View) error {
			list.keys = l.appendSeeks(v, list, list.keys[:0], job)
			return nil
		})
	}, func(list *hitList) error {
		keys = append(keys, list.keys...)
		return nil
	}); err != nil {
		return nil, err
	}
	err = l.ix.View(func(v *index.View) error {
		keys = l.appendJunctions(v, &hitList{}, keys, t)
		return nil
	})
	return l.trim(keys), err
}

// scan answers a target by reading the text.
func (l *locator) scan(t *target) error {
	var first []int64
	left, size := l.MaxHits, max(1, stretchSize/8)
	err := pipeline.Run(l.ctx, pipeline.Spans(l.scope.Lo, l.scope.Hi, size), func(list *hitList, job pipeline.Span) error {
		list.reset()
		return l.ix.View(func(v *index.View) error {
			list.keys = l.trim(l.appendScanned(v, list, list.keys[:0], t, job))
			if l.counts == nil && !l.Text {
				l.render(v, list, t, list.keys)
			}
			return nil
		})
	}, func(list *hitList) (err error) {
		n := min(left, int64(len(list.keys)))
		if left -= n; len(first) <= 1024 {
			first = append(first, list.keys[:n]...)
		}
		switch {
		case l.counts != nil:
			l.counts[t.pattern] += n
		case l.Text:
			err = l.deliverWithText(list, t, list.keys[:n])
		default:
			err = l.deliver(list.hits[:n])
		}
		if err == nil && left == 0 {
			return errEnough
		}
		return err
	})
	if err != nil && err != errEnough {
		return err
	}
	l.remember(t, first)
	return nil
}

var errEnough = errors.New("enough hits")

// deliverWithText renders a few hits at a time: in a run of one letter, the texts
// of a stretch's hits would come to its length times the pattern's.
func (l *locator) deliverWithText(list *hitList, t *target, keys []int64) error {
	for part := range pipeline.Spans(0, int64(len(keys)), max(1, 1<<18/int64(len(l.patterns[t.pattern])))) {
		list.reset()
		if err := l.ix.View(func(v *index.View) error {
			l.render(v, list, t, keys[part.Lo:part.Hi])
			return nil
		}); err != nil {
			return err
		}
		if err := l.deliver(list.hits); err != nil {
			return err
		}
	}
	return nil
}
