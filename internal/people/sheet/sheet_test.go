package sheet

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/people"
)

const plain = "user,team,aliases,from\ndev@example.com,Développement,7f3a;dev,2026-11-03\nops@example.com,Platform,,\n"

func encoded(e encoding.Encoding) string {
	text, _ := e.NewEncoder().String(plain)
	return text
}

func TestEverySpellingOfAFileSaysTheSame(t *testing.T) {
	want := []people.Entry{
		{User: "dev@example.com", Team: "Développement", Aliases: []string{"7f3a", "dev"}, From: "2026-11-03"}, {User: "ops@example.com", Team: "Platform"},
	}
	for name, file := range map[string]string{
		"plain":             plain,
		"Excel's UTF-8":     "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n"),
		"old Mac line ends": strings.ReplaceAll(plain, "\n", "\r"),
		"UTF-16":            encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16, no mark":   encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32":            encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"code page":         encoded(charmap.Windows1252),
		"decomposed":        strings.ReplaceAll(plain, "é", "e\u0301"),
		"tabs":              strings.ReplaceAll(plain, ",", "\t"),
		"padded":            strings.ReplaceAll(plain, ",", "\u00a0 , "),
		"title, empty rows": "Staff, as of \"today\n,,,\n\n" + strings.ReplaceAll(plain, "\n", "\n,,,\n\n"),
		"German Excel":      "sep=;\nFROM;Name;Team;User;Aliases\n3. Nov 2026;x;Développement;dev@example.com;\"7f3a\ndev\"\n;y;Platform;Ops <ops@example.com>\n",
	} {
		sheet, err := Read([]byte(file), Options{Encoding: "windows-1252"})
		require.NoError(t, err, name)
		for i := range sheet.Entries {
			sheet.Entries[i].Line = 0
		}
		assert.Equal(t, want, sheet.Entries, name)
	}
}

func dated(dates ...string) []byte {
	return []byte("user;team;from\nu;t;" + strings.Join(dates, "\nu;t;"))
}

func TestDates(t *testing.T) {
	for _, text := range []string{
		"2026-11-03", "2026/11/3", "20261103", "2026-11-03T00:00:00.000Z", "2026-11-03 23:30:00 -05:00", "2026年11月3日", "46329",
		"3 Nov 2026", "03-Nov-26", "November 3rd, 2026", "Tuesday, November 3, 2026 12:00 AM",
	} {
		sheet, err := Read(dated(text), Options{})
		require.NoError(t, err, text)
		assert.Equal(t, ledger.Date("2026-11-03"), sheet.Entries[0].From, text)
	}
	for order, want := range map[string]ledger.Date{"dmy": "2026-04-03", "mdy": "2026-03-04", "ymd": "2003-04-26"} {
		sheet, err := Read(dated("03/04/26"), Options{DateOrder: order})
		require.NoError(t, err)
		assert.Equal(t, want, sheet.Entries[0].From)
	}
	sheet, err := Read(dated("03/04/2026", "25/04/2026"), Options{})
	require.NoError(t, err)
	assert.Equal(t, ledger.Date("2026-04-03"), sheet.Entries[0].From)
	assert.Equal(t, []string{`dates were read with the day first, as in "25/04/2026" on line 3`}, sheet.Notes)
}

func TestAFileThatCannotBeReadSaysWhereAndWhy(t *testing.T) {
	for want, file := range map[string]string{
		`line 3: "03/04/2026" may be 2026-04-03 or 2026-03-04`:                           string(dated("04/04/2026", "03/04/2026")),
		`line 3: "04/25/2026" is no date with the day first, as in "25/04/2026" on line`: string(dated("25/04/2026", "04/25/2026")),
		`line 2: "2026-02-30" is no date`:                                                string(dated("2026-02-30")),
		`line 2: "Nov-26" is no date`:                                                    string(dated("Nov-26")),
		`line 2: "D\xe9veloppement" is not UTF-8`:                                        encoded(charmap.Windows1252),
		`line 2: the header "user,group" has no column named team`:                       "Staff\nuser,group\na,b\n",
		`line 1: "a,b" is no header`:                                                     "a,b\n",
		`line 1: the header has the column team twice`:                                   "user,team,Team\n",
		`line 1: no row below`:                                                           "user,team\n",
		`line 4: the header has 2 cells and this row 3`:                                  "Staff\nuser,team\n\na,Sales, EMEA\n",
		`line 2: the header has 2 cells and this row 1`:                                  "user,team\na;b\n",
		`line 3: a quotation mark`:                                                       "user,team\na,b\nc,\"d\ne,f\n",
		`line 3: this header differs`:                                                    "user,team\na,b\nteam,user\nc,d\n",
		`line 2: "1.23457E+11" is an id that a spreadsheet has rounded`:                  "user,team\n1.23457E+11,b\n",
		`line 2: "#N/A" is the error of a formula`:                                       "user,team\na,#N/A\n",
		`this is a workbook`:                                                             "PK\x03\x04",
		`the file is empty`:                                                              "\ufeff\n",
	} {
		_, err := Read([]byte(file), Options{})
		assert.ErrorContains(t, err, want)
	}
}

func TestWhatIsNotReadIsNamed(t *testing.T) {
	sheet, err := Read([]byte("user,team,name,form\na,b,Ren\xe9,2026-01-01\nc,,,\n"), Options{})
	require.NoError(t, err, "a code page matters only in a cell that is read")
	assert.Equal(t, []string{"these columns were not read: name, form", "line 3 has no team and no alias, so it changes nothing"}, sheet.Notes)
}
