package access

const (
	inOrg   = "/api/v1/orgs/{org}"
	sources = "/settings/governance/ingestion-sources"
)

// reads has the addresses to ask for each pattern. One that is empty, or only a query, takes the pattern's path.
// A name in braces stands for the values that world.addresses has for it: some in the narrowed callers' scopes, and some not.
var reads = map[string][]string{
	"GET /api/v1/me":                            {""},
	"GET /api/v1/orgs":                          {""},
	"GET " + inOrg:                              {""},
	"GET " + inOrg + "/projects":                {"?all=true"},
	"GET " + inOrg + "/keys":                    {""},
	"GET " + inOrg + "/tokens":                  {""},
	"GET " + inOrg + "/people":                  {"", "?team={team}"},
	"GET " + inOrg + "/prices":                  {""},
	"GET " + inOrg + "/sources":                 {"?all=true"},
	"GET " + inOrg + "/sources/{id}":            {inOrg + "/sources/{source}"},
	"GET " + inOrg + "/sources/{id}/health":     {inOrg + "/sources/{source}/health"},
	"GET " + inOrg + "/sources/{id}/events":     {inOrg + "/sources/{source}/events"},
	"GET " + inOrg + "/traces":                  {""},
	"GET " + inOrg + "/traces/{id}":             {inOrg + "/traces/{trace}"},
	"GET " + inOrg + "/traces/{id}/outline":     {inOrg + "/traces/{trace}/outline"},
	"GET " + inOrg + "/conversations":           {""},
	"GET " + inOrg + "/conversation":            {"?id={thread}"},
	"GET " + inOrg + "/latency":                 {""},
	"GET " + inOrg + "/spans":                   {"", "?user={user}", "?meta=note%3D{content}"},
	"GET " + inOrg + "/spend":                   {"?by=project,source", "?by=team,user", "?by=trace,tag:feature", "?by=customer&project={project}", "?by=service&source={source}", "?by=thread&team={team}"},
	"GET " + inOrg + "/overview":                {""},
	"GET " + inOrg + "/ocsf":                    {"", "?source={source}"},
	"GET " + inOrg + "/alerts":                  {""},
	"GET " + inOrg + "/channels":                {""},
	"GET " + inOrg + "/budgets":                 {""},
	"GET " + inOrg + "/budgets/{budget}/status": {inOrg + "/budgets/wholebudget/status"},
	"GET " + inOrg + "/budget-status":           {"", "?user={user}"},
	"GET " + inOrg + "/alert-rules":             {""},
	"GET /metrics":                              {""},

	"GET /governance":               {""},
	"GET /governance/{table}":       {"/governance/sources.csv"},
	"GET /explore":                  {"?by=user&then=model"},
	"GET /explore/spend.csv":        {"?by=project&then=source"},
	"GET /traces":                   {""},
	"GET /traces/list":              {""},
	"GET /traces/{id}":              {"/traces/{trace}"},
	"GET /traces/{id}/span":         {"/traces/{shared}/span?span={span}"},
	"GET /conversations":            {""},
	"GET /conversations/read":       {"?id={thread}"},
	"GET /budgets":                  {""},
	"GET /budgets/{name}":           {"/budgets/eachbudget"},
	"GET /alerts/rules":             {""},
	"GET /alerts/rules/{name}":      {"/alerts/rules/rulename"},
	"GET /alerts":                   {""},
	"GET /alerts/channels":          {""},
	"GET " + sources:                {""},
	"GET " + sources + "/{id}":      {sources + "/{source}"},
	"GET " + sources + "/{id}/live": {sources + "/{source}/live"},
	"GET /settings/projects":        {""},
	"GET /settings/people":          {""},
	"GET /settings/prices":          {""},
}

// changes are for admins alone.
var changes = []string{
	"POST /api/v1/orgs",
	"PATCH " + inOrg, "POST " + inOrg + "/erasures", "POST " + inOrg + "/verifications",
	"POST " + inOrg + "/projects", "PATCH " + inOrg + "/projects/{project}", "POST " + inOrg + "/projects/{project}/rename", "POST " + inOrg + "/projects/{project}/archive",
	"POST " + inOrg + "/keys", "POST " + inOrg + "/keys/{id}/revoke", "POST " + inOrg + "/tokens", "POST " + inOrg + "/tokens/{id}/revoke",
	"POST " + inOrg + "/sources", "PATCH " + inOrg + "/sources/{id}", "POST " + inOrg + "/sources/{id}/rotate",
	"POST " + inOrg + "/sources/{id}/disable", "POST " + inOrg + "/sources/{id}/enable", "POST " + inOrg + "/sources/{id}/archive",
	"POST " + inOrg + "/people", "POST " + inOrg + "/people/import", "POST " + inOrg + "/people/remove",
	"POST " + inOrg + "/prices", "POST " + inOrg + "/prices/remove", "POST " + inOrg + "/repricings",
	"POST " + inOrg + "/channels", "PATCH " + inOrg + "/channels/{channel}", "POST " + inOrg + "/channels/{channel}/test", "DELETE " + inOrg + "/channels/{channel}",
	"POST " + sources, "POST " + sources + "/{id}/settings", "POST " + sources + "/{id}/rotate",
	"POST " + sources + "/{id}/disable", "POST " + sources + "/{id}/enable", "POST " + sources + "/{id}/archive",
	"POST /settings/projects", "POST /settings/projects/{slug}/settings", "POST /settings/projects/{slug}/rename", "POST /settings/projects/{slug}/archive",
	"POST /settings/organization", "POST /settings/keys", "POST /settings/keys/{id}/revoke", "POST /settings/tokens", "POST /settings/tokens/{id}/revoke",
	"POST /settings/people", "POST /settings/people/import", "POST /settings/people/remove",
	"POST /settings/prices", "POST /settings/prices/remove", "POST /settings/prices/reprice",
	"POST /alerts/channels", "POST /alerts/channels/{id}/url", "POST /alerts/channels/{id}/rotate", "POST /alerts/channels/{id}/test", "POST /alerts/channels/{id}/delete",
	"POST " + inOrg + "/budgets", "PATCH " + inOrg + "/budgets/{budget}", "DELETE " + inOrg + "/budgets/{budget}",
	"POST " + inOrg + "/alert-rules", "PATCH " + inOrg + "/alert-rules/{rule}", "DELETE " + inOrg + "/alert-rules/{rule}",
	"POST /budgets", "POST /budgets/{name}/settings", "POST /budgets/{name}/delete",
	"POST /alerts/rules", "POST /alerts/rules/{name}/settings", "POST /alerts/rules/{name}/delete",
}

// beforeSignIn are open to anybody, and read no organization.
var beforeSignIn = []string{
	"/", "GET /{$}", "GET /static/{version}/{file}", "GET /sign-in", "POST /sign-in", "GET /sign-in/provider", "GET /sign-in/callback", "POST /sign-out",
}

// completions are the commands after which a shell asks the console for names.
var completions = []string{"spend --org", "spend --project", "spend --source", "spend --team", "key revoke", "token revoke", "channel test", "budget status"}
