package history

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/seals"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// Millis is the time that a row of history stands at, in Unix milliseconds.
const Millis = "starts_at"

// View is the history as one read sees it.
type View struct {
	db    *conn.Conn
	marks seals.Marks
	// days is the length of the organization's history.
	days   int
	readAt time.Time
}

// Look begins a read of a history of so many days.
func Look(ctx context.Context, db *conn.Conn, days int) (View, error) {
	view := View{db: db, days: days, readAt: time.Now()}
	var err error
	view.marks, err = seals.Read(ctx, db)
	return view, err
}

// Overtaken reports, at the end of a read, whether events that it went by may have been dropped meanwhile. It must then be made again.
func (v View) Overtaken(ctx context.Context) (bool, error) {
	if time.Since(v.readAt) < seals.Grace {
		return false, nil
	}
	ripe, err := seals.ReadRipe(ctx, v.db)
	for class, upTo := range ripe.UpTo {
		if upTo > v.marks.UpTo[class] {
			return true, err
		}
	}
	return false, err
}

// Counted is the condition on the events that count beside the history: all that are not sealed, but for the expired ones that it will not keep.
func (v View) Counted() string {
	var classes sqltext.Conditions
	for _, class := range tenancy.RetentionClasses {
		from := "received_at > " + sqltext.Instant(max(v.marks.UpTo[class.Days()], keptFrom(v.days, v.marks.Now)-1))
		if v.days <= int(class.Days()) {
			from = sqltext.UnexpiredIn(class)
		}
		classes = append(classes, fmt.Sprintf("(retention_days != %d OR %s)", class.Days(), from))
	}
	return classes.String()
}

// MayHold reports whether the history may have events from a time on that were received when they happened.
func (v View) MayHold(since time.Time) bool {
	for _, upTo := range v.marks.UpTo {
		if v.days > 0 && since.Before(time.Unix(0, startOfDay(upTo)+day)) {
			return true
		}
	}
	return false
}

// Question is what a report needs of the events that have expired.
type Question struct {
	// Since and Until are the period, in Unix milliseconds.
	Since, Until int64
	// Cuts are the expressions of millis that the totals are grouped or selected by. A day that one of them divides is of no use.
	Cuts []string
	// NeedsSpans is set where it asks for what the history does not keep.
	NeedsSpans bool
}

// answers is the condition on the rows of history or expired_days that serve a question.
func (v View) answers(q Question) string {
	if q.NeedsSpans || !v.marks.Any() {
		return "false"
	}
	where := sqltext.Conditions{
		fmt.Sprintf("starts_at >= %d AND starts_at < %[2]d AND ends_at <= %[2]d", q.Since, q.Until),
		"received_at >= " + sqltext.Instant(keptFrom(v.days, v.marks.Now)),
	}
	for _, cut := range q.Cuts {
		where = append(where, fmt.Sprintf("(%s) = (%s)", strings.ReplaceAll(cut, "millis", "starts_at"), strings.ReplaceAll(cut, "millis", "(ends_at - 1)")))
	}
	return where.String()
}

// From is the FROM and WHERE clauses of the rows that serve a question, or empty where none can.
func (v View) From(q Question, where sqltext.Conditions) string {
	if v.days == 0 || q.NeedsSpans || !v.marks.Any() {
		return ""
	}
	return fmt.Sprintf(" FROM %s WHERE %s", v.db.Table("history"),
		slices.Concat(where, sqltext.Conditions{v.answers(q), v.standing()}))
}

// CompleteFrom returns, for each question, the time after the last expired event of the filter's projects and sources
// that its answer may lack, or zero where it lacks none. Call it after the answers are read, as events expire meanwhile.
func (v View) CompleteFrom(ctx context.Context, filter ledger.Filter, questions ...Question) ([]time.Time, error) {
	own := sqltext.InScope(filter)
	var selects []string
	for i, q := range questions {
		selects = append(selects, fmt.Sprintf(`SELECT toUInt8(%d), max(ends_at) FROM %s
			WHERE organization_id = %s AND starts_at < %d AND ends_at > %d AND (seal = 0 OR %s AND %s) AND NOT (kept_events > 0 AND %s)`,
			i, v.db.Table("expired_days"), sqltext.Text(filter.OrganizationID), q.Until, q.Since, own, v.standing(), v.answers(q)))
		selects = append(selects, fmt.Sprintf("SELECT toUInt8(%d), max(%s) + (count() > 0) FROM %s WHERE %s AND %s AND NOT is_repeat AND %[2]s >= %[6]d AND %[2]s < %[7]d",
			i, summary.EventMillis, v.db.Table("event_store"), own, v.hidden(q), q.Since, q.Until))
	}
	from := make([]time.Time, len(questions))
	var i uint8
	var millis int64
	return from, v.db.Each(ctx, "("+strings.Join(selects, ") UNION ALL (")+")", nil, []any{&i, &millis}, func() error {
		if end := time.UnixMilli(millis).UTC(); millis > 0 && end.After(from[i]) {
			from[i] = end
		}
		return nil
	})
}

func (v View) standing() string {
	if !v.marks.Any() {
		return "false"
	}
	return "seal GLOBAL IN (" + v.marks.Standing(v.db) + ")"
}

// hidden is the condition on the events that are neither sealed nor read for a question.
func (v View) hidden(q Question) string {
	var classes []string
	for _, class := range tenancy.RetentionClasses {
		gone := "received_at < " + sqltext.Instant(keptFrom(v.days, v.marks.Now))
		if q.NeedsSpans || v.days <= int(class.Days()) {
			gone = "NOT " + sqltext.UnexpiredIn(class)
		}
		classes = append(classes, fmt.Sprintf("retention_days = %d AND received_at > %s AND %s", class.Days(), sqltext.Instant(v.marks.UpTo[class.Days()]), gone))
	}
	return "(" + strings.Join(classes, " OR ") + ")"
}
