package ledger

import "strings"

// Person is the name that totals know a user or customer by. An e-mail address is one person in any letter case.
func Person(name string) string {
	if strings.IndexByte(name, '@') < 0 {
		return name
	}
	return strings.ToLower(name)
}
