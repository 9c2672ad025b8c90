package apiserver

import (
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"
)

type object = map[string]any

func document(t *testing.T) object {
	var doc object
	require.NoError(t, yaml.Unmarshal(openAPI, &doc))
	return doc
}

// dig returns nil where the path leads nowhere.
func dig(node any, path ...string) any {
	for _, key := range path {
		parent, _ := node.(object)
		node = parent[key]
	}
	return node
}

func TestOpenAPIListsEveryRouteAndParameter(t *testing.T) {
	doc := document(t)
	documented, served := []string{}, []string{"GET /openapi.yaml"}
	for path, item := range dig(doc, "paths").(object) {
		for method := range item.(object) {
			if method != "parameters" {
				documented = append(documented, strings.ToUpper(method)+" "+path)
			}
		}
	}
	for _, route := range routes {
		served = append(served, route.method+" "+route.path)
		var names []string
		parameters, _ := dig(doc, "paths", route.path, strings.ToLower(route.method), "parameters").([]any)
		for _, parameter := range parameters {
			if ref, ok := dig(parameter, "$ref").(string); ok {
				parameter = dig(doc, strings.Split(ref, "/")[1:]...)
			}
			names = append(names, dig(parameter, "name").(string))
		}
		assert.ElementsMatch(t, route.parameters, names, route.path)
	}
	assert.ElementsMatch(t, served, documented)
}

// closeSchemas makes an undocumented field an error, wherever a schema is used and not extended.
func closeSchemas(node any, parent string) {
	switch node := node.(type) {
	case object:
		for key, child := range node {
			if parent == "schemas" {
				key = "allOf" // a definition, which another may extend
			}
			closeSchemas(child, key)
		}
		if (node["$ref"] != nil || node["properties"] != nil) && parent != "allOf" {
			node["unevaluatedProperties"] = false
		}
	case []any:
		for _, child := range node {
			closeSchemas(child, parent)
		}
	}
}

var sampleBodies = map[string]string{
	"POST /orgs":                                 `{"slug":"acme"}`,
	"PATCH /orgs/{org}":                          `{"timeZone":"Asia/Kolkata","history":"2y","addTags":["feature"]}`,
	"POST /orgs/{org}/projects":                  `{"slug":"chat","retention":"one_year","dropContent":true}`,
	"PATCH /orgs/{org}/projects/{project}":       `{"retention":"seven_years","dropContent":false}`,
	"POST /orgs/{org}/projects/{project}/rename": `{"slug":"renamed"}`,
	"POST /orgs/{org}/keys":                      `{"name":"other","project":"default"}`,
	"POST /orgs/{org}/tokens":                    `{"name":"other"}`,
	"POST /orgs/{org}/sources":                   `{"name":"other","sourceType":"claude_code","retention":"one_year","dropContent":true,"allowedLabel":"x"}`,
	"PATCH /orgs/{org}/sources/{id}":             `{"name":"renamed","retention":"one_year","dropContent":true,"content":"strict","allowedKeys":["team"],"allowedLabel":"x"}`,
	"POST /orgs/{org}/sources/{id}/rotate":       `{"grace":"7d"}`,
	"POST /orgs/{org}/verifications":             `{"since":"7d","repair":true}`,
	"POST /orgs/{org}/people/import":             "user,team,aliases\ndev@example.com,Platform,7f3a\n",
	"POST /orgs/{org}/people":                    `{"user":"dev@example.com","team":"Research","from":"2026-01-01","aliases":["dev"],"removeAliases":["7f3a"]}`,
	"POST /orgs/{org}/people/remove":             `{"user":"dev"}`,
	"POST /orgs/{org}/budgets":                   `{"name":"other","limitUsd":5,"period":"week","at":[90],"each":"user","filter":{"matches":[{"by":"model","value":"x"}]}}`,
	"PATCH /orgs/{org}/budgets/{budget}":         `{"limitUsd":12.5,"channels":[]}`,
	"POST /orgs/{org}/alert-rules":               `{"name":"other","type":"runaway","costUsd":5,"calls":10}`,
	"PATCH /orgs/{org}/alert-rules/{rule}":       `{"factor":2.5,"minUsd":10,"each":"team","filter":{"project":"default"}}`,
	"POST /orgs/{org}/channels":                  `{"name":"other","type":"webhook","url":"` + channelURL + `"}`,
	"PATCH /orgs/{org}/channels/{channel}":       `{"rotateSecret":true}`,
	"POST /orgs/{org}/prices":                    `{"model":"house-model","input":2,"output":8,"cacheRead":0.2}`,
	"POST /orgs/{org}/prices/remove":             `{"model":"house-model"}`,
	"POST /orgs/{org}/repricings":                `{"since":"7d","dryRun":true}`,
	"POST /orgs/{org}/erasures":                  `{"user":"dev@example.com"}`,
}

func TestRealRepliesMatchOpenAPI(t *testing.T) {
	f, doc := newFixture(t), document(t)
	f.addAlerts(t)
	closeSchemas(doc, "")
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	require.NoError(t, compiler.AddResource("mem:openapi", doc))
	check := func(body string, pointer ...string) error {
		location := "mem:openapi#"
		for _, key := range append(pointer, "content", "application/json", "schema") {
			location += "/" + url.PathEscape(strings.ReplaceAll(key, "/", "~1"))
		}
		schema, err := compiler.Compile(location)
		require.NoError(t, err)
		value, err := jsonschema.UnmarshalJSON(strings.NewReader(body))
		require.NoError(t, err, body)
		return schema.Validate(value)
	}
	require.Error(t, check(`{"error":"x","extra":1}`, "components", "responses", "Problem"), "an undocumented field must be caught")

	for _, route := range routes {
		name, method := route.method+" "+route.path, strings.ToLower(route.method)
		body, path := sampleBodies[name], f.fill(route.path, "default")
		if strings.HasSuffix(route.path, "{project}/archive") {
			path = strings.Replace(path, "chat", "renamed", 1)
		}
		assert.Equal(t, body != "", dig(doc, "paths", route.path, method, "requestBody") != nil, name)
		if strings.HasPrefix(body, "{") {
			assert.NoError(t, check(body, "paths", route.path, method, "requestBody"), name)
		}

		got := f.call(t, adminToken, route.method, path, body)
		require.Equal(t, route.status, got.status, "%s: %s", name, got.body)
		response := []string{"paths", route.path, method, "responses", strconv.Itoa(got.status)}
		require.NotNil(t, dig(dig(doc, response...), "content", got.header.Get("Content-Type")), name)
		if got.header.Get("Content-Type") == "application/json" {
			assert.NotEqual(t, "[]\n", got.body, "%s: an empty list checks nothing", name)
			assert.NoError(t, check(got.body, response...), name)
		}
		assert.NoError(t, check(f.call(t, "wrong", route.method, path, body).body, "components", "responses", "Problem"), name)
	}
	assert.Equal(t, string(openAPI), f.call(t, "", http.MethodGet, "/openapi.yaml", "").body)
}
