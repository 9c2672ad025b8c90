package cli

import (
	"strings"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/safetext"
)

const listedDoubts = 10

// writeDoubts lists the largest doubts of a report, each with the command that finds its spans.
func (a *app) writeDoubts(p *page, doubts []api.Doubt, filter api.Filter) {
	if len(doubts) == 0 {
		return
	}
	p.blank()
	p.line("These events may not match the bill:")
	for _, doubt := range doubts[:min(len(doubts), listedDoubts)] {
		p.line("  %s of %s from %s: %s", plural(doubt.Events, "event"), doubt.Model, doubt.Sender, api.ExplainDoubt(doubt.Cause))
		p.line("    %s", a.examplesCommand(doubt, filter))
	}
	if more := len(doubts) - listedDoubts; more > 0 {
		p.line("  and %d more, which --json lists", more)
	}
}

func (a *app) examplesCommand(doubt api.Doubt, filter api.Filter) string {
	words := []string{"spanledger", "spans"}
	flag := func(name, value string) {
		if strings.ContainsFunc(value, needsQuotes) {
			value = safetext.ShellWord(value)
		}
		if value != "" {
			words = append(words, "--"+name, value)
		}
	}
	if a.org != defaultOrg {
		flag("org", a.org)
	}
	flag("doubt", doubt.Cause)
	flag("sender", doubt.Sender)
	flag("model", doubt.Model)
	values := filter.Values()
	values.Del("model")
	for _, name := range api.FilterParameters {
		for _, value := range values[name] {
			flag(name, value)
		}
	}
	return strings.Join(words, " ")
}

func needsQuotes(r rune) bool {
	return !strings.ContainsRune("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.:/@", r)
}
