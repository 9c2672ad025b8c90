package access

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/extension/consoleextension/internal/apiserver"
	"github.com/spanledger/spanledger/extension/consoleextension/internal/metrics"
	"github.com/spanledger/spanledger/extension/consoleextension/internal/web"
	"github.com/spanledger/spanledger/internal/api"
)

func TestEveryRouteIsWalked(t *testing.T) {
	served := slices.Concat(slices.Collect(maps.Keys(apiserver.Patterns())), web.Patterns(), []string{metrics.Pattern})
	listed := slices.Concat(slices.Collect(maps.Keys(reads)), changes, beforeSignIn)
	for _, pattern := range served {
		assert.True(t, slices.Contains(listed, pattern), "add %q to routes_test.go, and what it tells of to the world", pattern)
	}
	for _, pattern := range listed {
		assert.True(t, slices.Contains(served, pattern), "%q is not served", pattern)
	}
}

func TestEveryRoleAndScope(t *testing.T) {
	w := newWorld(t)
	for _, c := range callers() {
		t.Run(c.name(), func(t *testing.T) {
			t.Parallel()
			v := w.signIn(t, c)
			w.walkReads(t, v)
			w.walkChanges(t, v)
			if v.token != "" && !c.outsider {
				w.checkTotal(t, v)
				w.checkCompletions(t, v)
			}
		})
	}
}

func (w *world) walkReads(t *testing.T, v *visitor) {
	seen := map[string]bool{}
	for pattern, templates := range reads {
		for _, template := range templates {
			if strings.HasPrefix(template, "?") || template == "" {
				template = strings.TrimPrefix(pattern, "GET ") + template
			}
			addresses := w.addresses(template)
			if v.seesAll() {
				// No address is out of their scope, so one will do.
				addresses = addresses[:1]
			}
			for _, address := range addresses {
				if v.outsider && !takesToken(address) {
					address += map[bool]string{true: "&", false: "?"}[strings.Contains(address, "?")] + "org=default"
				}
				reply := v.send(t, http.MethodGet, address, "")
				assert.Contains(t, v.statusesOf(address), reply.Status, "%s: %.300s", address, reply.Body)
				w.checkWords(t, v, address, fmt.Sprint(reply.Header)+reply.Body, seen)
			}
		}
	}
	for _, s := range w.secrets {
		assert.False(t, s.expected && s.allowed(v.caller) && !seen[s.word], "%s was never shown", s.word)
	}
}

func (v *visitor) statusesOf(address string) []int {
	switch {
	case v.token == "" && takesToken(address):
		// The request has the person's cookie.
		return []int{http.StatusUnauthorized}
	case v.seesAll():
		return []int{http.StatusOK}
	case v.outsider && strings.Contains(address, "default"):
		return []int{http.StatusForbidden}
	}
	return []int{http.StatusOK, http.StatusForbidden, http.StatusNotFound}
}

// checkWords passes over the words of the question, which an answer may repeat.
func (w *world) checkWords(t *testing.T, v *visitor, question, answer string, seen map[string]bool) {
	for _, s := range w.secrets {
		if at := strings.Index(answer, s.word); at >= 0 && !strings.Contains(question, s.word) {
			seen[s.word] = true
			assert.True(t, s.allowed(v.caller), "%s shows %s: %s", question, s.word, answer[max(at-100, 0):min(at+100, len(answer))])
		}
	}
}

var placeholder = regexp.MustCompile(`\{[a-z]+\}`)

// walkChanges names things that do not exist and fills in no field, so that an admin changes nothing either.
func (w *world) walkChanges(t *testing.T, v *visitor) {
	for _, pattern := range changes {
		method, path, _ := strings.Cut(pattern, " ")
		path, body := placeholder.ReplaceAllString(strings.ReplaceAll(path, "{org}", "default"), "nothing"), "{}"
		if !takesToken(path) {
			path, body = path+"?org=default", "form-token="+v.formToken
		}
		switch {
		case v.token == "" && takesToken(path):
			assert.Equal(t, http.StatusUnauthorized, v.send(t, method, path, body).Status, pattern)
		case v.role == operator, v.changes() && pattern != "POST "+api.Prefix+"/orgs":
			reply := v.send(t, method, path, body)
			assert.True(t, reply.Status != http.StatusForbidden && reply.Status < 500, "%s: %d %.300s", pattern, reply.Status, reply.Body)
		default:
			reply := v.send(t, method, path, body)
			assert.Equal(t, http.StatusForbidden, reply.Status, "%s: %.300s", pattern, reply.Body)
			w.checkWords(t, v, pattern, reply.Body, map[string]bool{})
		}
	}
}

func (w *world) checkTotal(t *testing.T, v *visitor) {
	var wanted int64
	for _, c := range w.cells {
		if v.sees(c) {
			wanted += c.spend()
		}
	}
	var spend api.Spend
	require.NoError(t, json.Unmarshal([]byte(v.send(t, http.MethodGet, org+"/spend?by=day", "").Body), &spend))
	assert.Equal(t, fmt.Sprint(wanted), spend.Total.Spend().String())
	var overview api.Overview
	require.NoError(t, json.Unmarshal([]byte(v.send(t, http.MethodGet, org+"/overview", "").Body), &overview))
	assert.Equal(t, fmt.Sprint(wanted), overview.Current.Spend().String())
	if !v.seesAll() {
		// Finding nothing would tell as much as finding it.
		last := w.cells[len(w.cells)-1]
		assert.Equal(t, v.sees(last), v.send(t, http.MethodGet, org+"/traces/"+last.trace().String(), "").Status == http.StatusOK)
	}
	searched := v.send(t, http.MethodGet, org+"/spans?meta=note", "")
	assert.Equal(t, v.role == api.RoleReporter, searched.Status == http.StatusForbidden, "a search by metadata")
}

const org = api.Prefix + "/orgs/default"

func (w *world) checkCompletions(t *testing.T, v *visitor) {
	for _, words := range completions {
		command := w.Command(t, append(append([]string{"__complete"}, strings.Fields(words)...), "")...)
		command.Env = harness.Environ(append(slices.Clone(w.Env), "SPANLEDGER_TOKEN="+v.token)...)
		offered, err := command.CombinedOutput()
		require.NoError(t, err, string(offered))
		w.checkWords(t, v, words, string(offered), map[string]bool{})
		if words == "spend --project" && v.team == "" {
			assert.Equal(t, v.seesOrigin(ownProject), strings.Contains(string(offered), ownProject))
		}
	}
}
