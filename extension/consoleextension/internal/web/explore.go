package web

import (
	"cmp"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/safetext"
	"github.com/spanledger/spanledger/internal/service"
)

const (
	explorePath = "/explore"
	// exploreRows is the default limit of the page, which holds a year of days. Its download has the API's.
	exploreRows    = 400
	maxExploreRows = 5_000
)

// explorePage asks any question of spend.
type explorePage struct {
	report
	api.Spend
	question   api.SpendQuery
	Dimensions []string
}

// readQuestion takes by=team,model as the API does, or by=team&then=model as the form sends it.
func (v *visit) readQuestion() (page explorePage, err error) {
	if page.report, err = v.readReport("Explore", explorePath, dashboardPeriod, "limit"); err != nil {
		return page, err
	}
	page.Dimensions = strings.Split(cmp.Or(v.query.Get("by"), string(ledger.ByModel)), ",")
	if then := v.query.Get("then"); then != "" && !slices.Contains(page.Dimensions, then) {
		page.Dimensions = append(page.Dimensions, then)
	}
	page.question = api.SpendQuery{Filter: page.Filters.Filter, By: strings.Join(page.Dimensions, ",")}
	page.own.Set("by", page.question.By)
	if text := v.query.Get("limit"); text != "" {
		if page.question.Limit, err = strconv.Atoi(text); err != nil || page.question.Limit < 1 {
			return page, service.Invalid("limit %.40q must be a whole number above 0", text)
		}
	}
	return page, nil
}

func showExplore(v *visit) error {
	page, err := v.readQuestion()
	if err != nil {
		return err
	}
	shown := page.question
	shown.Limit = min(cmp.Or(shown.Limit, exploreRows), maxExploreRows)
	if page.Spend, err = v.org.Spend(v.context(), shown); err != nil {
		return err
	}
	return v.render("explore", page)
}

func downloadAnswer(v *visit) error {
	page, err := v.readQuestion()
	if err != nil {
		return err
	}
	spend, err := v.org.Spend(v.context(), page.question)
	if err != nil {
		return err
	}
	name := "spend-by-" + strings.NewReplacer(",", "-and-", ":", "-").Replace(spend.By) + ".csv"
	return v.sendCSV(page.fileName(name, spend.Since, spend.Until, spend.Standing), func(w io.Writer) error { return api.WriteSpendCSV(w, spend) })
}

func (p explorePage) dimension(at int) string {
	if at < len(p.Dimensions) {
		return p.Dimensions[at]
	}
	return ""
}

func (p explorePage) Groups() []option { return including(p.dimension(0), p.choices()) }

func (p explorePage) Subgroups() []option {
	return including(p.dimension(1), append([]option{{Label: "Nothing"}}, p.choices()...))
}

func (p explorePage) choices() (options []option) {
	dimensions := slices.Clone(ledger.Dimensions)
	for _, key := range p.Filters.tags {
		dimensions = append(dimensions, ledger.ByTag(key))
	}
	for _, by := range dimensions {
		options = append(options, option{Value: string(by), Label: dimensionLabel(string(by))})
	}
	return options
}

func (p explorePage) Limit() string { return p.own.Get("limit") }

func (p explorePage) Download() string {
	return p.At(explorePath+"/spend.csv", "by", p.question.By, "limit", p.Limit())
}

// An answerRow has a cell for each dimension, and the totals.
type answerRow struct {
	Keys []option
	api.Totals
	// Share is of the total, and Bar of the largest row.
	Share, Bar float64
}

func (p explorePage) Lines() []answerRow {
	var largest api.USD
	for _, row := range p.Rows {
		if row.Spend().GreaterThan(largest.Decimal) {
			largest = row.Spend()
		}
	}
	lines := make([]answerRow, len(p.Rows))
	for at, row := range p.Rows {
		keys := []option{p.key(p.Dimensions[0], row.Key, row.ID)}
		if len(p.Dimensions) > 1 {
			keys = append(keys, p.key(p.Dimensions[1], row.SecondKey, row.SecondID))
		}
		lines[at] = answerRow{keys, row.Totals, share(row.Spend(), p.Total.Spend()), 100 * share(row.Spend(), largest)}
	}
	return lines
}

// key opens a trace or a conversation. Any other narrows the question.
func (p explorePage) key(by, key, id string) option {
	switch {
	case ledger.Dimension(by) == ledger.ByTrace:
		return option{Value: p.Link(tracesPath + "/" + key), Label: key}
	case ledger.Dimension(by) == ledger.ByThread && key != api.NoThread:
		return option{Value: p.ConversationLink(key), Label: key}
	}
	return option{Value: p.Narrowed(by, cmp.Or(id, key)), Label: key}
}

var plainWord = regexp.MustCompile(`^[\w@.,:=/+-]+$`)

// Command asks the same question in a shell.
func (p explorePage) Command() string {
	flags := p.Filters.Values()
	if p.Filters.age != "" {
		flags.Set("since", p.Filters.age)
		flags.Del("until")
	}
	flags.Set("by", p.question.By)
	flags.Set("limit", p.Limit())
	flags.Set("org", p.OrgParameter())
	command := "spanledger spend"
	for _, name := range slices.Sorted(maps.Keys(flags)) {
		for _, value := range flags[name] {
			if plainWord.MatchString(value) {
				command += " --" + name + " " + value
			} else if value != "" {
				command += " --" + name + " " + safetext.ShellWord(safetext.Line(value))
			}
		}
	}
	return command
}
