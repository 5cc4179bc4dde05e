package query_test

import (
	"context"
	"fmt"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query"
)

// The examples index a few strings as documents named a, b and so on. A real
// program calls index.Open, and looks at each error.

func textIndex(documents ...string) (*index.Index, func()) {
	return build(index.BuildOptions{}, documents...)
}

func genomeIndex(records ...string) (*index.Index, func()) {
	return build(index.BuildOptions{Alphabet: index.Nucleotide}, records...)
}

func ExampleSearch() {
	ix, done := textIndex("INFO up\nERROR disk 7 full\nerror disk 9, retrying\n")
	defer done()
	options := &query.SearchOptions{Regexp: true, IgnoreCase: true, Not: [][]byte{[]byte("retry")}, Numbers: true}
	for line, err := range query.Search(context.Background(), ix, [][]byte{[]byte(`error disk \d`)}, options) {
		if err != nil {
			fmt.Println(err)
			break
		}
		fmt.Printf("%s:%d:%s\n", line.Name, line.Number, line.Text)
	}
	// Output: a:2:ERROR disk 7 full
}

func ExampleCountLines() {
	ix, done := textIndex("up\ndown\nup up\n", "down\n")
	defer done()
	for count, err := range query.CountLines(context.Background(), ix, [][]byte{[]byte("up")}, nil) {
		fmt.Println(count.Name, count.Lines, err)
	}
	// Output:
	// a 2 <nil>
	// b 0 <nil>
}

func ExampleExplain() {
	ix, done := textIndex("GET /a\nGET /b\nPUT /b\n")
	defer done()
	plan, _ := query.Explain(context.Background(), ix, [][]byte{[]byte("PUT")}, nil)
	fmt.Println(plan.Candidates, plan.Terms[0].Text)
	// Output: 1 "PUT"
}

func ExampleLocate() {
	ix, done := genomeIndex("TTGATTACAGGTGTCATCAA")
	defer done()
	options := &query.LocateOptions{Mismatches: 1, Text: true}
	for hit := range query.Locate(context.Background(), ix, [][]byte{[]byte("GATTACA")}, options) {
		fmt.Printf("%s:%d reverse=%v %s %d\n", hit.Name, hit.Offset, hit.Reverse, hit.Text, hit.Mismatches)
	}
	// Output:
	// a:2 reverse=false GATTACA 0
	// a:11 reverse=true GATGACA 1
}

func ExampleCount() {
	ix, done := genomeIndex("GGATCCAGATCT")
	defer done()
	fmt.Println(query.Count(context.Background(), ix, [][]byte{[]byte("RGATCY")}, &query.LocateOptions{Degenerate: true, ForwardOnly: true}))
	// Output: [2] <nil>
}

func ExampleMEMs() {
	ix, done := genomeIndex("CCGATTACAGG")
	defer done()
	for m := range query.MEMs(context.Background(), ix, []byte("TGATTACAT"), 5) {
		fmt.Println(m.Name, m.Offset, m.Query, m.Length)
	}
	// Output: a 2 1 7
}

func ExampleLCP() {
	ix, done := textIndex("banana")
	defer done()
	fmt.Println(query.LCP(ix, query.Place{Offset: 1}, query.Place{Offset: 3}))
	// Output: 3 <nil>
}

func ExampleCompare() {
	ix, done := textIndex("banana")
	defer done()
	fmt.Println(query.Compare(ix, query.Place{Offset: 0}, query.Place{Offset: 2}, 3))
	// Output: -1 <nil>
}

func ExampleDistinct() {
	ix, done := textIndex("banana")
	defer done()
	fmt.Println(query.Distinct(context.Background(), ix, nil))
	// Output: 15 <nil>
}

func ExampleLongestRepeat() {
	ix, done := textIndex("banana")
	defer done()
	found, _ := query.LongestRepeat(context.Background(), ix, nil)
	text, _ := query.Text(ix, found[0])
	fmt.Println(string(text), found[0].Offset, found[1].Offset)
	// Output: ana 1 3
}

func ExampleRepeats() {
	ix, done := textIndex("banana")
	defer done()
	repeats, _ := query.Repeats(context.Background(), ix, &query.RepeatOptions{Top: 10})
	for _, r := range repeats {
		text, _ := query.Text(ix, r.Substring)
		fmt.Println(r.Count, string(text))
	}
	// Output:
	// 3 a
	// 2 ana
}

func ExampleLongestCommon() {
	ix, done := textIndex("abcdefgh", "xyzabc")
	defer done()
	found, _ := query.LongestCommon(context.Background(), ix, []int64{0, 1}, nil)
	text, _ := query.Text(ix, found[0])
	fmt.Println(string(text), found[0].Offset, found[1].Offset)
	// Output: abc 0 3
}

func ExampleKmers() {
	ix, done := genomeIndex("ACACNAC")
	defer done()
	for kmer := range query.Kmers(context.Background(), ix, 2, nil) {
		fmt.Println(kmer.Count, string(kmer.Text))
	}
	// Output:
	// 3 AC
	// 1 CA
}

func ExampleTopKmers() {
	ix, done := genomeIndex("GACACNAC")
	defer done()
	top, _ := query.TopKmers(context.Background(), ix, 2, 1, nil)
	fmt.Println(top[0].Count, top[0].Offset)
	// Output: 3 1
}

func ExampleKmerHistogram() {
	ix, done := genomeIndex("GACACNAC")
	defer done()
	bins, _ := query.KmerHistogram(context.Background(), ix, 2, nil)
	fmt.Printf("%+v\n", bins)
	// Output: [{Count:1 Kmers:2} {Count:3 Kmers:1}]
}

func ExamplePalindrome() {
	ix, done := textIndex("abacdfgdcaba")
	defer done()
	longest, _ := query.Palindrome(context.Background(), ix, nil)
	text, _ := query.Text(ix, longest)
	fmt.Println(string(text), longest.Offset)
	// Output: aba 0
}

func ExampleRotation() {
	ix, done := textIndex("aaba")
	defer done()
	fmt.Println(query.Rotation(context.Background(), ix, 0, nil))
	// Output: 3 <nil>
}

func ExampleSuffixes() {
	ix, done := textIndex("banana")
	defer done()
	for s := range query.Suffixes(context.Background(), ix, nil) {
		fmt.Printf("%d/%d ", s.Offset, s.LCP)
	}
	// Output: 5/0 3/1 1/3 0/0 4/0 2/2
}

func ExampleBWT() {
	ix, done := textIndex("banana")
	defer done()
	for part := range query.BWT(context.Background(), ix, nil) {
		if fmt.Print(string(part.Bytes)); part.Marker {
			fmt.Print("$")
		}
	}
	// Output: annb$aa
}

func ExampleInverseBWT() {
	documents, _ := query.InverseBWT([]byte("annbaa"), []int{4})
	fmt.Printf("%s\n", documents)
	// Output: [banana]
}
