package apiserver

import (
	"errors"
	"io"
	"net/http"
	"strconv"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/service"
)

var peopleImport = route{
	method: http.MethodPost, path: orgPath + "/people/import", parameters: []string{"encoding", "dateOrder", "dryRun"},
	status: http.StatusOK, handle: importPeople,
}

// importPeople takes the file itself as the body, since its bytes need not be UTF-8.
func importPeople(r *request) (any, error) {
	file := api.PeopleFile{
		Encoding: r.query.Get("encoding"), DateOrder: r.query.Get("dateOrder"), DryRun: parameter(r.query, "dryRun", false, strconv.ParseBool),
	}
	if r.query.err != nil {
		return nil, r.query.err
	}
	var err error
	file.Content, err = io.ReadAll(http.MaxBytesReader(r.writer, r.Body, service.MaxPeopleFile))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return nil, service.ErrPeopleFileTooLarge
	}
	if err != nil {
		return nil, service.Invalid("the file arrived only in part, so nothing was imported")
	}
	return r.org.ImportPeople(r.ctx, file)
}
