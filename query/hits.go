package query

import (
	"bytes"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query/internal/match"
	"github.com/strix-index/strix/query/internal/pipeline"
)

// A target is one pattern, and where its hits may be.
type target struct {
	pattern    int
	motifs     []motif // one for each strand
	seeks      []seek
	candidates int64
	scan       bool // reading the text costs less than visiting the candidates
}

func (t *target) certain() bool { return t.motifs[0].certain && t.motifs[len(t.motifs)-1].certain }

// aim appends a target for each pattern from lo up to hi. It looks up all their
// seeds together, which is quicker.
func (l *locator) aim(v *index.View, targets []target, lo, hi int) []target {
	type origin struct {
		target int
		motif  *motif
		shift  int
	}
	var seeds [][]byte
	var origins []origin
	for i := lo; i < hi; i++ {
		t := target{pattern: i, motifs: l.motifsOf(l.patterns[i])}
		for j := range t.motifs {
			switch m := &t.motifs[j]; {
			case m.anyCase:
				t.aimAtCases(v, m)
			case m.mismatches >= len(m.letters):
				t.scan = true
			default:
				m.seeds(func(seed []byte, shift int) {
					seeds, origins = append(seeds, seed), append(origins, origin{len(targets), m, shift})
				})
			}
		}
		targets = append(targets, t)
	}
	ranges := v.Find(seeds...)
	seeks := make([]seek, 0, len(seeds))
	for i, r := range ranges {
		if r.Len() > 0 {
			o := origins[i/l.ix.NumSegments()]
			t := &targets[o.target]
			seeks = append(seeks, seek{r, int64(o.shift), o.motif})
			t.seeks, t.candidates = seeks[len(seeks)-len(t.seeks)-1:], t.candidates+r.Len()
		}
	}
	for i := range targets {
		targets[i].scan = targets[i].scan || l.prefersScan(&targets[i])
	}
	return targets
}

func (l *locator) motifsOf(pattern []byte) []motif {
	forward := motif{letters: l.ix.Alphabet().Fold(pattern), classes: l.classes, mismatches: l.Mismatches, anyCase: l.IgnoreCase && l.Mismatches == 0}
	if l.ForwardOnly {
		return []motif{forward}
	}
	reverse := forward
	reverse.letters, reverse.strand = bytes.Clone(forward.letters), 1
	ReverseComplement(reverse.letters)
	return []motif{forward, reverse}
}

func (t *target) aimAtCases(v *index.View, m *motif) {
	steps, all := match.CaseSteps(m.letters)
	ranges, whole := v.FindVariants(steps, maxBranches)
	t.scan, m.certain = !whole, all && whole
	for _, r := range ranges {
		t.seeks, t.candidates = append(t.seeks, seek{r, 0, m}), t.candidates+r.Len()
	}
}

func (l *locator) prefersScan(t *target) bool {
	c, m := costsOf(l.ix), &t.motifs[0]
	perByte := 0.3
	if m.classes != nil || m.mismatches > 0 || l.ix.Alphabet() != index.Text {
		perByte = 1.5 + float64(m.mismatches)
	}
	if t.certain() {
		c.visit = 0
	} else if l.ix.Alphabet() == index.Nucleotide && m.classes == nil {
		c.visit = 10 // the sieve rules most candidates out
	}
	return prefersScan(c, t.candidates, l.scope.Hi-l.scope.Lo, perByte*float64(len(t.motifs)))
}

// A hitList is hits that wait to be yielded, and one goroutine's scratch space.
type hitList struct {
	hits []Hit
	text []byte // of the hits

	keys, candidates []int64
	window           []byte
	document         index.Extent // the last that was looked up
	name             string
	named            bool
}

func (h *hitList) reset() { h.hits, h.text = h.hits[:0], h.text[:0] }

func (h *hitList) documentAt(v *index.View, address int64) index.Extent {
	if address < h.document.Start || address >= h.document.End {
		h.document, h.named = v.DocumentAt(address), false
	}
	return h.document
}

// appendWindow appends up to n bytes of a document from an address on, going on
// at its start if it is circular.
func (l *locator) appendWindow(read func(dst []byte, from, to int64) []byte, dst []byte, d index.Extent, address, n int64) []byte {
	dst = read(dst, address, min(address+n, d.End))
	if rest := address + n - d.End; rest > 0 && l.Circular {
		dst = read(dst, d.Start, min(d.Start+rest, d.End))
	}
	return dst
}

// trim returns the first MaxHits different keys within the scope, in order.
func (l *locator) trim(keys []int64) []int64 {
	keys = sortWithin(keys, pipeline.Span{Lo: 2 * l.scope.Lo, Hi: 2 * l.scope.Hi})
	return keys[:min(int64(len(keys)), l.MaxHits)]
}

// appendSeeks appends the keys of the candidates that are hits. Once it has
// MaxHits, it skips the candidates that lie beyond them.
func (l *locator) appendSeeks(v *index.View, h *hitList, keys []int64, seeks []seek) []int64 {
	limit := l.scope.Hi
	for _, s := range seeks {
		m := s.motif
		probe := index.Probe{Shift: s.shift, Mismatches: m.mismatches}
		if !m.certain && !m.anyCase {
			probe.Pattern = m.letters
		}
		for size := int64(256); s.Len() > 0 && l.ctx.Err() == nil; size = min(4*size, 1<<14) {
			part := s.Range
			part.Hi, probe.Limit = min(s.Hi, s.Lo+size), limit
			h.candidates, s.Lo = v.AppendCandidates(h.candidates[:0], part, probe), part.Hi
			for _, address := range h.candidates {
				if address < l.scope.Lo || address >= limit || !m.certain && !l.confirm(v, h, m, address) {
					continue
				}
				if keys = append(keys, 2*address+m.strand); int64(len(keys)) > 2*l.MaxHits {
					if keys = l.trim(keys); int64(len(keys)) == l.MaxHits {
						limit = keys[len(keys)-1]/2 + 1
					}
				}
			}
		}
	}
	return keys
}

func (l *locator) confirm(v *index.View, h *hitList, m *motif, address int64) bool {
	h.window = l.appendWindow(v.AppendText, h.window[:0], h.documentAt(v, address), address, m.longest())
	length, _ := m.at(h.window)
	return length >= 0
}

// appendJunctions appends the keys of the hits that no suffix array holds: those
// that span a cut, or the origin of a circular document.
func (l *locator) appendJunctions(v *index.View, h *hitList, keys []int64, t *target) []int64 {
	reach := t.motifs[0].longest() - 1
	span := func(d index.Extent, junction int64) {
		from := max(junction-reach, d.Start)
		h.window = l.appendWindow(v.AppendText, h.window[:0], d, from, junction-from+reach)
		for i := range t.motifs {
			t.motifs[i].find(h.window, int(junction-from), func(offset, length int) {
				if address := from + int64(offset); address+int64(length) > junction {
					keys = append(keys, 2*address+t.motifs[i].strand)
				}
			})
		}
	}
	for _, cut := range l.cuts {
		span(h.documentAt(v, cut), cut)
	}
	for at := l.scope.Lo; l.Circular && at < l.scope.Hi; at = h.document.End {
		d := h.documentAt(v, at)
		span(d, d.End)
	}
	return keys
}

// appendScanned appends the keys of the hits that start in a span.
func (l *locator) appendScanned(v *index.View, h *hitList, keys []int64, t *target, span pipeline.Span) []int64 {
	for at := span.Lo; at < span.Hi; at = h.document.End {
		d := h.documentAt(v, at)
		starts := min(span.Hi, d.End) - at
		h.window = l.appendWindow(v.AppendText, h.window[:0], d, at, starts+t.motifs[0].longest()-1)
		for i := range t.motifs {
			t.motifs[i].find(h.window, int(starts), func(offset, _ int) {
				keys = append(keys, 2*(at+int64(offset))+t.motifs[i].strand)
			})
		}
	}
	return keys
}

// render turns keys into hits.
func (l *locator) render(v *index.View, h *hitList, t *target, keys []int64) {
	for _, key := range keys {
		address, m := key/2, &t.motifs[key&1]
		d := h.documentAt(v, address)
		if !h.named {
			h.name, h.named = v.Name(d.Document), true
		}
		hit := Hit{Pattern: t.pattern, Place: Place{d.Document, address - d.Start}, Name: h.name, Reverse: m.strand == 1}
		if l.Text {
			from := len(h.text)
			h.text = l.appendWindow(v.AppendLetters, h.text, d, address, m.longest())
			hit.Text, hit.Mismatches = l.matched(h.text[from:len(h.text):len(h.text)], t, m)
		}
		h.hits = append(h.hits, hit)
	}
}

// matched cuts the letters at a hit to its length, and turns them the pattern's way.
func (l *locator) matched(letters []byte, t *target, m *motif) (text []byte, mismatches int) {
	if m.anyCase || m.mismatches > 0 {
		var length int
		length, mismatches = m.at(l.ix.Alphabet().Fold(letters))
		letters = letters[:max(length, 0)]
	}
	if m.strand == 1 {
		pattern := l.patterns[t.pattern]
		rna := bytes.IndexByte(letters, 'U') >= 0 || bytes.IndexByte(pattern, 'U') >= 0 || bytes.IndexByte(pattern, 'u') >= 0
		ReverseComplement(letters)
		for i := 0; rna && i < len(letters); i++ {
			if letters[i] == 'T' {
				letters[i] = 'U'
			}
		}
	}
	return letters, mismatches
}
