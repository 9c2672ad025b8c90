package service

import (
	"cmp"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
)

// keyOfNone is the key of the row of the events that have no value in a dimension, where there can be such events.
func keyOfNone(by ledger.Dimension) string {
	if _, isTag := by.Tag(); isTag {
		return api.Untagged
	}
	return keysOfNone[by]
}

var keysOfNone = map[ledger.Dimension]string{
	ledger.ByUser: api.Unattributed, ledger.ByModel: api.NoModel, ledger.ByTeam: api.NoTeam, ledger.ByCustomer: api.NoCustomer,
	ledger.ByService: api.NoService, ledger.ByProvider: api.NoProvider, ledger.ByTool: api.NoTool, ledger.ByThread: api.NoThread,
}

// resolveMatches refuses a team or tag that does not exist, which would otherwise read as no spend.
func (o *Org) resolveMatches(matches []api.Match, people *ledger.People) (resolved []ledger.Match, err error) {
	for _, given := range matches {
		match := ledger.Match{By: ledger.Dimension(given.By), Value: given.Value}
		key, isTag := match.By.Tag()
		switch {
		case !isTag && !slices.Contains(api.Matchable, given.By):
			return nil, Invalid("cannot filter by %.80q: use %s or tag:KEY", given.By, strings.Join(api.Matchable, ", "))
		case given.Value == "":
			return nil, Invalid("the filter by %.80s has no value", given.By)
		case given.Value == keyOfNone(match.By):
			match.Value = ""
		case match.By == ledger.ByTeam:
			match.Value, err = o.findTeam(people, given.Value)
		case match.By == ledger.ByTrace:
			match.Value = strings.ToLower(given.Value)
			if id, hexErr := hex.DecodeString(match.Value); hexErr != nil || len(id) != 16 {
				err = Invalid("%.80q is not a trace id: give its 32 hex digits", given.Value)
			}
		}
		if isTag {
			err = o.checkTag(key)
			if slices.ContainsFunc(resolved, func(other ledger.Match) bool { return other.By == match.By && other != match }) {
				err = cmp.Or(err, Invalid("tag %.80q is given with two values, and no span has both", key))
			}
		}
		if err != nil {
			return nil, err
		}
		resolved = append(resolved, match)
	}
	return resolved, nil
}

// findTeam tells a narrowed caller nothing of which other teams there are.
func (o *Org) findTeam(people *ledger.People, name string) (string, error) {
	team, known := people.Team(name)
	switch access := o.caller.access; {
	case access.Team != "" && !strings.EqualFold(name, access.Team):
		return "", o.errOutOfScope()
	case access.Narrowed():
		return cmp.Or(team, name), nil
	case !known:
		return "", registry.Errorf(registry.ErrNotFound, "there is no team %.80q: 'spanledger people list' shows the teams", name)
	}
	return team, nil
}

func (o *Org) checkTag(key string) error {
	declared := o.settings().Tags
	switch {
	case slices.Contains(declared, key):
		return nil
	case len(declared) == 0:
		return Invalid("tag %.80q is not declared: declare it with 'spanledger org update %s --tag KEY'", key, o.Slug)
	default:
		return Invalid("tag %.80q is not declared: use %s, or declare it with 'spanledger org update %s --tag KEY'", key, strings.Join(declared, ", "), o.Slug)
	}
}

// parseDimensions reads one dimension, or two with a comma between them.
func (o *Org) parseDimensions(text string) (dimensions []ledger.Dimension, err error) {
	parts := strings.Split(text, ",")
	if len(parts) > 2 {
		return nil, Invalid("cannot group by %.80q: give one dimension or two", text)
	}
	for _, part := range parts {
		by := ledger.Dimension(strings.TrimSpace(part))
		if key, isTag := by.Tag(); !by.Known() {
			known := convert(ledger.Dimensions, func(by ledger.Dimension) string { return string(by) })
			err = Invalid("cannot group by %.80q: use %s or tag:KEY", by, strings.Join(known, ", "))
		} else if slices.Contains(dimensions, by) {
			err = Invalid("cannot group by %.80s twice", by)
		} else if isTag {
			err = o.checkTag(key)
		}
		if err != nil {
			return nil, err
		}
		dimensions = append(dimensions, by)
	}
	return dimensions, nil
}
