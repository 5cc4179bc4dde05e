package format

import (
	"bytes"

	"github.com/strix-index/strix/format/internal/wire"
)

// A Plan divides a build into parts that can be built apart. It lives only until
// the index is published.
type Plan struct {
	Options Options
	Replace bool // an index that is in the way
	// Sources has the size, time and stamp that each file had when it was planned.
	Sources Sources
	Parts   [][]Slice
}

// A Slice is the bytes of a source from From up to To.
type Slice struct {
	File     int
	From, To int64
	Length   int64 // of its text, as estimated
}

const planMagic = "STRIXPLN"

func codePlan(c *wire.Coder, p *Plan) {
	codeOptions(c, &p.Options)
	wire.Bool(c, &p.Replace)
	codeSources(c, &p.Sources)
	wire.List(c, &p.Parts, func(c *wire.Coder, part *[]Slice) {
		wire.List(c, part, func(c *wire.Coder, s *Slice) {
			wire.Size(c, &s.File)
			wire.Size(c, &s.From)
			wire.Size(c, &s.To)
			wire.Size(c, &s.Length)
			c.Failed = c.Failed || s.File >= len(p.Sources.Files)
		})
	})
}

// Encode returns the content of the plan's file.
func (p *Plan) Encode() []byte {
	encoded := wire.Encode(p, codePlan)
	return appendTrailer(encoded, len(encoded), planMagic)
}

// DecodePlan reads what Encode returned. The name is for error messages.
func DecodePlan(name string, data []byte) (*Plan, error) {
	encoded, _, err := readTrailer(name, data, planMagic)
	if err != nil {
		return nil, err
	}
	var p Plan
	if !wire.Decode(encoded, &p, codePlan) {
		return nil, &Damage{name, "the plan cannot be read"}
	}
	return &p, nil
}

// IsPlan reports whether a file ends as a plan does, sound or not.
func IsPlan(file []byte) bool { return bytes.HasSuffix(file, []byte(planMagic)) }
