// Reads a request and a secret as JSON, and prints the payload if the Standard Webhooks library accepts them.
import { json } from "node:stream/consumers";
import { Webhook } from "standardwebhooks";

const { secret, body, headers } = await json(process.stdin);
console.log(JSON.stringify(new Webhook(secret).verify(body, headers)));
