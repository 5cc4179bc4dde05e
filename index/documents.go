package index

import (
	"context"
	"fmt"
	"io"
	"iter"
	"sort"

	"github.com/strix-index/strix/format"
)

// An Extent is the addresses that a document takes.
type Extent struct {
	Document   int64 // its number, from 0
	Start, End int64
}

// firstPiece returns where a document starts.
func (v *View) firstPiece(document int64) (*run, int) {
	if document < 0 || document >= v.documents {
		panic("index: document out of range")
	}
	r := &v.runs[sort.Search(len(v.runs), func(i int) bool { return v.runs[i].document+int64(v.runs[i].Count) > document })]
	return r, r.First + int(document-r.document)
}

func (v *View) startOf(document int64) int64 {
	if document == v.documents {
		return v.length
	}
	r, piece := v.firstPiece(document)
	address := r.addressOf(r.segment.PieceStart(piece))
	if address < r.address || address > r.end() {
		r.segment.Fail("its pieces are out of order")
	}
	return address
}

// Document returns the extent of the document with a number.
func (v *View) Document(document int64) Extent {
	d := Extent{document, v.startOf(document), v.startOf(document + 1)}
	if d.Start > d.End {
		r, _ := v.firstPiece(document)
		r.segment.Fail("its pieces are out of order")
	}
	return d
}

// DocumentAt returns the extent of the document that holds an address.
func (v *View) DocumentAt(address int64) Extent {
	r := v.runAt(address)
	piece := r.segment.PieceAt(r.position(address)) - r.First
	if piece < 0 || piece >= r.Count {
		r.segment.Fail("its pieces are out of order")
	}
	return v.Document(r.document + int64(piece))
}

// Name returns the name of a document.
func (v *View) Name(document int64) string {
	r, piece := v.firstPiece(document)
	return r.segment.PieceName(piece)
}

// Line returns the number, from 1, of the line of document d that holds an address.
func (v *View) Line(d Extent, address int64) int64 {
	first, piece := v.firstPiece(d.Document)
	r := v.runAt(address)
	return 1 + r.lines + int64(r.segment.Lines(r.position(address))) - first.lines - int64(first.segment.PieceLines(piece))
}

// A Document is a text file, or one FASTA or FASTQ record.
type Document struct {
	Number int64 // its place in the index, from 0
	Name   string
	Length int64
}

// Document returns the document with a number.
func (ix *Index) Document(number int64) (document Document, err error) {
	if number < 0 || number >= ix.NumDocuments() {
		return document, fmt.Errorf("there is no document %d: the index has %d", number, ix.NumDocuments())
	}
	err = ix.View(func(v *View) error {
		d := v.Document(number)
		document = Document{number, v.Name(number), d.End - d.Start}
		return nil
	})
	return document, err
}

// Documents yields the documents in order.
func (ix *Index) Documents() iter.Seq2[Document, error] {
	return func(yield func(Document, error) bool) {
		var batch []Document
		for next := int64(0); next < ix.NumDocuments(); {
			batch = batch[:0]
			if err := ix.View(func(v *View) error {
				for ; next < v.documents && len(batch) < 1024; next++ {
					d := v.Document(next)
					batch = append(batch, Document{next, v.Name(next), d.End - d.Start})
				}
				return nil
			}); err != nil {
				yield(Document{}, err)
				return
			}
			for _, d := range batch {
				if !yield(d, nil) {
					return
				}
			}
		}
	}
}

// Extract writes the bytes of a document from one offset up to another. Sequences
// come with their original letters.
func (ix *Index) Extract(ctx context.Context, w io.Writer, document, from, to int64) error {
	d, err := ix.Document(document)
	if err != nil {
		return err
	}
	if from < 0 || from > to || to > d.Length {
		return fmt.Errorf("%s has %d bytes, so none from %d up to %d", d.Name, d.Length, from, to)
	}
	var text []byte
	for {
		if err := ix.View(func(v *View) error {
			start := v.startOf(document)
			text = v.appendWith((*format.Segment).ReadOriginal, text[:0], start+from, start+min(to, from+1<<18))
			return ctx.Err()
		}); err != nil {
			return err
		}
		if _, err := w.Write(text); err != nil {
			return err
		}
		if from += int64(len(text)); from == to {
			return nil
		}
	}
}
