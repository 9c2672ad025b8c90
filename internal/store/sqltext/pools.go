package sqltext

import "strings"

// Pools is the inside of an IN list of text pools, given by their bytes.
func Pools(pools []string) string {
	literals := make([]string, len(pools))
	for i, pool := range pools {
		literals[i] = Text(pool)
	}
	return strings.Join(literals, ",")
}
