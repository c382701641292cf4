package paged

import "testing"

func TestItemsStayWhereTheyAre(t *testing.T) {
	var list List[int]
	first := list.At(list.Append(0))
	for i := 1; i < 3<<pageBits; i++ {
		if index := list.Append(i); int(index) != i || *list.At(index) != i || list.Len() != i+1 {
			t.Fatalf("item %d is at %d of %d", i, index, list.Len())
		}
	}
	if first != list.At(0) {
		t.Error("the first item moved")
	}
}
