package query

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
)

// eventSpend is what an event adds to the spend, and eventErrors to the errors.
var (
	eventSpend  = "(" + summary.Term("cost_usd") + " + " + summary.Term("estimated_cost_usd") + ")"
	eventErrors = summary.Term("errors")
)

// contest asks which of very many groups of events come first. It reads few columns, and keeps little for each group.
type contest struct {
	filter ledger.Filter
	by     []ledger.Dimension
	only   sqltext.Conditions
	// dearestFirst scores by spend, and not by start.
	dearestFirst bool
	onlyFailed   bool
	after        *place
	limit        int
}

// place is a group in a ranking. It is known by a hash, which decides only whether it is listed: its figures are read by its own keys.
type place struct {
	score decimal.Decimal
	hash  uint64
	// receipts holds all of its events.
	receipts summary.Slice
}

func (p place) pageToken() string { return p.score.String() + "_" + strconv.FormatUint(p.hash, 16) }

func parsePlace(token string) (*place, error) {
	if token == "" {
		return nil, nil
	}
	score, hash, _ := strings.Cut(token, "_")
	var p place
	var scoreErr, hashErr error
	p.score, scoreErr = decimal.NewFromString(score)
	p.hash, hashErr = strconv.ParseUint(hash, 16, 64)
	if whole, _, _ := strings.Cut(score, "."); scoreErr != nil || hashErr != nil || len(whole) > 28 || strings.Trim(score, "0123456789.") != "" {
		return nil, ledger.ErrBadPage
	}
	return &p, nil
}

// ranking is the first groups of a contest.
type ranking struct {
	// hash is the expression on events that places are known by.
	hash   string
	places []place
	// entrants counts the groups, listed or not.
	entrants uint64
}

func (r *Reader) rank(ctx context.Context, events eventSource, c contest) (ranking, error) {
	keys := make([]string, len(c.by))
	for i, by := range c.by {
		d := dimensionOf(by, c.filter, sqltext.Tag)
		if keys[i] = d.fullValue(); by.IsFine() || by.IsTime() {
			keys[i] = cmp.Or(d.of, d.when)
		}
	}
	ranked := ranking{hash: "toUInt64(cityHash64(" + strings.Join(keys, ", ") + "))"}
	score, having := "toDecimal128(min(millis), 9)", sqltext.Conditions{"true"}
	if c.dearestFirst {
		score = "sum(" + eventSpend + ")"
	}
	if c.onlyFailed {
		having = append(having, "max("+eventErrors+") > 0")
	}
	if c.after != nil {
		having = append(having, fmt.Sprintf("(score, hash) < (toDecimal128('%s', 9), %d)", c.after.score.StringFixed(9), c.after.hash))
	}
	query := withMillis + fmt.Sprintf("SELECT %s AS score, %s AS hash, %s, count() OVER ()%s GROUP BY hash HAVING %s ORDER BY score DESC, hash DESC LIMIT %d",
		score, ranked.hash, receiptBounds, events.from(append(filterConditions(c.filter), c.only...)), having, c.limit)
	var p place
	err := r.db.Each(ctx, query, nil, []any{&p.score, &p.hash, &p.receipts.After, &p.receipts.UpTo, &ranked.entrants}, func() error {
		p.receipts.After--
		ranked.places = append(ranked.places, p)
		return nil
	})
	return ranked, err
}

// maxStretches bounds the stretches of receipts that a query names, as each is compared with every row that it reads.
const maxStretches = 128

// events selects those of the groups that are listed. There must be some.
func (r ranking) events() sqltext.Conditions {
	hashes, stretches := make([]uint64, len(r.places)), make([]summary.Slice, len(r.places))
	for i, p := range r.places {
		hashes[i], stretches[i] = p.hash, p.receipts
	}
	slices.SortFunc(stretches, func(a, b summary.Slice) int { return cmp.Compare(a.After, b.After) })
	for gap := int64(1); gap == 1 || len(stretches) > maxStretches; gap *= 2 {
		joined := stretches[:1]
		for _, next := range stretches[1:] {
			if last := &joined[len(joined)-1]; next.After-last.UpTo < gap {
				last.UpTo = max(last.UpTo, next.UpTo)
			} else {
				joined = append(joined, next)
			}
		}
		stretches = joined
	}
	conditions := make([]string, len(stretches))
	for i, stretch := range stretches {
		conditions[i] = stretch.Condition()
	}
	return sqltext.Conditions{anyOf(conditions), r.hash + " IN (" + sqltext.Numbers(hashes) + ")"}
}
