package policy

import (
	"reflect"
	"testing"
)

// Relationships is defined over an internal type, which must lend it no method or field.
func TestRelationshipsExportNothingOfTheGraph(t *testing.T) {
	for method := range reflect.TypeFor[*Relationships]().Methods() {
		if method.Name != "Role" && method.Name != "Best" && method.Name != "Valley" {
			t.Errorf("it has the method %s", method.Name)
		}
	}
	for field := range reflect.TypeFor[Relationships]().Fields() {
		if field.IsExported() {
			t.Errorf("it has the field %s", field.Name)
		}
	}
}

func TestTheZeroRelationshipsKnowNoLink(t *testing.T) {
	if got := new(Relationships).Role(1, 2); got != Unknown {
		t.Errorf("got %s", got)
	}
}
