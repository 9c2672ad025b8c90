package summary

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// The users of an hour are spread over several rows, so that a question about one reads few of the others.
// A row's shelf is in the high bits of its column hour, where the table's key finds it.
const (
	shelves     = 16
	shelfHours  = 1 << 24
	hourInMilli = int64(time.Hour / time.Millisecond)
)

// Minute and Millis are the start of an element of a summary, since the epoch.
var (
	Minute = fmt.Sprintf("(toInt64(hour) %% %d * 60 + minutes)", shelfHours)
	Millis = Minute + " * 60000"
)

func shelfOf(name string) string {
	return fmt.Sprintf("xxHash64(substringIndex(%s, %s, 1)) %% %d", name, sqltext.Text(separator), shelves)
}

// Rows is the condition on the kind's rows that may have a time in [since, until), in Unix milliseconds, and one of users, if any are given.
func (k Kind) Rows(since, until int64, users []string) string {
	var ranges []string
	for shelf := range uint64(shelves) {
		holds := func(user string) bool { return xxhash.Sum64String(user)%shelves == shelf }
		if !k.shelved && shelf == 0 || k.shelved && (len(users) == 0 || slices.ContainsFunc(users, holds)) {
			first := int64(shelf) * shelfHours
			ranges = append(ranges, fmt.Sprintf("hour BETWEEN %d AND %d", first+since/hourInMilli, first+(until-1)/hourInMilli))
		}
	}
	return fmt.Sprintf("kind = '%s' AND (%s)", k.ID, strings.Join(ranges, " OR "))
}
