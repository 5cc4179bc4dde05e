package suffix

import (
	"errors"
	"slices"
)

// BWT returns the Burrows-Wheeler transform of text followed by an end marker
// that sorts before every byte. No byte stands for the marker: it belongs before
// bwt[marker].
func BWT(text []byte) (bwt []byte, marker int, err error) {
	sa, err := Sort(text)
	if err != nil || len(text) == 0 {
		return nil, 0, err
	}
	bwt = append(make([]byte, 0, len(text)), text[len(text)-1])
	for _, p := range sa {
		if p == 0 {
			marker = len(bwt)
		} else {
			bwt = append(bwt, text[p-1])
		}
	}
	return bwt, marker, nil
}

var errNotBWT = errors.New("suffix: the bytes and markers are not a Burrows-Wheeler transform")

// InverseBWT undoes [BWT]. It also undoes the transform of several documents,
// each of which has its own marker, the first document's being the smallest. The
// markers are then the rows that hold one, ascending, where rows count bytes and
// markers alike.
func InverseBWT(bwt []byte, markers ...int) (Text, error) {
	rows := len(bwt) + len(markers)
	if err := checkLen(rows, MaxLen); err != nil {
		return Text{}, err
	}
	counts := make([]int32, 256)
	for _, b := range bwt {
		counts[b]++
	}
	// earlier[row] is the row of the suffix one byte longer, or -1 at a marker.
	next, earlier, last := startsOf(counts), allocate[int32](rows), make([]byte, rows)
	for row, seen := 0, 0; row < rows; row++ {
		if seen < len(markers) && markers[seen] == row {
			earlier[row] = -1
			seen++
			continue
		}
		if row-seen == len(bwt) {
			return Text{}, errNotBWT
		}
		b := bwt[row-seen]
		earlier[row], last[row] = int32(len(markers))+next[b], b
		next[b]++
	}
	t := Text{Bytes: make([]byte, 0, len(bwt))}
	for document := range markers {
		start := len(t.Bytes)
		for row := int32(document); earlier[row] >= 0; row = earlier[row] {
			t.Bytes = append(t.Bytes, last[row])
		}
		slices.Reverse(t.Bytes[start:])
		t.Starts = append(t.Starts, int32(start))
	}
	if len(t.Bytes) != len(bwt) {
		return Text{}, errNotBWT
	}
	return t, nil
}
