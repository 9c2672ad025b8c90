package verify

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
)

// describe lists the fields in which two verdicts differ. It goes by reflection, so that it misses none that is added.
func describe(stored, expected ledger.Verdict) (was, is string) {
	var before, after []string
	a, b := reflect.ValueOf(stored), reflect.ValueOf(expected)
	for i := range a.NumField() {
		if name := a.Type().Field(i).Name; !a.Field(i).Equal(b.Field(i)) {
			before, after = append(before, fmt.Sprintf("%s=%+v", name, a.Field(i))), append(after, fmt.Sprintf("%s=%+v", name, b.Field(i)))
		}
	}
	return strings.Join(before, " "), strings.Join(after, " ")
}
