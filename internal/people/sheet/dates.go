package sheet

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/people"
)

const (
	dayFirst   = "dmy"
	monthFirst = "mdy"
	yearFirst  = "ymd"
)

// DateOrders are the orders of day, month and year.
var DateOrders = []string{dayFirst, monthFirst, yearFirst}

var orderWords = map[string]string{dayFirst: "day first", monthFirst: "month first", yearFirst: "year first"}

// A spelling is the days that a cell may mean.
type spelling struct {
	// plain is set where the order does not matter, and byOrder elsewhere.
	plain   ledger.Date
	byOrder map[string]ledger.Date
}

// readDates sets each entry's From. A file has one order, so a date such as 25/03/2026 settles the others.
func readDates(entries []people.Entry, texts []string, order string, mistakes *people.Mistakes) (notes []string) {
	orders, settledBy := slices.Clone(DateOrders), "the date order that was given"
	if order != "" {
		orders = []string{order}
	}
	spellings := make([]spelling, len(texts))
	for i, text := range texts {
		if text == "" {
			continue
		}
		s := spell(text, order)
		fitting := slices.DeleteFunc(slices.Clone(orders), func(o string) bool { return s.byOrder[o] == "" })
		switch {
		case s.plain != "":
			entries[i].From = s.plain
		case len(s.byOrder) == 0:
			mistakes.Add(entries[i].Line, "%.40q is no date between 1970 and 2200: write it as 2026-11-03", text)
		case len(fitting) == 0:
			mistakes.Add(entries[i].Line, "%.40q is no date with the %s, as in %s", text, orderWords[orders[0]], settledBy)
		default:
			if len(fitting) < len(orders) {
				settledBy = fmt.Sprintf("%.40q on line %d", text, entries[i].Line)
			}
			spellings[i], orders = s, fitting
		}
	}
	for i, s := range spellings {
		if s.byOrder == nil {
			continue
		}
		entries[i].From = s.byOrder[orders[0]]
		if at := slices.IndexFunc(orders, func(o string) bool { return s.byOrder[o] != entries[i].From }); at >= 0 {
			mistakes.Add(entries[i].Line, "%.40q may be %s or %s: write the file's dates that way, or say --date-order %s or %s",
				texts[i], entries[i].From, s.byOrder[orders[at]], orders[0], orders[at])
			return nil
		}
		if order == "" && len(orders) == 1 {
			notes = []string{fmt.Sprintf("dates were read with the %s, as in %s", orderWords[orders[0]], settledBy)}
		}
	}
	return notes
}

var (
	timeOfDay = regexp.MustCompile(`(?:t|,? +(?:at )?)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)? ?(?:z|utc|gmt)? ?(?:[+-]\d\d(?::?\d\d)?)?$`)
	datePart  = regexp.MustCompile(`\d+|[\p{Latin}]+`)
	serial    = regexp.MustCompile(`^(\d{5})(?:[.,]\d+)?$`)
	// A spreadsheet's serial number counts the days from here.
	serialEpoch = time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
)

// spell takes the day as it is written, whatever time and zone follow it.
func spell(text, order string) spelling {
	text = timeOfDay.ReplaceAllString(strings.ToLower(text), "")
	if match := serial.FindStringSubmatch(text); match != nil {
		days, _ := strconv.Atoi(match[1])
		return spelling{plain: date(serialEpoch.AddDate(0, 0, days).Format("2006 1 2"))}
	}
	parts, named := dateParts(text)
	arranged := func(year, month, day int) ledger.Date {
		if named >= 0 && named != month {
			return ""
		}
		return date(parts[year] + " " + parts[month] + " " + parts[day])
	}
	switch {
	case len(parts) == 1 && len(parts[0]) == 8:
		return spelling{plain: date(parts[0][:4] + " " + parts[0][4:6] + " " + parts[0][6:])}
	case len(parts) == 2 && len(parts[0]) == 4:
		return spelling{plain: date(parts[0] + " " + parts[1] + " 1")}
	case len(parts) == 2 && len(parts[1]) == 4:
		return spelling{plain: date(parts[1] + " " + parts[0] + " 1")}
	case len(parts) != 3:
		return spelling{}
	case len(parts[0]) == 4:
		return spelling{plain: arranged(0, 1, 2)}
	case named == 0:
		return spelling{plain: arranged(2, 0, 1)}
	case named > 0 && (order != yearFirst || len(parts[2]) == 4):
		return spelling{plain: arranged(2, 1, 0)}
	}
	s := spelling{byOrder: map[string]ledger.Date{}}
	for o, day := range map[string]ledger.Date{dayFirst: arranged(2, 1, 0), monthFirst: arranged(2, 0, 1), yearFirst: arranged(0, 1, 2)} {
		if day != "" {
			s.byOrder[o] = day
		}
	}
	return s
}

// dateParts lists a date's numbers, with a month's name as its number. named is that one's place, or -1.
func dateParts(text string) (parts []string, named int) {
	named = -1
	for _, part := range datePart.FindAllString(text, -1) {
		month := monthNamed(part)
		switch {
		case part[0] <= '9':
			parts = append(parts, part)
		case month > 0 && named < 0:
			parts, named = append(parts, strconv.Itoa(month)), len(parts)
		case !isFiller(part):
			return nil, -1
		}
	}
	return parts, named
}

func abbreviates(word, name string) bool {
	return len(word) >= 3 && strings.HasPrefix(strings.ToLower(name), word)
}

func monthNamed(word string) int {
	for month := time.January; month <= time.December; month++ {
		if abbreviates(word, month.String()) {
			return int(month)
		}
	}
	return 0
}

func isFiller(word string) bool {
	for day := time.Sunday; day <= time.Saturday; day++ {
		if abbreviates(word, day.String()) {
			return true
		}
	}
	return slices.Contains([]string{"st", "nd", "rd", "th", "of"}, word)
}

// date reads a year, a month and a day, and is empty where there is no such day.
func date(numbers string) ledger.Date {
	for _, layout := range []string{"2006 1 2", "06 1 2"} {
		if day, err := time.Parse(layout, numbers); err == nil && day.Year() >= 1970 && day.Year() <= 2200 {
			return ledger.DateOf(day)
		}
	}
	return ""
}

// Date reads one date that can be read in only one way.
func Date(text string) (ledger.Date, error) {
	if day := spell(clean(text), "").plain; day != "" {
		return day, nil
	}
	return "", fmt.Errorf("from must be a date such as 2026-11-03, and not %.40q", text)
}
