package web

import (
	"cmp"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/service"
)

const (
	peoplePath       = "/settings/people"
	peopleImportPath = peoplePath + "/import"
	// peopleShown keeps the page light. A search finds the others.
	peopleShown = 200
)

type peoplePage struct {
	frame
	Teams  []teamSize
	People []api.Person
	// Listed counts everybody, and Hidden those who match and are not shown.
	Listed, Hidden int
	Search, Team   string
	Done           *outcome
}

type teamSize struct {
	Name    string
	Members int
}

// An outcome is what a form has just done.
type outcome struct {
	Summary string
	Notes   []string
}

func showPeople(v *visit) error { return v.showPeopleAfter(nil) }

func (v *visit) showPeopleAfter(done *outcome) error {
	everybody, err := v.org.People(v.context(), "")
	if err != nil {
		return err
	}
	page := peoplePage{
		frame: v.framed("People", peoplePath), Teams: teamSizes(everybody), Listed: len(everybody),
		Search: strings.TrimSpace(v.query.Get("q")), Team: v.query.Get("team"), Done: done,
	}
	matching := slices.DeleteFunc(everybody, func(person api.Person) bool { return !page.matches(person) })
	page.People = matching[:min(len(matching), peopleShown)]
	page.Hidden = len(matching) - len(page.People)
	return v.render("people", page)
}

func teamSizes(everybody []api.Person) (teams []teamSize) {
	members := map[string]int{}
	for _, person := range everybody {
		members[cmp.Or(person.Team, api.NoTeam)]++
	}
	for name, count := range members {
		teams = append(teams, teamSize{name, count})
	}
	slices.SortFunc(teams, func(a, b teamSize) int { return cmp.Or(b.Members-a.Members, strings.Compare(a.Name, b.Name)) })
	return teams
}

func (p peoplePage) matches(person api.Person) bool {
	names := strings.ToLower(person.User + "\n" + strings.Join(person.Aliases, "\n"))
	return (p.Team == "" || p.Team == cmp.Or(person.Team, api.NoTeam)) && strings.Contains(names, strings.ToLower(p.Search))
}

func (p peoplePage) DateOrders() []option {
	return selecting(p.Typed.Get("date-order"), option{Label: "As the file shows"}, option{Value: "dmy", Label: "Day first: 31/12/2026"},
		option{Value: "mdy", Label: "Month first: 12/31/2026"}, option{Value: "ymd", Label: "Year first: 26/12/31"})
}

func (p peoplePage) Encodings() []option {
	return selecting(p.Typed.Get("encoding"), option{Label: "Unicode"},
		option{Value: "windows-1252", Label: "Western (windows-1252)"}, option{Value: "windows-1250", Label: "Central European (windows-1250)"},
		option{Value: "windows-1251", Label: "Cyrillic (windows-1251)"}, option{Value: "windows-1254", Label: "Turkish (windows-1254)"},
		option{Value: "macintosh", Label: "Mac Roman"}, option{Value: "shift_jis", Label: "Japanese (Shift JIS)"},
		option{Value: "gb18030", Label: "Chinese (GB 18030)"}, option{Value: "big5", Label: "Chinese (Big5)"}, option{Value: "euc-kr", Label: "Korean (EUC-KR)"})
}

// uploading serves a form that holds a file. It reads the form first, as the token is in it, and never writes the file to disk.
func (c console) uploading(change, origin view) http.Handler {
	return c.page(func(v *visit) error {
		if err := v.org.MayChange(); err != nil {
			return err
		}
		err := v.r.ParseMultipartForm(maxUploadBytes) //nolint:gosec // New bounds the body.
		if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
			return service.ErrPeopleFileTooLarge
		}
		if err != nil {
			return service.Invalid("the form cannot be read: %.200v", err)
		}
		c.form(change, origin).ServeHTTP(v.w, v.r)
		return nil
	})
}

func importPeople(v *visit) error {
	upload, _, err := v.r.FormFile("file")
	if err != nil {
		return service.Invalid("choose a file to import")
	}
	defer upload.Close()
	file := api.PeopleFile{Encoding: v.field("encoding"), DateOrder: v.field("date-order"), DryRun: v.field("dry-run") != ""}
	if file.Content, err = io.ReadAll(upload); err != nil {
		return err
	}
	result, err := v.org.ImportPeople(v.context(), file)
	if err != nil {
		return err
	}
	return v.showPeopleAfter(&outcome{result.Summary(), result.Notes})
}

func setPerson(v *visit) error {
	update := api.PersonUpdate{User: v.field("user"), Team: v.field("team"), From: v.field("from"), RemoveAliases: v.r.PostForm["remove-alias"]}
	for alias := range strings.SplitSeq(v.field("aliases"), ",") {
		if alias = strings.TrimSpace(alias); alias != "" {
			update.Aliases = append(update.Aliases, alias)
		}
	}
	set, err := v.org.SetPerson(v.context(), update)
	if err != nil {
		return err
	}
	return v.showPeopleAfter(&outcome{"Saved " + set.User + ".", set.Notes})
}

func removePerson(v *visit) error {
	person, err := v.org.RemovePerson(v.context(), api.PersonRemoval{User: v.field("user")})
	if err != nil {
		return err
	}
	return v.showPeopleAfter(&outcome{Summary: "Removed " + person.User + "."})
}
