package query

import (
	"encoding/hex"
	"fmt"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
)

// matchConditions is the filter's matches, on the columns of event_store and millis.
func matchConditions(filter ledger.Filter, tag tagReader) (where sqltext.Conditions) {
	for _, match := range filter.Matches {
		where = append(where, "("+matchCondition(match, filter, tag)+")")
	}
	return where
}

func matchCondition(match ledger.Match, filter ledger.Filter, tag tagReader) string {
	switch match.By {
	case ledger.ByUser:
		return isAnyOf(storedNames(filter.People, match.Value))
	case ledger.ByTeam:
		return rosterOf(filter).inTeam(match.Value)
	case ledger.ByCustomer:
		return sqltext.IsPerson(summary.AttributedCustomer, match.Value)
	case ledger.ByTrace:
		id, err := hex.DecodeString(match.Value)
		if err != nil || len(id) != 16 || match.Value != strings.ToLower(match.Value) {
			return "false"
		}
		return fmt.Sprintf("trace_id = toFixedString(%s, 16)", sqltext.Text(string(id)))
	}
	if !match.By.Known() {
		return "false"
	}
	return dimensionOf(match.By, filter, tag).fullValue() + " = " + sqltext.Text(match.Value)
}

// onlyUsers lists the stored names that the filter is narrowed to, if it names a user.
func onlyUsers(filter ledger.Filter) []string {
	for _, match := range filter.Matches {
		if match.By == ledger.ByUser {
			return storedNames(filter.People, match.Value)
		}
	}
	return nil
}

// textList is the inside of an array or an IN list.
func textList(texts []string) string {
	literals := make([]string, len(texts))
	for i, text := range texts {
		literals[i] = sqltext.Text(text)
	}
	return strings.Join(literals, ",")
}
