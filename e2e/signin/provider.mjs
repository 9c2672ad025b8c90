// An identity provider on loopback: node provider.mjs PORT REDIRECT_URL. Each run signs with a new key.
import { generateKeyPairSync, randomUUID, sign } from "node:crypto";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import Provider from "oidc-provider";

const [port, redirect] = process.argv.slice(2);
const newKey = () => generateKeyPairSync("ec", { namedCurve: "P-256" }).privateKey;
const key = newKey();

// Whoever is not listed has a verified address at example.com, and no groups.
const accounts = {
  boss: { groups: ["staff", "llm-admins"] },
  finance: { groups: [...Array.from({ length: 600 }, (_, n) => `group-${n}`), "finance"] },
  unverified: { email: "dev@example.com", email_verified: false },
  stranger: { email: "stranger@example.org" },
};

// The ID tokens of these accounts are spoilt on their way out, and signed again.
const faults = {
  expired: { claims: { iat: 1_700_000_000, exp: 1_700_000_600 } },
  "wrong-audience": { claims: { aud: "another-app" } },
  "wrong-nonce": { claims: { nonce: "of-another-sign-in" } },
  "wrong-issuer": { claims: { iss: "http://127.0.0.1:1" } },
  "unknown-key": { key: newKey() },
};

const provider = new Provider(`http://127.0.0.1:${port}`, {
  clients: [{ client_id: "spanledger", client_secret: "the-client-secret", redirect_uris: [redirect], id_token_signed_response_alg: "ES256" }],
  jwks: { keys: [{ ...key.export({ format: "jwk" }), kid: randomUUID() }] },
  cookies: { keys: [randomUUID()] },
  claims: { email: ["email", "email_verified"], groups: ["groups"], profile: ["name"] },
  // Some providers put every claim in the ID token, and others in the userinfo alone.
  conformIdTokenClaims: !process.env.CLAIMS_IN_ID_TOKEN,
  pkce: { required: () => true },
  features: { devInteractions: { enabled: false } },
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, email: `${sub}@example.com`, email_verified: true, ...accounts[sub] }) }),
});

provider.use(async (ctx, next) => {
  await next();
  if (!ctx.body?.id_token) return;
  const [header, payload] = ctx.body.id_token.split(".");
  const claims = JSON.parse(Buffer.from(payload, "base64url"));
  const fault = faults[claims.sub];
  if (!fault) return;
  const signed = `${header}.${Buffer.from(JSON.stringify({ ...claims, ...fault.claims })).toString("base64url")}`;
  const signature = sign("sha256", Buffer.from(signed), { key: fault.key ?? key, dsaEncoding: "ieee-p1363" });
  ctx.body = { ...ctx.body, id_token: `${signed}.${signature.toString("base64url")}` };
});

// logIn takes a name and no password. An empty name cancels.
async function logIn(request, response) {
  if (request.method === "GET") {
    response.setHeader("Content-Type", "text/html");
    return response.end(`<!doctype html><h1>Provider</h1><form method="post"><input name="account"><button>Log in</button></form>`);
  }
  const accountId = new URLSearchParams(await text(request)).get("account");
  if (!accountId) return provider.interactionFinished(request, response, { error: "access_denied" });
  const { params } = await provider.interactionDetails(request, response);
  const grant = new provider.Grant({ accountId, clientId: params.client_id });
  grant.addOIDCScope(params.scope);
  return provider.interactionFinished(request, response, { login: { accountId }, consent: { grantId: await grant.save() } });
}

const serve = provider.callback();
createServer((request, response) => (request.url.startsWith("/interaction/") ? logIn : serve)(request, response))
  .listen(port, "127.0.0.1", () => console.log("listening"));
