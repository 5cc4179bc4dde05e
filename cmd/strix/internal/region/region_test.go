package region

import (
	"testing"

	"github.com/strix-index/strix/index"
)

var names = &Names{documents: map[string][]index.Document{"s": {{Name: "s", Length: 2000}}, "s:1-9": {{Number: 1, Name: "s:1-9", Length: 7}}}}

func TestRegions(t *testing.T) {
	for spec, want := range map[string][3]int64{
		"s": {0, 0, 2000}, "s:5": {0, 4, 2000}, "s:1,000-1,001": {0, 999, 1001}, "s:-3": {0, 0, 3}, "s:3000": {0, 2000, 2000},
		"s:1-9": {1, 0, 7}, "{s}:1-9": {0, 0, 9}, "{s:1-9}:2-3": {1, 1, 3}, "s:1-9:2-30": {1, 1, 7},
	} {
		if r, err := names.Region(spec); err != nil || [3]int64{r.Number, r.From, r.To} != want {
			t.Errorf("%s: %v, %v", spec, r, err)
		}
	}
	for _, spec := range []string{"", "t", "s:0", "s:9-1", "s:x", "s:1-2-3", "{s", "s:99999999999999999999"} {
		if r, err := names.Region(spec); err == nil {
			t.Errorf("%s: %v", spec, r)
		}
	}
}

func FuzzRegion(f *testing.F) {
	f.Add("{s:1-9}:2-3")
	f.Add("s:1,000")
	f.Fuzz(func(t *testing.T, spec string) {
		if r, err := names.Region(spec); err == nil && (r.From < 0 || r.From > r.To || r.To > r.Length) {
			t.Errorf("Region(%q) = %v", spec, r)
		}
		if _, offset, err := names.Place(spec); err == nil && offset < 0 {
			t.Errorf("Place(%q) = %d", spec, offset)
		}
	})
}
