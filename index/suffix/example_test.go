package suffix_test

import (
	"fmt"

	"github.com/strix-index/strix/index/suffix"
)

func ExampleSort() {
	fmt.Println(suffix.Sort([]byte("banana")))
	// Output: [5 3 1 0 4 2] <nil>
}

func ExampleLCP() {
	fmt.Println(suffix.LCP([]byte("banana"), []int32{5, 3, 1, 0, 4, 2}))
	// Output: [0 1 3 0 0 2] <nil>
}

func ExampleSparseTable() {
	table := suffix.NewSparseTable([]int32{0, 1, 3, 0, 0, 2})
	fmt.Println(table.Min(1, 3), table.Min(2, 6))
	// Output: 1 0
}

func ExampleSortInts() {
	fmt.Println(suffix.SortInts([]int{3, 1, 8, 8, 3, 1, 8}))
	fmt.Println(suffix.SortInts([]int{3, -1}))
	// Output:
	// [5 1 4 0 6 3 2] <nil>
	// [] suffix: negative value: -1 at index 1
}

func ExampleInverse() {
	fmt.Println(suffix.Inverse([]int32{5, 1, 4, 0, 6, 3, 2}))
	// Output: [3 1 6 5 2 0 4] <nil>
}

func ExampleSortShifts() {
	fmt.Println(suffix.SortShifts([]byte("aaba")))
	// Output: [3 0 1 2] <nil>
}

func ExampleSmallestShift() {
	fmt.Println(suffix.SmallestShift([]byte("aaba")))
	// Output: 3
}

func ExampleClasses() {
	classes, _ := suffix.NewClasses([]byte("aaba"), true)
	for k := range classes.Rounds() {
		fmt.Println(classes.Round(k))
	}
	fmt.Println(classes.Compare(3, 0, 3), classes.LCP(3, 0)) // aaa against aab
	// Output:
	// [0 0 1 0]
	// [0 1 2 0]
	// [1 2 3 0]
	// -1 2
}

func ExampleBWT() {
	bwt, marker, _ := suffix.BWT([]byte("banana"))
	fmt.Printf("%s$%s\n", bwt[:marker], bwt[marker:])
	// Output: annb$aa
}

func ExampleInverseBWT() {
	text, _ := suffix.InverseBWT([]byte("annbaa"), 4)
	fmt.Printf("%s\n", text.Bytes)
	// Output: banana
}

func ExampleSimilarPairs() {
	fmt.Println(suffix.SimilarPairs([]byte("banana"), 0)) // a and ana, a and anana, ana and anana, na and nana
	// Output: 4 <nil>
}
